"""The loop that the centre of mass draws in a gait cycle (Mohammadzada 2022)."""

import numpy as np

from stancekit.model.arrays import Array
from stancekit.walking.body import Body, dot, length
from stancekit.walking.cycles import Cycles, at
from stancekit.walking.progression import Progression

AXES = ("ap", "ml", "v")
COMBINATIONS = {
    "_".join(AXES[axis] for axis in axes): list(axes) for axes in ((0,), (1,), (2,), (0, 1), (0, 2), (1, 2), (0, 1, 2))
}


def com_trajectory(body: Body, cycles: Cycles, course: Progression, side: int) -> Array:
    """The mean (101, 3) path of one side's cycles in metres, about its own mean, with toe-off at 60 %.

    Its columns are forward, toward that side, and up. The paper has only treadmill walks; overground, each cycle's
    steady progress is taken out.
    """
    chosen = cycles.side == side
    frames = cycles[chosen].anchored()
    path = at(body.com, frames)
    ground = path[..., :2] - path[:, :1, :2]
    if not course.on_treadmill:
        elapsed = (frames - frames[:, :1]) / (frames[:, -1:] - frames[:, :1])
        ground = ground - elapsed[..., None] * ground[:, -1:]
    outward = (course.left * cycles.outward[:, None])[chosen]
    parts = dot(ground, course.forward[chosen, None]), dot(ground, outward[:, None]), path[..., 2]
    mean = np.stack(parts, axis=-1).mean(axis=0)
    return np.asarray(mean - mean.mean(axis=0))


def trajectory_lengths(trajectory: Array) -> dict[str, float]:
    """C, the summed distance between successive points, in each combination of axes (equations 1 and 2)."""
    return {name: float(length(np.diff(trajectory[:, axes], axis=0)).sum()) for name, axes in COMBINATIONS.items()}


def mean_distances(first: Array, second: Array) -> dict[str, float]:
    """D, the mean distance between two trajectories' matching points, in each combination (equations 3 and 4)."""
    return {name: float(length((first - second)[:, axes]).mean()) for name, axes in COMBINATIONS.items()}
