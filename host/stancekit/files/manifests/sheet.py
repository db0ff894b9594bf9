"""A manifest's cells as text, from a file or from a table in memory."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from stancekit.files.tables.typed_lists import read_cells

_FORMULA_GUARD = re.compile(r"^'(?=[-+=@])")  # as our own CSV files have, and as people type it


@dataclass(frozen=True)
class Sheet:
    """`rows` are keyed by their line. `where` names the file in messages, and `decimal` is the mark if known."""

    where: str
    headers: list[str]
    rows: dict[int, list[str]]
    decimal: str | None = None


def read_sheet(path: Path, *, is_known: Callable[[str], bool], expected: str) -> Sheet:
    table = read_cells(path, is_known=is_known, expected=expected)
    rows = {row.line: [_FORMULA_GUARD.sub("", cell) for cell in row.cells] for row in table.rows}
    return Sheet(str(path), table.names, rows)
