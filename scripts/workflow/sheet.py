"""Reads a sample sheet as people and spreadsheets save it."""

import codecs
import csv
import hashlib
import io
import re
from dataclasses import dataclass
from pathlib import Path

# Headings, without case, spaces or punctuation, and the column that each stands for.
HEADINGS = {
    "sample": "sample", "samplename": "sample", "sampleid": "sample", "lane": "lane", "library": "library",
    "fastq": "fastq_1", "fastq1": "fastq_1", "fq1": "fastq_1", "r1": "fastq_1", "read1": "fastq_1",
    "fastq2": "fastq_2", "fq2": "fastq_2", "r2": "fastq_2", "read2": "fastq_2",
}
REQUIRED = ("sample", "lane", "fastq_1")


class SheetError(Exception):
    """A mistake in the sheet, worded for its author."""


def file_name(text: str) -> str:
    """Returns text if it is safe in any path and command, or else a stand-in that no other text has."""
    safe = re.sub(r"[^A-Za-z0-9_-]", "_", text).lstrip("-")[:60]
    return text if safe == text else f"{safe}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"


@dataclass(frozen=True)
class Lane:
    sample: str
    lane: str
    library: str
    reads: tuple[Path, ...]

    @property
    def key(self) -> str:
        return f"{file_name(self.sample)}.{file_name(self.lane)}"

    @property
    def read_group(self) -> str:
        fields = ["@RG", f"ID:{self.key}", f"SM:{self.sample}", f"LB:{self.library}", "PL:ILLUMINA"]
        return r"\t".join(field.replace("\\", "\\\\") for field in fields)


def decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        row = len(data[: error.end + len(data) - len(error.object)].splitlines())
        raise SheetError(f'row {row}: it is not UTF-8, and a code page cannot be guessed; save the sheet as "CSV UTF-8"') from None


def split_rows(text: str) -> list[tuple[int, list[str]]]:
    """Returns the rows that are not blank, with their line numbers, from the headings on: a title may come first."""
    lines = re.split(r"\r\n?|\n", text)
    start = next((number for number, line in enumerate(lines) if re.search(r"(?i)(^|[,;\t])[ \"]*lane[ \"]*([,;\t]|$)", line)), 0)
    first, text = lines[start], "\n" * start + "\n".join(lines[start:])
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",;\t", key=first.count), skipinitialspace=True, strict=True)
    try:
        return [(reader.line_num, [cell.strip() for cell in row]) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise SheetError(f"row {reader.line_num}: {error}; check its quotation marks") from None


def read_columns(headings: list[str]) -> list[str]:
    columns = [HEADINGS.get(re.sub(r"[^a-z0-9]", "", heading.lower()), "") for heading in headings]
    for column in HEADINGS.values():
        if columns.count(column) > 1:
            raise SheetError(f"the first row has two columns for {column}; remove one")
        if column in REQUIRED and column not in columns:
            raise SheetError(f"the first row has no column {column}; it must name sample, lane, fastq_1 and, for pairs, fastq_2")
    for heading, column in zip(headings, columns):
        if not column and re.search(r"fastq|\bfq|mate|reverse", heading.lower()):
            raise SheetError(f"the column {heading!r} seems to hold reads; name it fastq_1 or fastq_2")
    return columns


def read_lane(columns: list[str], row: list[str], folder: Path) -> Lane:
    if any(row[len(columns):]):
        raise SheetError(f"it has more than the {len(columns)} cells of the first row; quote any that holds the separator")
    cells = dict(zip(columns, row))
    for column in REQUIRED:
        if not cells.get(column):
            raise SheetError(f"{column} is empty")
    for column in ("sample", "lane", "library"):
        if re.search(r"[\x00-\x1f\x7f]", cells.get(column, "")):
            raise SheetError(f"{column} holds a tab, a line break or another control character; remove it")
    reads = tuple(folder / cells[column] for column in ("fastq_1", "fastq_2") if cells.get(column))
    for path in reads:
        if not path.is_file():
            raise SheetError(f"{path} is not a file; paths count from the sheet's folder")
    return Lane(cells["sample"], cells["lane"], cells.get("library") or cells["sample"], tuple(path.resolve() for path in reads))


def read_lanes(text: str, folder: Path) -> list[Lane]:
    rows = split_rows(text)
    if len(rows) < 2:
        raise SheetError("it lists no reads; it needs a row of headings, then a row for each lane")
    columns, lanes = read_columns(rows[0][1]), []
    first_row: dict[str, int] = {}
    for number, row in rows[1:]:
        try:
            lane = read_lane(columns, row, folder)
            # Keys are folded because some file systems ignore case.
            for what in [f"sample and lane {lane.key.lower()}", *(f"file {path}" for path in lane.reads)]:
                if what in first_row:
                    raise SheetError(f"the {what} is also in row {first_row[what]}; list each once")
                first_row[what] = number
        except SheetError as error:
            raise SheetError(f"row {number}: {error}") from None
        lanes.append(lane)
    return lanes


def read_sheet(path: Path) -> list[Lane]:
    try:
        data = path.read_bytes()
        if data.startswith(b"PK\x03\x04"):
            raise SheetError("this is a workbook; save it as CSV")
        return read_lanes(decode(data), path.parent)
    except OSError as error:
        raise SheetError(f"{path}: {error.strerror}") from None
    except SheetError as error:
        raise SheetError(f"{path}: {error}") from None
