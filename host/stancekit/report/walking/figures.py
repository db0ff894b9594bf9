"""The curves and loops of a walking trial."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from stancekit.model.arrays import Array
from stancekit.report.svg import BLUE, GREY, INK, ORANGE
from stancekit.walking.angles import Angles
from stancekit.walking.cycles import CYCLE_PCT, TOE_OFF_PCT
from stancekit.walking.inter_foot import BalanceIndex
from stancekit.walking.placement import Placement
from stancekit.walking.roles import SIDES
from stancekit.walking.trial import Trial

SIDE_COLOURS = {"left": BLUE, "right": ORANGE}
ARROW_PCT = 12


def balance_curves(figure: Figure, balance: BalanceIndex, trial: Trial) -> None:
    curve, course = figure.subplots(1, 2, sharey=True, width_ratios=[1.7, 1])
    time_s = trial.start_s + trial.cycles.strike / trial.body.rate_hz
    for side, (name, style, symbol) in enumerate(zip(SIDES, ("-", "--"), "os", strict=True)):
        if not (chosen := trial.cycles.side == side).any():
            continue
        curves, colour = balance.curves[chosen], SIDE_COLOURS[name]
        mean = curves.mean(axis=0)
        curve.plot(CYCLE_PCT, mean, style, color=colour, linewidth=1.6, label=f"{name.capitalize()} ({len(curves)})")
        if len(curves) > 1:
            spread = curves.std(axis=0, ddof=1)
            curve.fill_between(CYCLE_PCT, mean - spread, mean + spread, color=colour, alpha=0.15, linewidth=0)
        course.plot(time_s[chosen], balance.means[chosen], symbol, color=colour, markersize=3.5)
    for axes in (curve, course):
        axes.axhline(0, color=GREY, linewidth=0.6, zorder=0)
    curve.set(xlim=(0, 100), xlabel="Gait cycle (%)", ylabel="← behind | D_N | ahead →")
    curve.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
    end_s = trial.start_s + trial.cycles.end.max() / trial.body.rate_hz
    course.set(title="Mean of each cycle", xlabel="Heel strike (s)", xlim=(time_s[0] - 0.5, end_s))


def com_loops(figure: Figure, loops: Mapping[str, Array], *, unit: str, side: str) -> None:
    """Each loop's columns are forward, toward `side`, and up."""
    views = (("From above", 1, 0), ("From the right", 0, 2), ("From behind", 1, 2))
    labels = (f"Forward ({unit})", f"Rightward ({unit})", f"Upward ({unit})")
    reach = 1.15 * max(1e-6, *(np.abs(loop).max() for loop in loops.values()))
    panels = figure.subplots(1, 3)
    for axes, (title, across, upward) in zip(panels, views, strict=True):
        for (name, loop), colour in zip(loops.items(), (INK, ORANGE), strict=False):
            turned = loop * [1, 1 if side == "right" else -1, 1]
            draw_loop(axes, turned[:, across], turned[:, upward], colour=colour, label=name, faint=colour != INK)
        axes.set(title=title, xlabel=labels[across], ylabel=labels[upward], aspect="equal")
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
    if len(loops) > 1:
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper left", ncols=2)


def cyclograms(figure: Figure, angles: Angles, versus: Angles | None) -> None:
    panels = figure.subplots(1, 2, sharey=True)
    for axes, column, label in zip(panels, (0, 2), ("Hip flexion (°)", "Ankle dorsiflexion (°)"), strict=True):
        for shown, faint in ((versus, True), (angles, False)):
            for side, curves in (shown.by_side if shown else {}).items():
                name = None if faint else side.capitalize()
                draw_loop(axes, curves[:, column], curves[:, 1], colour=SIDE_COLOURS[side], label=name, faint=faint)
        axes.set(xlabel=label, title="Knee-ankle" if column else "Hip-knee")
    panels[0].set_ylabel("Knee flexion (°)")
    panels[1].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)


def target_scatter(figure: Figure, placement: Placement) -> None:
    ap_mm, ml_mm, radius_mm = 1000 * placement.ap_m, 1000 * placement.ml_m, 1000 * float(np.median(placement.radius_m))
    reach = 1.1 * max(np.abs(ap_mm).max(), np.abs(ml_mm).max(), 1.5 * radius_mm)
    for axes, side in zip(figure.subplots(1, 2), SIDES, strict=True):
        chosen = placement.is_left == (side == "left")
        axes.add_patch(Circle((0, 0), radius_mm, facecolor="#e7eaee", edgecolor=GREY))
        axes.plot(ml_mm[chosen], ap_mm[chosen], "o", color=SIDE_COLOURS[side], markersize=3, alpha=0.6)
        if chosen.any():
            axes.plot(ml_mm[chosen].mean(), ap_mm[chosen].mean(), "+", color=INK, markersize=13, markeredgewidth=1.8)
        # Lateral is to the left for the left foot, so its axis runs backward and the view is a true one.
        limits, words = (
            ((reach, -reach), "← lateral | ML (mm) | medial →")
            if side == "left"
            else ((-reach, reach), "← medial | ML (mm) | lateral →")
        )
        axes.set(xlim=limits, ylim=(-reach, reach), aspect="equal", xlabel=words)
        axes.set(title=f"{side.capitalize()} foot ({chosen.sum()} steps)", ylabel="← short | AP (mm) | beyond →")


def draw_loop(axes: Axes, x: Array, y: Array, *, colour: str, label: str | None, faint: bool = False) -> None:
    """One cycle: solid in stance, dashed in swing, with a dot at heel strike and an arrow soon after."""
    off, (width, alpha) = int(TOE_OFF_PCT), (0.9, 0.6) if faint else (1.4, 1.0)
    axes.plot(x[: off + 1], y[: off + 1], color=colour, linewidth=width, alpha=alpha, label=label)
    axes.plot(x[off:], y[off:], "--", color=colour, linewidth=width, alpha=alpha)
    if not faint:
        axes.plot(x[0], y[0], "o", color=colour, markersize=5)
        tail, head = ((x[at], y[at]) for at in (ARROW_PCT, ARROW_PCT + 1))
        axes.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0})
