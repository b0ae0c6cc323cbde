#!/usr/bin/env python3
"""Measures culver beside whichever peers are on PATH. docs/benchmarks.md has the method."""

import argparse
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

import accuracy
import guarantee
import speed
from running import ROOT

BENCHMARKS: dict[str, Callable[[int], None]] = {
    benchmark.__name__: benchmark
    for benchmark in (
        speed.sets, speed.kernels, speed.stages, speed.worst, speed.large, guarantee.lossless, guarantee.rabema, accuracy.virus, accuracy.genomes, accuracy.variants,
    )
}


def main() -> None:
    listing = "\n".join(f"  {name:9} {benchmark.__doc__}" for name, benchmark in BENCHMARKS.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"benchmarks:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=["sets"], metavar="BENCHMARK", help="those to run, or all (default: sets)")
    parser.add_argument("--data", type=Path, default=Path("bench-data"), help="the folder for data and indexes")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each aligner, of which the median counts")
    options = parser.parse_args()
    names = list(BENCHMARKS) if options.names == ["all"] else options.names
    if set(names) - set(BENCHMARKS) or options.repeats < 1:
        parser.error(f"choose from {', '.join(BENCHMARKS)}, and at least one repeat")
    os.environ["PATH"] = os.pathsep.join([str(ROOT / "bin"), os.environ["PATH"], "/usr/lib/seqan/bin"])
    if not shutil.which("score") or not shutil.which("culver"):
        sys.exit("run this through make bench")
    options.data.mkdir(parents=True, exist_ok=True)
    os.chdir(options.data)
    for name in names:
        BENCHMARKS[name](options.repeats)


if __name__ == "__main__":
    main()
