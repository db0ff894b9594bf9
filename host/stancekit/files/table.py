"""Columns of numbers from a delimited text file or a workbook, as people save them."""

import csv
import math
import re
import unicodedata
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stancekit.arrays import Array
from stancekit.errors import InputError
from stancekit.files.clock_text import clock_seconds
from stancekit.files.sheets import MAX_LINE_CHARACTERS, MAX_TITLE_LINES, Sheet, read_sheets
from stancekit.findings import Finding, Severity

__all__ = [
    "MAX_LINE_CHARACTERS",
    "MAX_TITLE_LINES",
    "Numbers",
    "Table",
    "find_header",
    "find_table",
    "no_header",
    "parse_number",
    "read_table",
    "split_header",
]

_DELIMITERS = ("\t", ",", ";", "|", " ")
_MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_PLAIN = {mark: re.compile(rf"-?[0-9]{{1,30}}[{mark}][0-9]+") for mark in ".,"}
_GROUPED = {  # by decimal mark; a lone "1,234" could be either, so it is not among them
    ".": re.compile(r"[+-]?\d{1,3}(,\d{3})+\.\d*"),
    ",": re.compile(r"[+-]?\d{1,3}(\.\d{3})+,\d*"),
}
_WHOLE = re.compile(r"[+-]?\d{1,3}([.,])\d{3}(\1\d{3})+")  # a mark that comes twice is not the decimal one
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’\u00a0\u202f]\d{3})+([.,]\d*)?")


@dataclass(frozen=True, eq=False)
class Numbers:
    """One row per data line, NaN for an empty cell. `lines` are the rows' line numbers in the file."""

    values: Array
    lines: NDArray[np.intp]
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """A header, the units row under it (empty texts if there is none), and the unparsed lines below.

    `title` is the lines above the header. In a `ragged` table, rows need not be as wide as the header.
    """

    path: Path
    names: list[str]
    units: list[str]
    header_line: int
    delimiter: str
    body: list[str]
    first_line: int
    title: Sequence[str] = ()
    ragged: bool = False

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.header_line}"

    def cells(self, line: str) -> list[str]:
        return _split(line, self.delimiter)

    def sample(self, column: int) -> list[str]:
        """A few filled cells from along a column."""
        rows = map(self.cells, self._some_lines)
        return [row[column] for row in rows if column < len(row) and row[column].lower() not in _MISSING]

    def without_rows(self, count: int) -> "Table":
        """The table without the first lines of its body."""
        return replace(self, body=self.body[count:], first_line=self.first_line + count)

    def numbers(self, columns: Sequence[int], *, clock_column: int | None = None) -> Numbers:
        """Parse the chosen columns. The others may hold anything. `clock_column` holds times as text."""
        decimal = self._decimal_mark([column for column in columns if column != clock_column])
        numbers = self._parse_at_once(columns, decimal, clock_column)
        numbers = numbers or self._parse_by_cell(columns, decimal, clock_column)
        if not len(numbers.values):
            raise InputError(f"{self.path}: there are no rows of numbers below the header on line {self.header_line}.")
        return numbers

    def _decimal_mark(self, columns: Sequence[int]) -> str:
        lines = self._some_lines
        if self.delimiter == "," and not any('"' in line for line in lines):
            return "."
        cells = [row[column] for row in map(self.cells, lines) for column in columns if column < len(row)]
        commas = sum(cell.rfind(",") > cell.rfind(".") for cell in cells)
        return "," if commas > sum(cell.rfind(".") > cell.rfind(",") for cell in cells) else "."

    def _parse_at_once(self, columns: Sequence[int], decimal: str, clock_column: int | None) -> Numbers | None:
        """NumPy's parser, for a regular table. Anything else gets None and goes cell by cell."""
        body = self.body
        if not body or not body[0].strip():
            return None
        if decimal == ",":
            if self.delimiter == "," or any("." in line for line in body):
                return None
            body = [line.replace(",", ".") for line in body]
        delimiter = None if self.delimiter == " " else self.delimiter
        first = body[0].split(delimiter)
        if not self.ragged and not self._width <= len(first) <= len(self.names):
            spare = self.delimiter * (len(first) - self._width)  # trailing separators
            if not spare or not all(line.endswith(spare) for line in body):
                return None
        load = partial(np.loadtxt, body, delimiter=delimiter, comments=None, ndmin=2)
        try:
            # Asking for every column makes NumPy itself refuse rows of another width.
            values = load()[:, columns]
        except (ValueError, IndexError):
            if not self.ragged and any('"' in line or len(line.split(delimiter)) != len(first) for line in body):
                return None
            try:
                values = load(usecols=columns, converters={} if clock_column is None else {clock_column: _clock})
            except ValueError:
                return None
        if len(values) != len(body) or np.isinf(values).any():
            return None
        return Numbers(values, np.arange(len(body)) + self.first_line)

    @cached_property
    def _some_lines(self) -> list[str]:
        lines = self.body if all(self.body) else list(filter(None, self.body))
        return lines[:: max(len(lines) // 25, 1) | 1]  # an odd step, in case two kinds of row take turns

    @property
    def _width(self) -> int:
        return max(index for index, name in enumerate(self.names) if name) + 1

    def _parse_by_cell(self, columns: Sequence[int], decimal: str, clock_column: int | None) -> Numbers:
        values, lines = array("d"), array("q")
        findings = []
        last_line = self.first_line + len(self.body) - 1
        width, needed = self._width, max(columns) + 1
        headings = self.names[:width], self.units[:width]
        for line, text in enumerate(self.body, self.first_line):
            cells = self.cells(text)
            if not any(cells) or cells[:width] in headings:
                continue
            if text.lstrip().startswith(("#", "//")) and cells[0].lower() not in _MISSING:
                continue
            if self.ragged:
                cells += [""] * (needed - len(cells))
            elif line == last_line and len(cells) < min(width, max(needed, len(self.cells(self.body[0])))) and lines:
                observation = f"The last line of {self.path.name} is incomplete and was left out."
                findings.append(Finding(Severity.INFO, "incomplete_line", observation, "Check that the file is whole."))
                continue
            elif any(cells[max(width, len(self.names)) :]) or len(cells) < needed:
                hint = " Decimal commas need semicolons between cells." if len(cells) > width else ""
                raise InputError(
                    f"{self.path}, line {line}: {len(cells)} cells, but the header on line {self.header_line} has "
                    f"{width}.{hint if self.delimiter == ',' else ''}"
                )
            for column in columns:
                cell = cells[column]
                is_clock = column == clock_column and cell.lower() not in _MISSING
                number = clock_seconds(cell) if is_clock else parse_number(cell, decimal)
                if number is None:
                    mark = "comma" if decimal == "," else "point"
                    hint = f" with this file's decimal {mark}" if re.fullmatch(r"[-+\d.,]+", cell) else ""
                    raise InputError(
                        f"{self.path}, line {line}, column {self.names[column] or column + 1}: "
                        f"{cell[:40]!r} is not {'a clock time' if is_clock else f'a number{hint}'}."
                    )
                values.append(number)
            lines.append(line)
        return Numbers(np.array(values).reshape(-1, len(columns)), np.array(lines, dtype=np.intp), tuple(findings))


def read_table(path: Path, *, is_known: Callable[[str], bool], expected: str) -> Table:
    """The table of a text file, or the first one in a workbook, by `find_table`.

    `expected` describes the wanted columns for the error when there are none.
    """
    first = None
    for sheet in read_sheets(path):
        if table := find_table(sheet, is_known):
            return table
        first = first or sheet
    raise no_header(first or Sheet(path, [""]), expected)


def no_header(sheet: Sheet, expected: str) -> InputError:
    return InputError(
        f"{sheet.path}: no header with {expected} in its first {MAX_TITLE_LINES} lines. "
        f"Line 1 is {sheet.lines[0][:80]!r}."
    )


def find_header(sheet: Sheet, is_known: Callable[[str], bool]) -> tuple[int, str] | None:
    """The index of the line, and the delimiter, that give the most names that `is_known` accepts."""
    best_count, best = 0, None
    for index, text in sheet.worded_lines.items():
        for delimiter in [each for each in _DELIMITERS if each in text] or [","]:
            count = len({name for name in split_header(text, delimiter) if len(name) < 200 and is_known(name)})
            if count > best_count:
                best_count, best = count, (index, delimiter)
    return best


def find_table(sheet: Sheet, is_known: Callable[[str], bool]) -> Table | None:
    """The table under the header that `find_header` picks, if there is one."""
    if (header := find_header(sheet, is_known)) is None:
        return None
    (index, delimiter), lines = header, sheet.lines
    names = split_header(lines[index], delimiter)
    rows = ((at, _split(text, delimiter)) for at, text in enumerate(lines[index + 1 : index + 10], index + 1))
    at, below = next((row for row in rows if any(row[1])), (index + 1, []))
    if len(below) == len(names) + 1 and below[-1] and re.match(r'"\d+".[^"]', lines[at]):
        names = ["", *names]  # R's write.table gives its row numbers no name
    has_units = (
        any(cell.lower() not in _MISSING for cell in below)
        and not any(re.match(r"[-+−.,]*\d", cell) for cell in below)
        and not lines[at].startswith(("# ", "//"))
    )
    units = ["" if cell.lower() in _MISSING else cell for cell in below * has_units + [""] * len(names)][: len(names)]
    first = at + has_units
    body = lines[first:]
    if delimiter == " " and body and len(body[0].split()) < len(names) == len(body[0].split(" ")):
        body, delimiter = [line.replace(" ", "\t") for line in body], "\t"  # single spaces, with empty cells
    return Table(sheet.path, names, units, index + 1, delimiter, body, first + 1, lines[:index])


def parse_number(cell: str, decimal: str) -> float | None:
    """A cell's value, NaN if it is marked as missing, or None if it is not a number."""
    if _PLAIN[decimal].fullmatch(cell):
        return float(cell.replace(",", "."))
    text = cell.lower().replace("−", "-")
    if text in _MISSING:
        return math.nan
    other = "," if decimal == "." else "."
    if _GROUPED[decimal].fullmatch(text):
        text = text.replace(other, "")
    elif _WHOLE.fullmatch(text):
        text = re.sub("[.,]", "", text)
    elif _SPACED.fullmatch(text):
        text = re.sub(r"[^-+\d.,]", "", text)
    if other in text or not _NUMBER.fullmatch(text := text.replace(",", ".")):
        return None
    return float(text) if math.isfinite(float(text)) else None


def _clock(cell: str) -> float:
    if (seconds := clock_seconds(cell.strip())) is None:
        raise ValueError(cell)
    return seconds


def split_header(text: str, delimiter: str) -> list[str]:
    """Names with wide letters and no-break spaces made plain, and without the `#` of numpy.savetxt."""
    return [unicodedata.normalize("NFKC", name) for name in _split(text.lstrip("#%/ "), delimiter)]


def _split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = text.strip()
    if '"' in text:
        cells = next(csv.reader([text.replace("\0", "")], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = text.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells]
