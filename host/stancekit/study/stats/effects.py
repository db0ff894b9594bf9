"""Effect sizes."""

import numpy as np
from numpy.typing import ArrayLike

from stancekit.study.stats.results import NotEstimable, present, require_spread

_BANDS = ((2.0, "huge"), (1.2, "very large"), (0.8, "large"), (0.5, "medium"), (0.2, "small"), (0.0, "very small"))


def cohens_d(a: ArrayLike, b: ArrayLike) -> float:
    """The mean of `a` minus that of `b`, over the pooled standard deviation.

    For paired values too the divisor is that of the scores, not of their differences,
    so that sizes between conditions compare with sizes between groups.
    """
    first, second = present(a), present(b)
    if min(len(first), len(second)) < 2:
        raise NotEstimable("Needs 2 people on each side.")
    pooled = (len(first) * first.var() + len(second) * second.var()) / (len(first) + len(second) - 2)
    require_spread(pooled, np.concatenate([first, second]))
    return float((first.mean() - second.mean()) / np.sqrt(pooled))


def hedges_g(d: float, n_a: int, n_b: int) -> float:
    """Cohen's d without its upward bias in small samples."""
    return d * (1 - 3 / (4 * (n_a + n_b) - 9))


def effect_band(d: float) -> str:
    """The word that Noamani 2020 uses for a Cohen's d."""
    return next(word for least, word in _BANDS if abs(d) >= least)
