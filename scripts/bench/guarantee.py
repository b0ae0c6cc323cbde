"""The lossless search: its speed, and Rabema's verdict."""

import re
from pathlib import Path

from aligners import index_for_culver, lossless_lines
from running import THREADS, in_turns, make_data, once, run, table

TASKS = {"best within 5": (5, "best"), "all within 3": (3, "all"), "all within 5": (5, "all")}


def first_reads(count: int) -> str:
    make_data("se100")
    once(f"se100-{count}", f"gzip -dc se100.fq.gz | awk 'NR <= {4 * count}' | gzip >se100-{count}.fq.gz")
    return f"se100-{count}.fq.gz"


def records(sam: str) -> int:
    return int(run(f"grep -vc ^@ {sam}").messages)


def lossless(repeats: int) -> None:
    """Three lossless tasks on 100,000 reads, beside Columba and Yara; and on giga, if that has been made."""
    reads, rows = first_reads(100_000), []
    for task, (edits, report) in TASKS.items():
        lines = lossless_lines(reads, edits, report)
        runs = in_turns(lines, repeats)
        rows += [[task, name, one.seconds, one.seconds / runs["culver"].seconds, one.gigabytes, records(f"{name}.sam")] for name, one in runs.items()]
        if Path("giga.fa").exists():
            index_for_culver("giga.fa")
            one = run("rm culver.sam; " + lines["culver"].replace("ref.fa", "giga.fa"))
            rows.append([task, "culver, on giga", one.seconds, "", one.gigabytes, records("culver.sam")])
    table("Lossless search", ["task", "aligner", "wall s", "times culver's", "peak GB", "records"], rows)


def rabema(_: int) -> None:
    """Rabema's share of intervals found, against a gold standard from RazerS 3."""
    reads, rows = first_reads(10_000), []
    index_for_culver("ref.fa")
    for rate in (3, 5):
        once(f"gold-{rate}", f"""gzip -dc {reads} >gold.fq
            razers3 -tc {THREADS} -rr 100 -i {100 - rate} -m 1000000 -ds -o gold.sam ref.fa gold.fq
            samtools sort -n -O sam -o named.sam gold.sam
            rabema_prepare_sam -i named.sam -o prepared.sam
            samtools sort -o gold.bam prepared.sam
            rabema_build_gold_standard -e {rate} -o gold-{rate}.gsi -r ref.fa -b gold.bam""")
        for category, report in {"all": "all", "all-best": "best", "any-best": "one"}.items():
            verdict = run(f"""culver align -t {THREADS} -e {rate} --report {report} ref.fa {reads} | samtools sort -n -o named.bam
                rabema_evaluate -c {category} -e {rate} -r ref.fa -g gold-{rate}.gsi -b named.bam""").messages
            labels = ("Intervals to find:", "Intervals found:", "Invalid alignments:", "Additional Hits:", "Normalized intervals found [%]:")
            rows.append([f"{rate}%", category, *(re.findall(re.escape(label) + r"\s+(\S+)", verdict)[0] for label in labels)])
    table("Rabema, 10,000 reads", ["error rate", "category", "intervals", "found", "invalid", "additional", "score %"], rows)
