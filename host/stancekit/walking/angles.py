"""Hip, knee and ankle angles through the cycle, for cyclograms."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.walking.body import LEFT, RIGHT, Body, dot, length, unit
from stancekit.walking.cycles import Cycles, at
from stancekit.walking.progression import Progression
from stancekit.walking.roles import SIDES

JOINTS = ("hip", "knee", "ankle")
HIP_BEHIND, HIP_BELOW = 0.19, 0.30  # from the ASIS, in distances between the two ASIS (Bell 1990)


@dataclass(frozen=True, eq=False)
class Angles:
    """Each side's mean (101, 3) hip, knee and ankle flexion in degrees, centred, with toe-off at 60 %."""

    source: str
    by_side: Mapping[str, Array]


def mean_angles(body: Body, cycles: Cycles, course: Progression, from_file: Array | None) -> Angles | None:
    """From the file's (2, frames, 3) angles if it has them for these cycles, else from markers, else None."""
    frames = cycles.anchored()
    if from_file is not None and (means := _means(cycles.own(from_file, frames), cycles)):
        return Angles("file", means)
    if {"knee", "ankle"} <= body.pairs.keys() and (means := _means(_from_markers(body, cycles, course), cycles)):
        return Angles("markers", means)
    return None


def enclosed_area(x: Array, y: Array) -> float:
    """The net area of a closed loop, by the shoelace formula. The two lobes of a figure of eight cancel."""
    return float(abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2)


def _means(angles: Array, cycles: Cycles) -> dict[str, Array]:
    whole = np.isfinite(angles).all(axis=(1, 2))
    means = {
        name: angles[chosen].mean(axis=0)
        for side, name in enumerate(SIDES)
        if (chosen := whole & (cycles.side == side)).any()
    }
    return {name: mean - mean.mean(axis=0) for name, mean in means.items()}


def _from_markers(body: Body, cycles: Cycles, course: Progression) -> Array:
    """Angles between the segments, seen from the side. Their offsets are arbitrary, and centring removes them."""
    frames = cycles.anchored()

    def side_view(points: Array) -> Array:
        return np.stack([dot(points[..., :2], course.forward[:, None]), points[..., 2]], axis=-1)

    def pitch(vectors: Array) -> Array:
        return np.arctan2(vectors[..., 1], vectors[..., 0])

    asis, knee, ankle, heel, toe = (
        side_view(cycles.own(body.pairs[part], frames)) for part in ("asis", "knee", "ankle", "heel", "toe")
    )
    ahead = unit(side_view(at(body.front - body.back, frames)))
    below = ahead[..., ::-1] * [1, -1]
    width_m = np.nanmedian(length(body.pairs["asis"][LEFT] - body.pairs["asis"][RIGHT]))
    hip = asis + width_m * (HIP_BELOW * below - HIP_BEHIND * ahead)
    # The leg's segments hang down, so they are turned to point forward, away from where the angle wraps.
    thigh, shank = (pitch(segment[..., ::-1] * [-1, 1]) for segment in (knee - hip, ankle - knee))
    return np.degrees(np.stack([thigh - pitch(ahead), thigh - shank, pitch(toe - heel) - shank], axis=-1))
