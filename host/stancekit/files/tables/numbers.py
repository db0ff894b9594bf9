"""Columns of numbers from the rows of a table, as people save them. `header` finds the table."""

import csv
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stancekit.files.tables.number_text import is_missing, parse_number
from stancekit.files.times.written import clock_seconds
from stancekit.model.arrays import Array, Mask
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity

_SAMPLED_LINES = 25
# A last number counts as cut off if it is shorter than those in so many rows above it. Fewer would not tell it
# from one that has only lost its trailing zeros.
_MIN_WITNESSES, _MAX_WITNESSES = 40, 1000


@dataclass(frozen=True, eq=False)
class Numbers:
    """One row per data line, NaN for an empty cell. `lines` are the rows' line numbers in the file."""

    values: Array
    lines: NDArray[np.intp]
    findings: tuple[Finding, ...] = ()

    def rows(self, which: Mask | slice) -> "Numbers":
        return replace(self, values=self.values[which], lines=self.lines[which])


@dataclass(frozen=True, eq=False)
class Table:
    """A header, the units row under it (empty texts if there is none), and the unparsed lines below.

    `title` is the lines above the header. In a `ragged` table, rows need not be as wide as the header.
    `open_line` is the sheet's.
    """

    path: Path
    names: list[str]
    units: list[str]
    header_line: int
    delimiter: str
    body: list[str]
    first_line: int
    title: Sequence[str] = ()
    ragged: bool = field(default=False, kw_only=True)
    open_line: int | None = field(default=None, kw_only=True)

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.header_line}"

    def cells(self, line: str) -> list[str]:
        return split_cells(line, self.delimiter)

    def sample(self, column: int) -> list[str]:
        """A few filled cells from along a column."""
        rows = map(self.cells, self._some_lines)
        return [row[column] for row in rows if column < len(row) and not is_missing(row[column])]

    def without_rows(self, count: int) -> "Table":
        """The table without the first lines of its body."""
        return replace(self, body=self.body[count:], first_line=self.first_line + count)

    def numbers(self, columns: Sequence[int], *, clock_column: int | None = None) -> Numbers:
        """Parse the chosen columns. The others may hold anything. `clock_column` holds times as text.

        A last line that is cut short is left out, with a finding.
        """
        is_cut = self._ends_inside_a_row(columns) or self._ends_inside_a_number(columns)
        table = replace(self, body=self.body[:-1]) if is_cut else self
        decimal = table._decimal_mark([column for column in columns if column != clock_column])
        numbers = table._parse_at_once(columns, decimal, clock_column)
        numbers = numbers or table._parse_by_cell(columns, decimal, clock_column)
        if not len(numbers.values):
            raise InputError(f"{self.path}: there are no rows of numbers below the header on line {self.header_line}.")
        if is_cut:
            observation = f"The last line of {self.path.name} seems to be cut short, and was left out."
            finding = Finding(Severity.INFO, "incomplete_line", observation, "Check that the file is whole.")
            return replace(numbers, findings=(finding,))
        return numbers

    @cached_property
    def _some_lines(self) -> list[str]:
        lines = self.body if all(self.body) else list(filter(None, self.body))
        return lines[:: max(len(lines) // _SAMPLED_LINES, 1) | 1]  # an odd step, in case two kinds of row take turns

    @cached_property
    def _width(self) -> int:
        return max(index for index, name in enumerate(self.names) if name) + 1

    def _data_cells(self, line: str) -> list[str]:
        """A line's cells, or none if it is an empty row, a repeated header or a comment."""
        cells, width = self.cells(line), self._width
        if not any(cells) or cells[:width] in (self.names[:width], self.units[:width]):
            return []
        return [] if line.lstrip().startswith(("#", "//")) and not is_missing(cells[0]) else cells

    def _ends_inside_a_row(self, columns: Sequence[int]) -> bool:
        if self.ragged or len(self.body) < 2 or not (last := self._data_cells(self.body[-1])):
            return False
        return len(last) < min(self._width, max(max(columns) + 1, len(self.cells(self.body[0]))))

    def _ends_inside_a_number(self, columns: Sequence[int]) -> bool:
        if not self.body or self.open_line != self.first_line + len(self.body) - 1:
            return False
        last = self._data_cells(self.body[-1])
        if (column := len(last) - 1) not in columns or is_missing(last[column]):
            return False
        witnesses = 0
        for cells in map(self._data_cells, self.body[-_MAX_WITNESSES - 1 : -1]):
            if column < len(cells) and not is_missing(cells[column]):
                if _written_length(cells[column]) <= _written_length(last[column]):
                    return False
                witnesses += 1
        return witnesses >= _MIN_WITNESSES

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

    def _parse_by_cell(self, columns: Sequence[int], decimal: str, clock_column: int | None) -> Numbers:
        values, lines = array("d"), array("q")
        needed = max(columns) + 1
        for line, text in enumerate(self.body, self.first_line):
            if not (cells := self._data_cells(text)):
                continue
            if self.ragged:
                cells += [""] * (needed - len(cells))
            elif len(cells) < needed or any(cells[len(self.names) :]):
                raise self._wrong_width(line, len(cells))
            for column in columns:
                cell = cells[column]
                is_clock = column == clock_column and not is_missing(cell)
                number = clock_seconds(cell) if is_clock else parse_number(cell, decimal)
                if number is None:
                    raise InputError(
                        f"{self.path}, line {line}, column {self.names[column] or column + 1}: "
                        f"{cell[:40]!r} is not {'a clock time' if is_clock else _a_number(cell, decimal)}."
                    )
                values.append(number)
            lines.append(line)
        return Numbers(np.array(values).reshape(-1, len(columns)), np.array(lines, dtype=np.intp))

    def _wrong_width(self, line: int, count: int) -> InputError:
        hint = " Decimal commas need semicolons between cells." if count > self._width and self.delimiter == "," else ""
        return InputError(
            f"{self.path}, line {line}: {count} cells, but the header on line {self.header_line} has "
            f"{self._width}.{hint}"
        )


def split_cells(text: str, delimiter: str) -> list[str]:
    """A line's cells, unquoted and trimmed."""
    if delimiter == " ":
        text = text.strip()
    if '"' in text:
        cells = next(csv.reader([text.replace("\0", "")], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = text.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells]


def any_number(cell: str) -> float | None:
    """A cell's value with either decimal mark, or as a clock time, where nothing is yet known about its column."""
    readings = (parse_number(cell, "."), parse_number(cell, ","), clock_seconds(cell))
    return next((each for each in readings if each is not None), None)


def _written_length(cell: str) -> tuple[int, int]:
    """The characters from the decimal mark on. Without a mark, the digits, which then count for less."""
    mark = max(cell.rfind("."), cell.rfind(","))
    return (len(cell) - mark, 0) if mark >= 0 else (0, len(cell.lstrip("+-−")))


def _a_number(cell: str, decimal: str) -> str:
    mark = "comma" if decimal == "," else "point"
    return f"a number with this file's decimal {mark}" if re.fullmatch(r"[-+\d.,]+", cell) else "a number"


def _clock(cell: str) -> float:
    if (seconds := clock_seconds(cell.strip())) is None:
        raise ValueError(cell)
    return seconds
