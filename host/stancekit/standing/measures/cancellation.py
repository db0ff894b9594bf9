"""The cancellation index (Kato 2014; Noamani 2020)."""

import math
from dataclasses import dataclass, field

from stancekit.model.arrays import Array
from stancekit.standing.body.proportions import Proportions


@dataclass(frozen=True)
class Cancellation:
    """`index` is 1 for unrelated segments, above 1 in anti-phase and below 1 in phase.

    `amplitude_ratio` is the trunk's part in COM acceleration over the leg's. The index stays near 1 when
    either part dominates, whatever their `correlation`. `weights` are in proportion to k1 and k2, and
    `least_variance` is the smaller of the index's two variances, which noise disturbs first. `parts` are the leg's
    and the trunk's in the COM's acceleration, sample by sample.
    """

    index: float
    correlation: float
    amplitude_ratio: float
    weights: tuple[float, float]
    least_variance: float
    parts: tuple[Array, Array] = field(repr=False, compare=False, kw_only=True)


def cancellation(trunk_rad_s2: Array, leg_rad_s2: Array, *, proportions: Proportions | None = None) -> Cancellation:
    """How far the segments' sagittal angular accelerations cancel in COM acceleration = k1 leg + k2 trunk.

    CI = sqrt((k1² var(leg) + k2² var(trunk)) / var(k1 leg + k2 trunk)), with angles from the vertical. The
    equation is reconstructed from Noamani's description, so the paper's values may not compare.
    """
    weights = (proportions or Proportions()).first_moments
    leg, trunk = weights[0] * leg_rad_s2, weights[1] * trunk_rad_s2
    leg_variance, trunk_variance = float(leg.var()), float(trunk.var())
    total_variance = float((leg + trunk).var())
    separate_variance = leg_variance + trunk_variance
    product = math.sqrt(leg_variance * trunk_variance)
    return Cancellation(
        index=math.sqrt(separate_variance / total_variance) if total_variance else math.nan,
        correlation=(total_variance - separate_variance) / (2 * product) if product else math.nan,
        amplitude_ratio=math.sqrt(trunk_variance / leg_variance) if leg_variance else math.nan,
        weights=weights,
        least_variance=min(separate_variance, total_variance),
        parts=(leg, trunk),
    )
