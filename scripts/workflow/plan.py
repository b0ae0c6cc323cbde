"""Turns a sample sheet and a reference into what the Snakefile needs: safe paths, shards and resources."""

import math
from dataclasses import dataclass
from pathlib import Path

from sheet import Lane, SheetError, file_name, read_sheet

# Compressed reads in a shard: a 30x genome in one lane makes about four, beyond which
# inflating the whole lane in each leaves little to gain.
SHARD_BYTES = 16e9
SORT_THREADS = 2


@dataclass(frozen=True)
class Plan:
    lanes: dict[str, Lane]
    shards: dict[str, int]
    # The keys of each sample's lanes, by the sample's file name.
    samples: dict[str, list[str]]
    threads: int
    index_megabytes: int
    align_megabytes: int
    sort_megabytes: int  # for each of its threads


def link(name: str, target: Path) -> None:
    """Gives a file a name that Snakemake and the shell cannot misread. Renewing a link makes its jobs run again."""
    path = Path(name)
    if not path.is_symlink() or path.readlink() != target:
        path.parent.mkdir(exist_ok=True)
        path.unlink(missing_ok=True)
        path.symlink_to(target)


def estimate_bases(reference: Path) -> int:
    with reference.open("rb") as file:
        compressed = file.read(2) in (b"\x1f\x8b", b"\x28\xb5", b"BZ", b"\xfd7")
    return reference.stat().st_size * (5 if compressed else 1)


def make_plan(sheet: Path, reference: Path, shards: int, threads: int) -> Plan:
    """Links the inputs into the current folder. Shards and threads are chosen if they are 0."""
    lanes = {lane.key: lane for lane in read_sheet(sheet)}
    if not reference.is_file():
        raise SheetError(f"the reference {reference} is not a file")
    link("inputs/reference", reference.resolve())
    for suffix in (".alt", ".64.alt"):
        if (alternates := reference.with_name(reference.name + suffix)).exists():
            link("index/reference" + suffix, alternates.resolve())
    samples: dict[str, list[str]] = {}
    for key, lane in lanes.items():
        samples.setdefault(file_name(lane.sample), []).append(key)
        for mate, path in enumerate(lane.reads, 1):
            link(f"inputs/{key}.{mate}", path)

    megabases = estimate_bases(reference) / 1e6
    threads = threads or (2 if megabases < 10 else 8 if megabases < 400 else 16)
    # An index takes 4 bytes a base up to 400 Mbp, and 2.6 beyond.
    index = max(4.0 * min(megabases, 500), 2.6 * megabases)
    sort = 100 if megabases < 10 else 768
    return Plan(
        lanes=lanes, samples=samples, threads=threads, sort_megabytes=sort,
        shards={key: shards or max(math.ceil(sum(path.stat().st_size for path in lane.reads) / SHARD_BYTES), 1) for key, lane in lanes.items()},
        index_megabytes=round(1.35 * index + 400), align_megabytes=round(index + 400 + 40 * threads + 1.3 * sort * SORT_THREADS),
    )
