"""The building blocks of a study's pages, and how their numbers are written."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from stancekit.catalogue import Measure, format_value
from stancekit.report.page import Picture
from stancekit.study.api import Study
from stancekit.study.stats.results import ALPHA
from stancekit.study.tables import Row

MAX_ROWS = 300  # the tables on disk have the rest
NONE = "–"


@dataclass(frozen=True)
class Cell:
    """`bar` is a length from -1 to 1. `trend` has points and `band` a lower and upper edge, all from 0 to 1."""

    text: str = ""
    note: str = ""
    strong: bool = False
    link: str = ""
    bar: float | None = None
    trend: Sequence[tuple[float, float]] = ()
    band: tuple[float, float] | None = None


@dataclass(frozen=True)
class Grid:
    """A table. Its first `labels` columns name the row, and the others are centred."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    caption: str = ""
    labels: int = 1


@dataclass(frozen=True)
class Fold:
    """Blocks that stay closed until they are wanted."""

    title: str
    blocks: "Sequence[Block]"


Block: TypeAlias = Grid | Picture | Fold | str


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]

    def __bool__(self) -> bool:
        return any(not isinstance(block, str) and has_content(block) for block in self.blocks)


def has_content(block: Block) -> bool:
    if isinstance(block, Fold):
        return any(map(has_content, block.blocks))
    return bool(block.rows if isinstance(block, Grid) else block)


def rows_of(study: Study, table: str) -> list[Row]:
    frame = study.tables.get(table)
    return (
        [] if frame is None else [dict(zip(frame.columns, row, strict=True)) for row in frame.to_numpy(object).tolist()]
    )


def grouped(rows: Sequence[Row], *columns: str) -> dict[Any, list[Row]]:
    """By one column's value, or by a tuple of several."""
    found: dict[Any, list[Row]] = {}
    for row in rows:
        found.setdefault(row[columns[0]] if len(columns) == 1 else tuple(row[c] for c in columns), []).append(row)
    return found


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def number(value: float | None, decimals: int | None = None) -> str:
    return NONE if is_missing(value) else format_value(value, decimals)


def text(value: Any) -> str:
    return "" if is_missing(value) else str(value)


def label(measure: Measure) -> str:
    return f"{measure.label} ({measure.unit})" if measure.unit else measure.label


def p_text(p: float | None) -> str:
    if p is None or math.isnan(p):
        return NONE
    return "<\u00a00.001" if p < 0.001 else "0.049" if 0.0495 <= p < ALPHA else f"{p:.3f}"


def p_phrase(p: float) -> str:
    return f"p\u00a0{p_text(p)}" if p < 0.001 else f"p\u00a0=\u00a0{p_text(p)}"


def p_cell(p: float | None, note: str = "") -> Cell:
    return Cell(p_text(p), note, strong=p is not None and p < ALPHA)


def capped(rows: list[list[Cell | str]], table: str) -> list[list[Cell | str]]:
    more = len(rows) - MAX_ROWS
    return rows if more <= 0 else [*rows[:MAX_ROWS], [f"{more} more in {table}.csv"]]
