"""The pictures of a walking cohort."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from stancekit.model.arrays import Array
from stancekit.model.catalogue.walking import AXES
from stancekit.report.study.figures import COLOURS, DASHES
from stancekit.report.svg import BLUE, GREY, INK
from stancekit.report.walking.figures import draw_loop
from stancekit.study.analyses.tables import Row
from stancekit.walking.cycles import CYCLE_PCT, TOE_OFF_PCT

Curves: TypeAlias = dict[str, Array]  # a mean and a standard deviation, by the name of a group and condition
CYCLE_LABEL = "Gait cycle (%)"


def mean_curves(figure: Figure, panels: Mapping[str, Curves], names: Sequence[str], *, toe_off: bool) -> None:
    for axes, (title, curves) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
        for name, colour, dashes in zip(names, COLOURS, DASHES, strict=False):
            if name in curves:
                mean, sd = curves[name]
                axes.fill_between(CYCLE_PCT, mean - sd, mean + sd, color=colour, alpha=0.13, linewidth=0)
                axes.plot(CYCLE_PCT, mean, color=colour, linestyle=dashes, linewidth=1.5)
        axes.axhline(0, color=GREY, linewidth=0.6, zorder=0)
        if toe_off:
            axes.axvline(TOE_OFF_PCT, color=GREY, linestyle=":", linewidth=0.8)
        axes.set(xlim=(0, 100), xlabel=CYCLE_LABEL, ylabel=title[0].upper() + title[1:])
    _key(figure, names, drawn=next(iter(panels.values())), dashed=True)


def ln_p_curves(figure: Figure, families: Mapping[str, Mapping[str, list[Row]]]) -> None:
    panels = figure.subplots(1, len(families), squeeze=False, sharey=True)[0]
    for axes, (between, family) in zip(panels, families.items(), strict=True):
        lines = [
            axes.plot(CYCLE_PCT, [row["ln_p"] for row in rows], color=colour, linestyle=dashes)[0]
            for rows, colour, dashes in zip(family.values(), COLOURS, DASHES, strict=False)
        ]
        axes.axhline(next(iter(family.values()))[0]["ln_limit"], color=INK)
        axes.set(title=f"Between {between}", xlim=(0, 100), xlabel=CYCLE_LABEL)
        names = [textwrap.fill(name, 48, max_lines=2) for name in family]
        axes.legend(lines, names, loc="upper left", bbox_to_anchor=(0, -0.24), borderaxespad=0)
    panels[0].set_ylabel("ln p")


def spm_curves(figure: Figure, maps: Mapping[str, Mapping[str, list[Row]]]) -> None:
    for part, (name, by_axis) in zip(figure.subfigures(len(maps), 1, squeeze=False)[:, 0], maps.items(), strict=True):
        part.suptitle(textwrap.shorten(name, 100), x=0.01, ha="left", fontsize=10)
        for axes, (axis, title) in zip(part.subplots(1, len(AXES)), AXES.items(), strict=True):
            if rows := by_axis.get(axis):
                t, threshold = np.array([row["t"] for row in rows]), rows[0]["threshold"]
                axes.plot(CYCLE_PCT, t, color=INK)
                for sign in (1, -1):
                    axes.axhline(sign * threshold, color=GREY, linestyle="--", linewidth=0.8)
                    beyond = (sign * t > threshold).tolist()
                    axes.fill_between(
                        CYCLE_PCT, sign * threshold, t, where=beyond, interpolate=True, color=BLUE, alpha=0.4, lw=0
                    )
            axes.axvline(TOE_OFF_PCT, color=GREY, linestyle=":", linewidth=0.8)
            axes.set(xlim=(0, 100), xlabel=CYCLE_LABEL, ylabel=f"t, {title}")


def mean_cyclograms(figure: Figure, hip: Curves, knee: Curves, ankle: Curves, names: Sequence[str]) -> None:
    panels = figure.subplots(1, 2, sharey=True)
    for axes, across, label in zip(panels, (hip, ankle), ("Hip flexion (°)", "Ankle dorsiflexion (°)"), strict=True):
        for name, colour in zip(names, COLOURS, strict=False):
            if name in knee:
                draw_loop(axes, across[name][0], knee[name][0], colour=colour, label=None)
        axes.set_xlabel(label)
    panels[0].set_ylabel("Knee flexion (°)")
    _key(figure, names, drawn=knee, dashed=False)


def _key(figure: Figure, names: Sequence[str], *, drawn: Curves, dashed: bool) -> None:
    """A name keeps its colour in every figure, also where others have no curve."""
    lines = {
        name: Line2D([], [], color=colour, linestyle=dashes if dashed else "-")
        for name, colour, dashes in zip(names, COLOURS, DASHES, strict=False)
        if name in drawn
    }
    wrapped = [textwrap.fill(name, 26, max_lines=2) for name in lines]
    figure.legend(list(lines.values()), wrapped, loc="outside upper left", ncols=min(4, len(lines)))
