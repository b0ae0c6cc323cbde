"""The command lines of culver and of the peers, which are taken from PATH."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass

from running import THREADS, once, run


@dataclass(frozen=True)
class Aligner:
    program: str
    index: str
    align: str


ALIGNERS = {
    "culver": Aligner("culver", "", "culver align -t {threads} {reference} {reads}"),
    "strobealign": Aligner(
        "strobealign", "strobealign -t {threads} -i -r {length} {reference}", "strobealign -t {threads} --use-index -r {length} {reference} {reads}"
    ),
    "minibwa": Aligner("minibwa", "minibwa index {reference}", "minibwa map -t {threads} {reference} {reads}"),
    "bwa": Aligner("bwa", "bwa index {reference}", "bwa mem -t {threads} {reference} {reads}"),
    "bwa-mem2": Aligner("bwa-mem2", "bwa-mem2 index {reference}", "bwa-mem2 mem -t {threads} {reference} {reads}"),
}


def index_for_culver(reference: str) -> None:
    run(f"culver index --verify {reference} || culver index -t {THREADS} {reference}")


def command_lines(reference: str, reads: str, length: int, names: Sequence[str] = tuple(ALIGNERS)) -> dict[str, str]:
    """Indexes the reference for each aligner that is installed, and returns lines that write NAME.sam."""
    index_for_culver(reference)
    lines = {}
    for name in names:
        aligner, values = ALIGNERS[name], {"threads": THREADS, "reference": reference, "reads": reads, "length": length}
        if shutil.which(aligner.program):
            if aligner.index:
                once(aligner.index.format(**values), aligner.index.format(**values))
            lines[name] = f"{aligner.align.format(**values)} >{name}.sam"
    return lines


def lossless_lines(reads: str, edits: int, report: str) -> dict[str, str]:
    """The reads are 100 bases long, so a percentage is a number of edits."""
    index_for_culver("ref.fa")
    lines = {"culver": f"culver align -t {THREADS} -e {edits} --report {report} ref.fa {reads} >culver.sam"}
    if shutil.which("columba"):
        once("columba_build", "columba_build -f ref.fa -r ref.columba")
        mode = f"-a all -e {edits}" if report == "all" else f"-a best -I {100 - edits}"
        lines["columba"] = f"columba -t {THREADS} {mode} -r ref.columba -f {reads} -o columba.sam"
    if shutil.which("yara_mapper"):
        once("yara_indexer", "yara_indexer ref.fa -o ref.yara")
        strata = edits if report == "all" else 0
        lines["yara"] = f"yara_mapper -t {THREADS} -y full -e {edits} -s {strata} -sa record -o yara.sam ref.yara {reads}"
    return lines
