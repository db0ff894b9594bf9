"""How a study's numbers and names are written."""

import math
from typing import Any

from stancekit.model.catalogue import Measure, format_value
from stancekit.report.study.blocks import Cell
from stancekit.study.stats.results import ALPHA

NONE = "–"


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def number(value: float | None, decimals: int | None = None) -> str:
    return NONE if is_missing(value) else format_value(value, decimals)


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
