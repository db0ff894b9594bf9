"""The dynamic balance index D_N: where the centre of mass is, seen from the line between the feet."""

from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.walking.body import LEFT, RIGHT, dot, leftward, unit
from stancekit.walking.cycles import Cycles, at, between


@dataclass(frozen=True, eq=False)
class BalanceIndex:
    """`curves` has one row a cycle, from heel strike to heel strike. The pairs are left, then right."""

    curves: Array
    at_strike: tuple[float, float]
    peak: tuple[float, float]

    @property
    def means(self) -> Array:
        """Each cycle's mean over time. Its two ends are the same phase, so each counts half."""
        return np.asarray((self.curves[:, 1:] + self.curves[:, :-1]).mean(axis=1) / 2)


def balance_index(com: Array, left_foot: Array, right_foot: Array, *, foot_length_m: float) -> Array:
    """D_N: the ground distance from the CoM to the line through both feet's centres, over half the foot length.

    It has no unit, and comes from the inter-foot-line paper. Positions are in metres with z up. The paper calls it
    positive "forward" of the line, which here is along up x (right - left). Signing it by the leading foot instead
    would flip it at every step and average to zero.
    """
    ahead = leftward(unit((right_foot - left_foot)[..., :2]))
    return dot((com - left_foot)[..., :2], ahead) / (foot_length_m / 2)


def through_cycles(index: Array, cycles: Cycles) -> BalanceIndex:
    """D_N through each cycle, at each side's heel strike, and at its peak in the step that follows."""
    shares = np.linspace(0, 1, 51)
    own = at(index, between(cycles.strike, cycles.other_strike, shares))
    other = at(index, between(cycles.other_strike, cycles.end, shares))
    # Every cycle holds a step on each foot, so even a single one compares the sides.
    left, right = (np.where((cycles.side == side)[:, None], own, other) for side in (LEFT, RIGHT))
    return BalanceIndex(
        curves=at(index, cycles.even()),
        at_strike=(float(left[:, 0].mean()), float(right[:, 0].mean())),
        peak=(float(left.max(axis=1).mean()), float(right.max(axis=1).mean())),
    )
