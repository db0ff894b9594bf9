"""A CSV, TSV or xlsx table as text, for lists that people type, such as a study's manifest."""

import csv
from dataclasses import dataclass
from pathlib import Path

from stancekit.files.tables.header import IsKnown, read_header, split_header
from stancekit.model.errors import InputError

MAX_ROWS = 100_000


@dataclass(frozen=True)
class Row:
    """One trimmed text per column. `line` is the row's first line in a file, or its number in a worksheet."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class Cells:
    """A header's `names`, and the rows below it that are not empty."""

    path: Path
    names: list[str]
    header_line: int
    rows: list[Row]


def read_cells(path: Path, *, is_known: IsKnown, expected: str) -> Cells:
    """Read the first table whose header has a name that `is_known` accepts. Title lines are passed over.

    A workbook's numbers come with a decimal point and its dates as YYYY-MM-DD. `parse_number` reads
    a typed number. `expected` describes the wanted columns for the error when there are none.
    """
    sheet, index, delimiter = read_header(path, is_known=is_known, expected=expected)
    names = split_header(sheet.lines[index], delimiter)
    width = max(column for column, name in enumerate(names) if name) + 1
    lines = sheet.as_written or sheet.lines
    if lines[index] != sheet.lines[index]:  # a name in the header holds a line break
        lines = sheet.lines
    reader = csv.reader((f"{text}\n" for text in lines[index + 1 :]), delimiter=delimiter, skipinitialspace=True)
    rows, line = list[Row](), index + 2
    try:
        for parts in reader:
            cells = [part.strip() for part in parts]
            if parts and parts[-1].endswith("\n") and index + 1 + reader.line_num == len(sheet.lines):
                raise csv.Error("a quotation mark is never closed")
            if any(cells[len(names) :]):
                raise InputError(
                    f"{sheet.path}, line {line}: {len(cells)} cells, but the header on line {index + 1} has "
                    f"{width}. Put a cell that holds {delimiter!r} in quotation marks."
                )
            if any(cells[:width]):
                rows.append(Row(line, (cells + [""] * width)[:width]))
            if len(rows) > MAX_ROWS:
                raise InputError(f"{sheet.path}: the table is over the limit of {MAX_ROWS:,} rows.")
            line = index + 2 + reader.line_num
    except csv.Error as error:
        raise InputError(f"{sheet.path}, line {line}: the row cannot be read ({error}).") from None
    return Cells(sheet.path, names[:width], index + 1, rows)
