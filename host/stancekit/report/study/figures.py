"""The pictures of a cohort."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from stancekit.model.arrays import Array
from stancekit.report.svg import BLUE, GREY, INK, ORANGE
from stancekit.study.analyses.tables import Row

COLOURS = (BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
DASHES: tuple[Literal["-", "--", "-.", ":"], ...] = ("-", "--", "-.", ":", "-", "--")
MARKERS = ("o", "^", "s", "D", "v", "P")
MAX_CONDITIONS = 12
MAX_DOTS = 30  # with more people, only the outliers are drawn

Points = list[tuple[float, float]]
Boxes = Mapping[str, Mapping[str, Array]]  # by condition and group


def can_draw(groups: Sequence[str], conditions: Sequence[str]) -> bool:
    return len(groups) <= len(COLOURS) and len(conditions) <= MAX_CONDITIONS


def panel_grid(count: int) -> tuple[int, int]:
    columns = count if count <= 4 else 3 if count <= 6 else 4
    return -(-count // columns), columns


def box_columns(panels: Mapping[str, Boxes]) -> int:
    return 1 if max(map(len, panels.values())) > 6 else min(2, len(panels))


def box_plots(figure: Figure, panels: Mapping[str, Boxes], groups: Sequence[str]) -> None:
    """One panel a measure: median, quartiles, and whiskers to the last value within 1.5 times their distance."""
    columns, width = box_columns(panels), 0.8 / len(groups)
    for place, (title, boxes) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(-(-len(panels) // columns), columns, place)
        for index, (group, colour, marker) in enumerate(zip(groups, COLOURS, MARKERS, strict=False)):
            lines, medians, dots = Points(), Points(), Points()
            for position, by_group in enumerate(boxes.values()):
                if len(values := by_group[group]):
                    middle = position + width * (index - (len(groups) - 1) / 2)
                    outline, median, shown = _box(values, middle, 0.4 * min(width, 0.5))
                    lines, medians, dots = [*lines, *outline], [*medians, *median], [*dots, *shown]
            axes.plot(*np.reshape(lines, (-1, 2)).T, color=colour, linewidth=1)
            axes.plot(*np.reshape(dots, (-1, 2)).T, marker, color=colour, markersize=2.6, alpha=0.55, markeredgewidth=0)
            axes.plot(*np.reshape(medians, (-1, 2)).T, color=INK, linewidth=1.6, solid_capstyle="butt")
        room = max(6, 96 // (columns * len(boxes)))
        axes.set_xticks(range(len(boxes)), [_wrapped(condition, room) for condition in boxes])
        axes.set(title=_wrapped(title, 44), xlim=(-0.5, len(boxes) - 0.5))
    _legend(figure, groups, dashed=False)


def ensemble_coherence(
    figure: Figure, curves: Mapping[tuple[str, str], list[Row]], groups: Sequence[str], chance: Mapping[str, float]
) -> None:
    rows, columns = panel_grid(len(chance))
    for place, (condition, level) in enumerate(chance.items()):
        axes = figure.add_subplot(rows, columns, place + 1)
        for group, colour, dashes in zip(groups, COLOURS, DASHES, strict=False):
            if points := curves.get((condition, group)):
                hz, mean, sd = np.array([[row[name] for name in ("frequency_hz", "mean", "sd")] for row in points]).T
                axes.fill_between(hz, mean - sd, mean + sd, color=colour, alpha=0.18, linewidth=0)
                axes.plot(hz, mean, color=colour, linestyle=dashes)
        axes.axhline(level, color=GREY, linestyle=":", linewidth=0.8)
        axes.set(title=_wrapped(condition, 22), xlim=(0, 5), ylim=(0, 1.02), xlabel="Frequency (Hz)")
        axes.set_ylabel("" if place % columns else "Coherence")
    _legend(figure, groups, dashed=True)


def _box(values: Array, middle: float, half: float) -> tuple[Points, Points, Points]:
    """Outline, median and dots. NaN lifts the pen, so that all of a group's boxes are one path."""
    low, median, high = np.percentile(values, [25, 50, 75])
    inside = np.abs(values - (low + high) / 2) <= 2 * (high - low)
    left, right, gap = middle - half, middle + half, (np.nan, np.nan)
    outline = [(left, low), (right, low), (right, high), (left, high), (left, low), gap]
    outline += [(middle, low), (middle, values[inside].min(initial=low)), gap]
    outline += [(middle, high), (middle, values[inside].max(initial=high)), gap]
    shown = values if len(values) <= MAX_DOTS else values[~inside]
    spread = half * np.linspace(-0.8, 0.8, len(shown) + 2)[1:-1]
    return outline, [(left, median), (right, median), gap], list(zip(middle + spread, shown, strict=True))


def _legend(figure: Figure, groups: Sequence[str], *, dashed: bool) -> None:
    if len(groups) > 1:
        keys = [
            Line2D(
                [], [], color=colour, linestyle=dashes if dashed else "-", marker="" if dashed else marker, markersize=4
            )
            for _, colour, dashes, marker in zip(groups, COLOURS, DASHES, MARKERS, strict=False)
        ]
        figure.legend(
            keys, [_wrapped(group, 24) for group in groups], loc="outside upper left", ncols=min(4, len(keys))
        )


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, width, max_lines=3, placeholder="…")
