"""Rows of a text export, one a frame, as an evenly sampled array."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stancekit.files.tables.number_text import parse_number
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.sources import Sheet
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding

MAX_SKIPPED_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Frames:
    """`values` has a row for every frame from the first to the last, NaN where the file skips one."""

    values: Array
    first: int
    findings: tuple[Finding, ...]

    def triple(self, place: int) -> Array:
        return self.values[:, place : place + 3]


def delimiter_of(line: str) -> str:
    return max("\t;,|", key=line.count) if any(mark in line for mark in "\t;,|") else " "


def cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    return [cell.strip() for cell in next(csv.reader([line.replace("\0", "")], delimiter=delimiter), [])]


def is_blank(line: str) -> bool:
    return not line.strip('\t;,| "')


def filled(lines: Sequence[str], start: int, count: int) -> list[int]:
    """The indices of the next `count` lines that are not blank, or of as many as there are."""
    found: list[int] = []
    for index in range(start, len(lines)):
        if len(found) == count:
            break
        if not is_blank(lines[index]):
            found.append(index)
    return found


def widest_row(lines: Sequence[str], rows: range, delimiter: str) -> int:
    """The most cells in any of the rows, up to its last filled one."""
    return max((_filled_width(lines[index], delimiter) for index in rows), default=0)


def _filled_width(line: str, delimiter: str) -> int:
    if delimiter == " " or '"' in line:
        return max((place for place, cell in enumerate(cells(line, delimiter), 1) if cell), default=0)
    return line.rstrip(delimiter + " ").count(delimiter) + 1


def positive_number(path: Path, index: int, cell: str, what: str) -> float:
    number = parse_number(cell, "," if "," in cell else ".")
    if number is None or not number > 0:
        raise InputError(f"{path}, line {index + 1}: the {what} is {cell[:40]!r}, not a positive number.")
    return number


def read_frames(
    sheet: Sheet, rows: range, *, names: list[str], header: int, delimiter: str, columns: list[int]
) -> Frames:
    """Parse `columns` of the lines in `rows`. The first of them holds frame numbers, and is not returned."""
    path, lines = sheet.path, sheet.lines
    start, stop = rows.start, rows.stop
    while start < stop and is_blank(lines[start]):
        start += 1
    while start < stop and is_blank(lines[stop - 1]):
        stop -= 1
    body = [_regular(lines[index], delimiter, len(names)) for index in range(start, stop)]
    # A finished last row need not have the unused columns at its end, such as those of unnamed markers.
    width = len(names) if sheet.open_line == stop else max(columns) + 1
    if len(body) > 1 and _is_cut(lines[stop - 1], lines[stop - 2], delimiter, width):
        body[-1] = lines[stop - 1]
    table = Table(path, names, [""] * len(names), header + 1, delimiter, body, start + 1, open_line=sheet.open_line)
    numbers = table.numbers(columns)

    frame = numbers.values[:, 0]
    wrong = ~(np.abs(frame) < 2**53) | (frame != np.round(frame)) | (np.diff(frame, prepend=frame[0]) < 0)
    if wrong.any():
        raise InputError(
            f"{path}, line {numbers.lines[wrong.argmax()]}: {names[columns[0]]} is {frame[wrong.argmax()]:g}. "
            "Frames must be whole numbers that count upward: is this two trials in one file, or was it sorted?"
        )
    offsets, kept = np.unique((frame - frame[0]).astype(np.int64), return_index=True)  # D-Flow can repeat a frame
    if len(offsets) < 2:
        raise InputError(f"{path}: there is only one frame below the header on line {header + 1}.")
    if len(offsets) < (1 - MAX_SKIPPED_SHARE) * offsets[-1]:
        jump = kept[np.diff(offsets).argmax() + 1]
        raise InputError(f"{path}, line {numbers.lines[jump]}: {names[columns[0]]} jumps to {frame[jump]:.0f}.")
    values = np.full((offsets[-1] + 1, len(columns) - 1), np.nan)
    values[offsets] = numbers.values[kept, 1:]
    return Frames(values, int(frame[0]), numbers.findings)


def _is_cut(last: str, before: str, delimiter: str, width: int) -> bool:
    return len(cells(last, delimiter)) < min(width, len(cells(before, delimiter)))


def _regular(line: str, delimiter: str, width: int) -> str:
    """A row of the header's width with `nan` in its empty cells, which lets NumPy parse the table at once.

    Exports leave an unseen marker's cells empty, and drop them altogether at the end of a row.
    """
    if delimiter == " " or is_blank(line) or line.startswith("#"):
        return line
    line = line.rstrip(delimiter + " ")
    count = len(cells(line, delimiter)) if '"' in line else line.count(delimiter) + 1
    line += f"{delimiter}nan" * (width - count)
    for _ in range(2):
        line = line.replace(delimiter * 2, f"{delimiter}nan{delimiter}")
    return line
