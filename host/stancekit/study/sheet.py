"""A manifest's cells as text."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from stancekit.files.table import _split, read_table


@dataclass(frozen=True)
class Sheet:
    """`rows` are keyed by their line in the file. `where` names the file in messages."""

    where: str
    headers: list[str]
    rows: dict[int, list[str]]
    decimal: str | None = None  # the mark, where it is known and need not be read from the cells


def read_sheet(path: Path, *, is_known: Callable[[str], bool], expected: str) -> Sheet:
    table = read_table(path, is_known=is_known, expected=expected)
    rows = {line: _split(text, table.delimiter) for line, text in enumerate(table.body, table.first_line)}
    if any(table.units):
        rows = {table.first_line - 1: table.units} | rows
    return Sheet(str(path), table.names, rows)
