"""The entries of the catalogue, and how their values are shown."""

import math
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Measure:
    """`name` is the key in results. `decimals` is None for three significant figures."""

    name: str
    label: str
    unit: str
    meaning: str
    decimals: int | None = None


@dataclass(frozen=True)
class Section:
    """Measures that share a source and a method. `departures` say where ours differs from the source, and why."""

    title: str
    source: str
    measures: tuple[Measure, ...]
    departures: str = field(default="", kw_only=True)


def format_value(value: float | None, decimals: int | None = None) -> str:
    """A value for people to read. Files keep the full precision."""
    if value is None:
        return "n/a"
    if decimals is None:
        if value and abs(value) < 1e-4:
            return f"{value:.2e}"
        decimals = max(0, 2 - math.floor(math.log10(abs(float(f"{value:.2e}"))))) if value else 0
    return f"{value:z.{decimals}f}"
