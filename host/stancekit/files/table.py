"""Columns of numbers from a delimited text file, as people save them."""

import csv
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stancekit.arrays import Array
from stancekit.errors import InputError
from stancekit.files.text import read_text
from stancekit.findings import Finding, Severity

MAX_TITLE_LINES = 200
MAX_LINE_CHARACTERS = 100_000
_DELIMITERS = (",", ";", "\t", "|", " ")
_MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = {  # by decimal mark; a lone "1,234" could be either, so it is not among them
    ".": re.compile(r"[+-]?\d{1,3}(,\d{3})+\.\d*"),
    ",": re.compile(r"[+-]?\d{1,3}(\.\d{3})+,\d*"),
}
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’\u00a0\u202f]\d{3})+([.,]\d*)?")


@dataclass(frozen=True, eq=False)
class Numbers:
    """One row per data line, NaN for an empty cell. `lines` are the rows' line numbers in the file."""

    values: Array
    lines: NDArray[np.intp]
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """A header, the units row under it (empty texts if there is none), and the unparsed lines below."""

    path: Path
    names: list[str]
    units: list[str]
    header_line: int
    delimiter: str
    body: list[str]
    first_line: int

    def numbers(self, columns: Sequence[int]) -> Numbers:
        """Parse the chosen columns. The others may hold anything."""
        decimal = self._decimal_mark(columns)
        numbers = self._parse_at_once(columns, decimal) or self._parse_by_cell(columns, decimal)
        if not len(numbers.values):
            raise InputError(f"{self.path}: there are no rows of numbers below the header on line {self.header_line}.")
        return numbers

    def _decimal_mark(self, columns: Sequence[int]) -> str:
        rows = [_split(line, self.delimiter) for line in self.body[:: max(len(self.body) // 50, 1)]]
        cells = [row[column] for row in rows for column in columns if column < len(row)]
        commas = sum(cell.rfind(",") > cell.rfind(".") for cell in cells)
        return "," if commas > sum(cell.rfind(".") > cell.rfind(",") for cell in cells) else "."

    def _parse_at_once(self, columns: Sequence[int], decimal: str) -> Numbers | None:
        """NumPy's parser, for a regular table. Anything else gets None and goes cell by cell."""
        body = self.body
        if not body or not body[0].strip():
            return None
        if decimal == ",":
            if self.delimiter == "," or any("." in line for line in body):
                return None
            body = [line.replace(",", ".") for line in body]
        delimiter = None if self.delimiter == " " else self.delimiter
        width = len(body[0].split(delimiter))
        if width != len(self.names):
            return None
        try:
            # Asking for every column makes NumPy itself refuse rows of another width.
            values = np.loadtxt(body, delimiter=delimiter, comments=None, ndmin=2)[:, columns]
        except ValueError:
            if any(len(line.split(delimiter)) != width for line in body):
                return None
            try:
                values = np.loadtxt(body, delimiter=delimiter, comments=None, ndmin=2, usecols=columns)
            except ValueError:
                return None
        if len(values) != len(body) or np.isinf(values).any():
            return None
        return Numbers(values, np.arange(len(body)) + self.first_line)

    def _parse_by_cell(self, columns: Sequence[int], decimal: str) -> Numbers:
        values, lines = np.empty((len(self.body), len(columns))), list[int]()
        findings = []
        last_line = self.first_line + len(self.body) - 1
        width = max(index for index, name in enumerate(self.names) if name) + 1
        for line, text in enumerate(self.body, self.first_line):
            cells = _split(text, self.delimiter)
            if not any(cells) or (text.lstrip().startswith("#") and cells[0].lower() not in _MISSING):
                continue
            if cells[:width] in (self.names[:width], self.units[:width]):
                continue
            if any(cells[max(width, len(self.names)) :]) or len(cells) <= max(columns):
                if line == last_line and len(cells) < width and lines:
                    observation = f"The last line of {self.path.name} is incomplete and was left out."
                    findings.append(
                        Finding(Severity.INFO, "incomplete_line", observation, "Check that the file is whole.")
                    )
                    continue
                hint = " Decimal commas need semicolons between cells." if len(cells) > width else ""
                raise InputError(
                    f"{self.path}, line {line}: {len(cells)} cells, but the header on line {self.header_line} has "
                    f"{width}.{hint if self.delimiter == ',' else ''}"
                )
            for place, column in enumerate(columns):
                number = parse_number(cells[column], decimal)
                if number is None:
                    mark = "comma" if decimal == "," else "point"
                    hint = f" with this file's decimal {mark}" if re.fullmatch(r"[-+\d.,]+", cells[column]) else ""
                    raise InputError(
                        f"{self.path}, line {line}, column {self.names[column]}: "
                        f"{cells[column][:40]!r} is not a number{hint}."
                    )
                values[len(lines), place] = number
            lines.append(line)
        return Numbers(values[: len(lines)], np.array(lines, dtype=np.intp), tuple(findings))


def read_table(path: Path, *, is_known: Callable[[str], bool], expected: str) -> Table:
    """Find the header: the line and delimiter that give the most names that `is_known` accepts.

    `expected` describes the wanted columns for the error when there are none.
    """
    lines = read_text(path).rstrip("\n ").split("\n")
    if max(map(len, lines)) > MAX_LINE_CHARACTERS:
        line = next(number for number, text in enumerate(lines, 1) if len(text) > MAX_LINE_CHARACTERS)
        raise InputError(f"{path}, line {line}: over {MAX_LINE_CHARACTERS} characters long, so this is not a table.")
    best_count, index, delimiter = 0, 0, ","
    for number, text in enumerate(lines[:MAX_TITLE_LINES]):
        if not re.search("[A-DF-Za-df-z]", text):  # a row of numbers
            continue
        for candidate in _DELIMITERS:
            count = len({name for name in _header(text, candidate) if is_known(name)})
            if count > best_count:
                best_count, index, delimiter = count, number, candidate
    if not best_count:
        raise InputError(
            f"{path}: no header with {expected} in its first {MAX_TITLE_LINES} lines. Line 1 is {lines[0][:80]!r}."
        )
    names = _header(lines[index], delimiter)
    below = _split(lines[index + 1], delimiter) if index + 1 < len(lines) else []
    has_units = any(cell.lower() not in _MISSING for cell in below) and not any(
        re.match(r"[-+.,]*\d", cell) for cell in below
    )
    units = ["" if cell.lower() in _MISSING else cell for cell in below * has_units + [""] * len(names)][: len(names)]
    first = index + 1 + has_units
    return Table(path, names, units, index + 1, delimiter, lines[first:], first + 1)


def parse_number(cell: str, decimal: str) -> float | None:
    """A cell's value, NaN if it is marked as missing, or None if it is not a number."""
    text = cell.lower().replace("−", "-")
    if text in _MISSING:
        return math.nan
    other = "," if decimal == "." else "."
    if _GROUPED[decimal].fullmatch(text):
        text = text.replace(other, "")
    elif _SPACED.fullmatch(text):
        text = re.sub(r"[^-+\d.,]", "", text)
    if other in text or not _NUMBER.fullmatch(text := text.replace(",", ".")):
        return None
    return float(text) if math.isfinite(float(text)) else None


def _header(text: str, delimiter: str) -> list[str]:
    return _split(text.lstrip("#%/ "), delimiter)  # numpy.savetxt comments its header out


def _split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = text.strip()
    if '"' in text:
        cells = next(csv.reader([text.replace("\0", "")], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = text.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells]
