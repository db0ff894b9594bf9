"""Tukey-Kramer comparisons of every pair."""

import math
from collections.abc import Mapping
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stancekit.study.stats.results import NotEstimable, Pair, complete_rows, present, require_spread

_NODES, _WEIGHTS = special.roots_legendre(160)
_Z, _Z_WEIGHTS = special.roots_legendre(96)


def tukey_kramer(samples: Mapping[str, ArrayLike]) -> list[Pair]:
    """Between independent groups of any sizes, on their pooled variance. `statistic` is the studentized range."""
    groups = {name: values for name, sample in samples.items() if len(values := present(sample))}
    df = sum(map(len, groups.values())) - len(groups)
    if len(groups) < 2 or df < 1:
        raise NotEstimable("Needs 2 groups, and 2 people in one of them.")
    variance = float(sum(len(values) * values.var() for values in groups.values()) / df)
    require_spread(variance, np.concatenate(list(groups.values())))
    return [
        _pair(a, b, float(x.mean() - y.mean()), variance * (1 / len(x) + 1 / len(y)), len(groups), df)
        for (a, x), (b, y) in combinations(groups.items(), 2)
    ]


def tukey_repeated(conditions: Mapping[str, ArrayLike]) -> list[Pair]:
    """Between conditions of the same people, given in the same order.

    Each pair has its own error term and uses everyone who has both, since sway varies far more in hard
    conditions than in easy ones. A pair that fewer than 2 people have, or that never differs, is absent.
    """
    pairs = []
    for (a, x), (b, y) in combinations(conditions.items(), 2):
        both = complete_rows(x, y)
        differences = both[:, 0] - both[:, 1]
        if len(both) > 1 and not np.allclose(differences, differences[0], rtol=1e-9, atol=0):
            variance = float(differences.var(ddof=1) / len(both))
            pairs.append(_pair(a, b, float(differences.mean()), variance, len(conditions), len(both) - 1))
    if not pairs:
        raise NotEstimable("Needs 2 people who differ, with 2 conditions each.")
    return pairs


def _pair(a: str, b: str, difference: float, variance: float, means: int, df: int) -> Pair:
    t = abs(difference) / math.sqrt(variance)
    p = unadjusted = float(2 * special.stdtr(df, -t))
    if means > 2:
        p = _studentized_range_sf(t * math.sqrt(2), means, df)
        p = min(max(p, unadjusted), unadjusted * math.comb(means, 2))  # the integral loses the far tail
    return Pair(a, b, difference, t * math.sqrt(2), df, p)


def _studentized_range_sf(q: float, means: int, df: int) -> float:
    """SciPy's double integral on a fixed grid. Its own adaptive one took a seventh of a whole study's time."""
    low, high = np.log(special.chdtri(df, [1 - 1e-13, 1e-13]) / df) / 2
    scale = np.exp(low + (high - low) * (_NODES + 1) / 2)
    chances = _WEIGHTS * np.exp(df * (np.log(scale) + (1 - scale**2) / 2))
    z = 8 * _Z
    within = (special.ndtr(z + q * scale[:, None]) - special.ndtr(z)) ** (means - 1) @ (_Z_WEIGHTS * np.exp(-z * z / 2))
    return 1 - float(chances @ within / chances.sum()) * 8 * means / math.sqrt(2 * math.pi)
