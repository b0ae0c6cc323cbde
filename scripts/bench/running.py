"""Runs commands, measures them, and prints tables."""

import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent.parent
THREADS = 2


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float
    messages: str


def run(line: str) -> Run:
    """Runs a line of bash in the data folder. The memory is that of its largest process."""
    with tempfile.TemporaryFile() as messages:
        started = time.monotonic()
        process = subprocess.Popen(["bash", "-e", "-o", "pipefail", "-c", line], stdout=messages, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.monotonic() - started, status
        messages.seek(0)
        text = messages.read().decode(errors="replace")
    if status != 0:
        sys.exit(f"{line}\nfailed:\n{text[-3000:]}")
    return Run(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9, text)


def once(name: str, line: str) -> None:
    """Runs a step of the preparation unless it has already succeeded."""
    if not (stamp := Path("done") / name.replace("/", "_")).exists():
        print(f"preparing {name}", file=sys.stderr)
        run(line)
        stamp.parent.mkdir(exist_ok=True)
        stamp.touch()


def in_turns(lines: Mapping[str, str], repeats: int) -> dict[str, Run]:
    """Runs each line, which writes NAME.sam, in turn with the others. Returns median times."""
    runs: dict[str, list[Run]] = {name: [] for name in lines}
    for _ in range(repeats):
        for name, line in lines.items():
            # A peer that takes minutes is no rival for speed: once is enough.
            if not runs[name] or runs[name][0].seconds < 30:
                Path(f"{name}.sam").unlink(missing_ok=True)
                runs[name].append(run(line))
    return {
        name: Run(statistics.median(one.seconds for one in each), max(one.gigabytes for one in each), each[-1].messages)
        for name, each in runs.items()
    }


def make_data(*sets: str, folder: str = ".", environment: str = "") -> None:
    print(f"checking the data for {' '.join(sets)}", file=sys.stderr)
    run(f"{environment} {shlex.quote(str(ROOT / 'scripts' / 'make-data'))} {folder} {' '.join(sets)}")


def reads_of(name: str) -> str:
    return f"{name}.fq.gz" if Path(f"{name}.fq.gz").exists() else f"{name}_1.fq.gz {name}_2.fq.gz"


@dataclass(frozen=True)
class Score:
    figures: dict[str, str]
    # From the highest MAPQ down: the value, and how many reads have it rightly and wrongly.
    counts: list[list[int]]

    def cells(self) -> list[str]:
        return [self.figures[column] for column in SCORE_COLUMNS]


SCORE_COLUMNS = ["correct", "q20", "q20_wrong", "trusted"]


def score(name: str, sam: str) -> Score:
    first, *rest = run(f"score -curve {name}.truth.tsv <{sam}").messages.splitlines()
    return Score(dict(field.split("=") for field in first.split()), [[int(word) for word in line.split()] for line in rest])


def table(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    cells = [[f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row] for row in [columns, *rows]]
    widths = [max(len(row[column]) for row in cells) for column in range(len(columns))]
    cells.insert(1, ["-" * width for width in widths])
    print(f"\n### {title}\n")
    for row in cells:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |", flush=True)
