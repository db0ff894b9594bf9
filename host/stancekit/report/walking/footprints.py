"""A few steps from above, with the inter-foot line and the centre of mass."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from stancekit.model.arrays import Array
from stancekit.report.svg import GREY, INK
from stancekit.report.walking.figures import SIDE_COLOURS
from stancekit.signals.runs import runs
from stancekit.walking.body import LEFT, RIGHT, dot, leftward, unit
from stancekit.walking.cycles import Cycles, at
from stancekit.walking.roles import SIDES
from stancekit.walking.trial import Trial

MAX_CYCLES = 2
LINES_PER_STEP = 6


def footprints(figure: Figure, trial: Trial) -> None:
    assert trial.course is not None
    body, chosen = trial.body, _successive(trial.cycles)
    cycles, forward = trial.cycles[chosen], unit(trial.course.forward[chosen].sum(axis=0))
    first, last = cycles.strike[0], cycles.end[-1]
    belt_m_frame = trial.course.belt_m_s[chosen].mean() / body.rate_hz
    origin = at(body.com, np.array(first))[:2]

    def on_walkway(track: Array, frames: Array) -> Array:
        ground = at(track, frames)[..., :2] - origin
        return np.stack([ground @ forward + belt_m_frame * (frames - first), ground @ leftward(forward)], axis=-1)

    axes = figure.subplots()
    prints = [(1 - cycles.side[0], first), *zip(cycles.side, cycles.mid_stance, strict=True)]
    prints += [(1 - cycles.side[-1], (cycles.off[-1] + last) / 2), (cycles.side[-1], last)]
    labelled = set()
    for side, frame in prints:
        heel, toe = (on_walkway(body.pairs[part][side], np.array(frame)) for part in ("heel", "toe"))
        heel = toe - unit(toe - heel) * body.foot_length_m  # a lifted heel would shorten the print
        label = None if side in labelled else f"{SIDES[side].capitalize()} foot"
        axes.add_patch(Polygon(_outline(heel, toe), color=SIDE_COLOURS[SIDES[side]], alpha=0.35, lw=0, label=label))
        labelled.add(side)

    frames = np.linspace(first, last, LINES_PER_STEP * (len(cycles) + 1) + 1)
    left, right, com = (on_walkway(track, frames) for track in (body.feet[LEFT], body.feet[RIGHT], body.com))
    along = unit(right - left)
    nearest = left + dot(com - left, along)[:, None] * along
    lines = list(np.stack([left, right], axis=1))
    axes.add_collection(LineCollection(lines, colors=GREY, linewidths=0.6, label="Inter-foot line"))
    axes.add_collection(LineCollection(list(np.stack([com, nearest], axis=1)), colors=INK, linewidths=1.6))
    axes.plot(*on_walkway(body.com, np.linspace(first, last, 200)).T, ":", color=INK, linewidth=0.8)
    axes.plot(*com.T, "o", color=INK, markersize=3, label="Centre of mass")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="Walking direction (m) →", ylabel="← right | ML (m) | left →")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0)


def _successive(cycles: Cycles) -> slice:
    """Up to MAX_CYCLES overlapping cycles from the middle of the longest unbroken series."""
    linked = runs(cycles.strike[1:] == cycles.other_strike[:-1])
    first, last = max(linked, key=lambda run: run[1] - run[0], default=(0, 0))
    count = min(last - first + 1, MAX_CYCLES)
    start = (first + last + 1 - count) // 2
    return slice(start, start + count)


def _outline(heel: Array, toe: Array) -> Array:
    """An egg shape, wider at the front."""
    turn = np.linspace(0, 2 * np.pi, 40)
    along, across = (1 + np.cos(turn)) / 2, np.sin(turn) * (0.19 + 0.05 * np.cos(turn))
    return np.asarray(heel + np.outer(along, toe - heel) + np.outer(across, leftward(toe - heel)))
