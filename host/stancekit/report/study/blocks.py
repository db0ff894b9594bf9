"""The building blocks of a study's pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from stancekit.report.page import Picture

MAX_ROWS = 300  # the tables on disk have the rest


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


def capped(rows: list[list[Cell | str]], table: str) -> list[list[Cell | str]]:
    more = len(rows) - MAX_ROWS
    return rows if more <= 0 else [*rows[:MAX_ROWS], [f"{more} more in {table}.csv"]]
