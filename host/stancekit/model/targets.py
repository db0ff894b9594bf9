"""The stepping targets of Mohammadzada 2022."""

import math
import random
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stancekit.model.arrays import Array, Mask
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding
from stancekit.model.ranges import require_range

STEP_LENGTH_M = 0.8
STEP_WIDTH_M = 0.25
SHARES = (0.4, 0.8)
DIAMETER_M = 0.1
LEAD_IN_M = 2.6  # over two of the longest strides
MAX_DURATION_S = 7200.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Targets:
    """One row a target: where its centre is at `time_s`, and the speed at which it comes toward the walker."""

    is_left: Mask
    forward_m: Array
    left_m: Array
    speed_m_s: Array
    time_s: Array
    diameter_m: Array
    source: str = "generated targets"
    findings: tuple[Finding, ...] = ()

    def forward_at(self, time_s: float, rows: NDArray[np.intp] | slice = slice(None)) -> Array:
        """Where the targets in `rows` are at a time on their own clock."""
        return np.asarray(self.forward_m[rows] - self.speed_m_s[rows] * (time_s - self.time_s[rows]))

    def along_belt_m(self) -> Array:
        """Each target's place on the belt or the floor, from an arbitrary zero, however the speed varies."""
        order = np.argsort(self.time_s, kind="stable")
        travel_m = np.empty(len(order))
        travel_m[order] = np.cumsum(self.speed_m_s[order] * np.diff(self.time_s[order], prepend=self.time_s.min()))
        return self.forward_m + travel_m


def make_targets(
    *,
    speed_m_s: float,
    duration_s: float = 180.0,
    seed: int = 0,
    step_length_m: float = STEP_LENGTH_M,
    step_width_m: float = STEP_WIDTH_M,
) -> Targets:
    """Alternate targets, right first, with steps uniform over 40 to 80 % of `step_length_m` and `step_width_m`.

    Independent widths would wander off the belt. So each width's distance from the mean is drawn freely, and it
    is wider or narrower, whichever keeps the target nearer its lane: widths stay uniform, and each foot keeps to
    its side. One seed gives one sequence on every system.
    """
    require_range("--speed", speed_m_s, (0.05, 3.0), "metres a second")
    require_range("--duration", duration_s, (1.0, MAX_DURATION_S), "seconds")
    require_range("--step-length", step_length_m, (0.1, 1.5), "metres")
    require_range("--step-width", step_width_m, (0.05, 0.6), "metres")
    if seed < 0:
        raise InputError(f"--seed is {seed}. Give a whole number, 0 or more.")
    chance, (low, high) = random.Random(seed), SHARES
    lane_m, spread_m = step_width_m * (low + high) / 4, step_width_m * (high - low) / 2
    forward_m, outside_m = [LEAD_IN_M], [spread_m * (chance.random() - 0.5)]
    while forward_m[-1] < LEAD_IN_M + speed_m_s * duration_s:
        forward_m.append(forward_m[-1] + step_length_m * (low + (high - low) * chance.random()))
        outside_m.append(math.copysign(spread_m * chance.random(), outside_m[-1]) - outside_m[-1])
    count = len(forward_m)
    is_left = np.arange(count) % 2 == 1
    return Targets(
        is_left=is_left,
        forward_m=np.round(forward_m, 4),
        left_m=np.round((lane_m + np.array(outside_m)) * np.where(is_left, 1, -1), 4),
        speed_m_s=np.full(count, float(speed_m_s)),
        time_s=np.zeros(count),
        diameter_m=np.full(count, DIAMETER_M),
    )
