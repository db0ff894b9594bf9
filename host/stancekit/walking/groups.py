"""D_N curves across people, as in figure 3 of the inter-foot-line paper."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import stats
from statsmodels.nonparametric.smoothers_lowess import lowess

from stancekit.model.arrays import Array, Mask
from stancekit.model.errors import InputError

ALPHA = 0.05
LOESS_SPAN = 0.1  # of the cycle; the paper does not state its own


@dataclass(frozen=True, eq=False)
class GroupCurve:
    """`people` has one smoothed curve a row."""

    people: Array

    @property
    def mean(self) -> Array:
        return np.asarray(self.people.mean(axis=0))

    @property
    def sd(self) -> Array:
        """NaN for a single person."""
        return np.asarray(self.people.std(axis=0, ddof=1)) if len(self.people) > 1 else self.mean * np.nan


@dataclass(frozen=True, eq=False)
class PointwiseTest:
    """Welch's t and the natural logarithm of its p at each point. `ln_limit` is the Bonferroni line."""

    t: Array
    ln_p: Array
    ln_limit: float

    @property
    def significant(self) -> Mask:
        return self.ln_p < self.ln_limit


def lower_side_first(left: Array | None, right: Array | None) -> Array:
    """Of a person's mean left and right D_N cycles, the one that starts lower.

    Most people are lopsided, some one way and some the other, and a plain average would hide that. A side
    without a cycle is taken as the other's, half a cycle on.
    """
    sides = [curve for curve in (left, right) if curve is not None]
    if len(sides) == 1:
        half = len(sides[0]) // 2
        sides.append(np.r_[sides[0][half:], sides[0][1 : half + 1]])
    return min(sides, key=lambda curve: curve[0])


def loess(curve: Array) -> Array:
    """Local linear regression with tricube weights. The cycle repeats, so its ends are smoothed like its middle."""
    neighbours = max(round(LOESS_SPAN * len(curve)) | 1, 3)
    # A mean cycle need not close exactly, so its copies are shifted to join it.
    drift = curve[-1] - curve[0]
    joined = np.r_[curve[-1 - neighbours : -1] - drift, curve, curve[1 : neighbours + 1] + drift]
    places = np.arange(len(joined), dtype=float)
    fitted = lowess(joined, places, frac=neighbours / len(joined), it=0, return_sorted=False)
    return np.asarray(fitted[neighbours : neighbours + len(curve)])


def group_curve(curves: Array) -> GroupCurve:
    """Smooth each person's aligned curve, one a row."""
    return GroupCurve(np.array([loess(curve) for curve in curves]))


def pointwise_welch(first: GroupCurve, second: GroupCurve, *, comparisons: int = 1) -> PointwiseTest:
    """Welch's test at each point. As in the paper, the line corrects for the `comparisons` but not for the points."""
    if min(len(first.people), len(second.people)) < 2:
        raise InputError("Welch's test needs at least two people in each group.")
    counts = np.array([[len(first.people)], [len(second.people)]])
    squared_errors = np.array([first.sd, second.sd]) ** 2 / counts
    squared_errors[:, squared_errors.sum(axis=0) < 1e-24] = np.nan  # identical curves leave nothing to test
    total = squared_errors.sum(axis=0)
    t = (first.mean - second.mean) / np.sqrt(total)
    freedom = total**2 / (squared_errors**2 / (counts - 1)).sum(axis=0)
    return PointwiseTest(t, math.log(2) + stats.t.logsf(np.abs(t), freedom), math.log(ALPHA / comparisons))
