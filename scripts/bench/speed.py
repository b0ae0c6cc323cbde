"""Time, memory and accuracy on the simulated sets."""

import json
import random
import re
import shutil
from collections.abc import Callable
from pathlib import Path

import plots
from aligners import command_lines, index_for_culver
from running import SCORE_COLUMNS, THREADS, Score, in_turns, make_data, once, reads_of, run, score, table

SETS = {"pe150": 150, "pe150-div": 150, "pe250": 250, "se100": 100, "se50": 50}


def sets(repeats: int) -> None:
    """The five simulated sets beside every peer, the two charts, and the proven radius."""
    make_data(*SETS)
    rows, radii = [], []
    seconds: dict[str, dict[str, float]] = {}
    scores: dict[str, dict[str, Score]] = {}
    for name, length in SETS.items():
        runs = in_turns(command_lines("ref.fa", reads_of(name), length), repeats)
        seconds[name] = {aligner: result.seconds for aligner, result in runs.items()}
        scores[name] = {aligner: score(name, f"{aligner}.sam") for aligner in runs}
        for aligner, result in runs.items():
            rows.append([name, aligner, result.seconds, result.seconds / runs["culver"].seconds, result.gigabytes, *scores[name][aligner].cells()])
        run(f"culver align --stats stats.json -o /dev/null ref.fa {reads_of(name)}")
        radii.append([name, *radius_shares()])
    table("Simulated reads", ["set", "aligner", "wall s", "times culver's", "peak GB", *SCORE_COLUMNS], rows)
    table("Proven radius, percent of reads", ["set", "none", "0", "1", "2", "3", "4", "5", "6 or more", "proven unique"], radii)
    plots.draw(seconds, scores)


def radius_shares() -> list[float]:
    stats = json.loads(Path("stats.json").read_text())
    counts = stats["histograms"]["proven_radius"] + [0] * 6
    return [100 * count / stats["reads"] for count in [stats["reads"] - stats["proven"], *counts[:6], sum(counts[6:]), stats["proven_unique"]]]


def kernels(repeats: int) -> None:
    """pe150 with each kernel, on one thread, and as BAM."""
    make_data("pe150")
    lines = command_lines("ref.fa", reads_of("pe150"), 150, ["strobealign", "culver"])
    plain = lines["culver"]
    for level in ("avx512", "avx2", "go"):
        if "not available" not in run(f"CULVER_KERNEL={level} culver --version || true").messages:
            lines[f"culver, {level}"] = f"CULVER_KERNEL={level} {plain}"
    lines["culver, one thread"] = plain.replace(f"-t {THREADS}", "-t 1")
    lines["culver, BAM"] = plain.replace("align", "align --format bam")
    runs = in_turns({name: f"rm -f culver.sam; {line}" for name, line in lines.items()}, repeats)
    first = next(iter(runs.values()))
    table("Kernels and threads", ["run", "wall s", "speed against the first"], [[name, one.seconds, first.seconds / one.seconds] for name, one in runs.items()])


def profiled(line: str) -> dict[str, float]:
    """Returns the CPU seconds spent in and under each function."""
    listing = run(f"rm -f culver.sam; CULVER_PROFILE=cpu.pprof {line} >culver.sam; go tool pprof -top -cum -unit=ms -nodefraction=0 cpu.pprof").messages
    seconds = {name: float(time) / 1000 for time, name in re.findall(r"([\d.]+)ms +[\d.]+% +\S*?([\w.(*)]+)(?: \(\S+\))?$", listing, re.MULTILINE)}
    return {**seconds, "all": figure(r"Total samples = ([\d.]+)ms", listing) / 1000}


def stages(_: int) -> None:
    """The serial stages' CPU time on pe150, and the thread count at which each would be the limit."""
    make_data("pe150")
    index_for_culver("ref.fa")
    once("plain gzip", "for mate in 1 2; do gzip -dc pe150_$mate.fq.gz | gzip >member_$mate.fq.gz; done")
    line = "culver align -q ref.fa member_1.fq.gz member_2.fq.gz"
    sam, bam, many = profiled(f"{line} -t 2"), profiled(f"{line} -t 2 --format bam"), profiled(f"{line} -t 35")
    serial = {
        "inflating a file, alone": sam["stream.(*gunzip).inflateMember"] / 2,
        "inflating a file, with 7 guesses": max(many["stream.(*gunzip).inflateMember"], many["inflate.(*Guess).Make"] / 7) / 2,
        "splitting into batches": sam["job.(*shardReader).read"],
        "writing SAM": sam["output.(*Files).Write"],
        "writing BAM": bam["output.(*Files).Write"],
        "ordering": sum(time for name, time in sam.items() if name.startswith("sync.(*Cond)")),
    }
    rows = [
        [stage, time, *(round(run["all"] / time) if time and (other not in stage) else "" for run, other in ((sam, "BAM"), (bam, "SAM")))]
        for stage, time in serial.items()
    ]
    table("Serial stages", ["stage", "CPU s", "threads it can feed, SAM", "BAM"], [*rows, ["all, SAM", sam["all"], "", ""], ["all, BAM", bam["all"], "", ""]])


def figure(pattern: str, text: str) -> float:
    return float(re.findall(pattern, text)[-1])


def large(repeats: int) -> None:
    """pe150 on the large stand-in references. It needs 20 GB of memory and 20 GB of disk."""
    references = ("giga", "human-size")
    make_data("pe150", *references)
    reads, rows = reads_of("pe150"), []
    for name in references:
        indexing = run(f"culver index -t {THREADS} {name}.fa")
        line = f"culver align -t {THREADS} --stats stats.json {name}.fa"
        results = []
        for _ in range(repeats):
            gigabytes = run(f"rm -f culver.sam; {line} {reads} >culver.sam").gigabytes
            results.append(json.loads(Path("stats.json").read_text()))
        loading, aligning = (sorted(stats[key] for stats in results)[repeats // 2] for key in ("load_seconds", "align_seconds"))
        tenfold = run(f"{line} -o /dev/null " + " ".join(f"<(cat{f' {path}' * 10})" for path in reads.split()))
        rows.append([name, "culver", indexing.seconds, indexing.gigabytes, loading, aligning, gigabytes, tenfold.gigabytes, *score("pe150", "culver.sam").cells()])
        if shutil.which("strobealign"):  # it indexes in memory and reports both times
            peer = run(f"strobealign -t {THREADS} -r 150 {name}.fa {reads} >strobealign.sam")
            building = figure(r"Time reading reference: ([\d.]+)", peer.messages) + figure(r"Total time indexing: ([\d.]+)", peer.messages)
            aligning = figure(r"Total time mapping: ([\d.]+) s", peer.messages)
            rows.append([name, "strobealign", building, peer.gigabytes, "", aligning, peer.gigabytes, "", *score("pe150", "strobealign.sam").cells()])
    table("Large references", ["reference", "aligner", "indexing s", "GB", "loading s", "aligning s", "GB", "GB, ten times the reads", *SCORE_COLUMNS], rows)


def worst(repeats: int) -> None:
    """Reads that make aligners work hardest, beside bwa mem."""
    make_data("pe150")
    index_for_culver("ref.fa")
    generator = random.Random(1)
    genome = "".join(Path("ref.fa").read_text().splitlines()[1:])
    centromere = [found.start() for found in re.finditer("CTTCGTTGGAAACGGGA|TCCCGTTTCCAACGAAG", genome)]  # a motif of alpha satellite

    def noise(length: int) -> str:
        return "".join(generator.choices("ACGT", k=length))

    def with_errors(bases: str) -> str:
        return "".join(noise(1) if generator.random() < 0.02 else base for base in bases[:150])

    kinds: dict[str, Callable[[], str]] = {
        "poly-A": lambda: "A" * 150,
        "tandem repeats": lambda: generator.choice(["CA", "AT", "GA", "AAT", "AAAG", "GGAAT", "TTAGGG"]) * 75,
        "satellite": lambda: genome[(start := generator.choice(centromere) - generator.randrange(300)):start + 150],
        "random": lambda: noise(150),
        "adapter": lambda: "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC" + noise(8) + "ATCTCGTATGCCGTCTTCTGCTTG" + "A" * 10 + "G" * 74,
    }
    rows = []
    for kind, make in kinds.items():
        for mate in (1, 2):
            Path(f"worst_{mate}.fq").write_text("".join(f"@r{number}\n{with_errors(make())}\n+\n{'I' * 150}\n" for number in range(2000)))
        runs = in_turns(command_lines("ref.fa", "worst_1.fq worst_2.fq", 150, ["culver", "bwa"]), repeats)
        rows.append([kind, runs["culver"].seconds, runs["bwa"].seconds if "bwa" in runs else ""])
    table("Worst cases, 2,000 pairs each", ["reads", "culver s", "bwa mem s"], rows)
