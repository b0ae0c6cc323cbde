#!/usr/bin/env python3
"""Aligns the samples of a sheet with Snakemake, here or through Slurm. Run it again to resume."""

import argparse
import json
import os
import shutil
import sys
from pathlib import Path

from plan import make_plan
from sheet import SheetError

HERE = Path(__file__).resolve().parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to Snakemake.", allow_abbrev=False)
    parser.add_argument("samples", type=Path, help="the sample sheet: sample, lane, fastq_1, fastq_2")
    parser.add_argument("reference", type=Path, help="a FASTA file")
    parser.add_argument("output", type=Path, help="the folder for the results")
    parser.add_argument("--slurm", action="store_true", help="submit the jobs with sbatch")
    parser.add_argument("--shards", type=int, default=0, help="jobs for each lane (default: by its size)")
    parser.add_argument("--threads", type=int, default=0, help="threads of each job (default: by the genome's size)")
    options, for_snakemake = parser.parse_known_args()
    if min(options.shards, options.threads) < 0:
        parser.error("--shards and --threads cannot be negative")

    culver = shutil.which("culver") or shutil.which(str(HERE.parent.parent / "bin" / "culver"))
    if missing := [tool for tool in ("snakemake", "samtools", "multiqc", *["sbatch"] * options.slurm) if not shutil.which(tool)]:
        sys.exit(f"error: install {', '.join(missing)} first")
    if not culver:
        sys.exit("error: culver is not on PATH; build it with make")
    samples, reference = options.samples.absolute(), options.reference.absolute()
    config = {"samples": str(samples), "reference": str(reference), "shards": options.shards, "threads": options.threads, "culver": os.path.abspath(culver)}
    try:
        (options.output / "logs").mkdir(parents=True, exist_ok=True)
        os.chdir(options.output)
        make_plan(samples, reference, options.shards, options.threads)
        Path("config.json").write_text(json.dumps(config, indent=2) + "\n")
    except (SheetError, OSError) as error:
        sys.exit(f"error: {error}")
    os.environ["PATH"] += os.pathsep + str(HERE / "slurm")  # for culver-job-status
    where = ["--profile", str(HERE / "slurm")] if options.slurm else ["--cores", "all"]
    os.execvp("snakemake", ["snakemake", "--snakefile", str(HERE / "Snakefile"), "--configfile", "config.json", "--rerun-incomplete", *where, *for_snakemake])


if __name__ == "__main__":
    main()
