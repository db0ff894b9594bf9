"""Arrays of numbers as tab-separated text, so that binary files go through the readers of tables."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from stancekit.model.errors import InputError

MAX_NUMBERS = 20_000_000


def table_text(place: Path, title: Sequence[str], names: Sequence[str], columns: Sequence[NDArray[Any]]) -> str:
    """Without `names` there is no header. Every number keeps all its digits."""
    if len(columns) * len(columns[0]) > MAX_NUMBERS:
        raise InputError(f"{place}: the table is over the limit of {MAX_NUMBERS:,} numbers. Save only the trial.")
    header = ["\t".join(map(plain_text, names))] if names else []
    rows = zip(*(map(repr, column.tolist()) for column in columns), strict=True)
    return "\n".join([*title, *header, *map("\t".join, rows), ""])


def plain_text(text: str) -> str:
    return re.sub(r'[\s"\0]+', " ", text).strip()


def free_name(name: str, taken: Sequence[str]) -> str:
    """A sheet's name, numbered if need be, without the marks that would make it a path."""
    name = re.sub(r"[./\\]+", "_", plain_text(name)) or "table"
    return next(each for each in (name, *(f"{name} {n}" for n in range(2, len(taken) + 3))) if each not in taken)
