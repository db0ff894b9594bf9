"""Intraclass correlations (Shrout and Fleiss 1979; intervals by McGraw and Wong 1996), SEM and MDC."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtri

from stancekit.study.stats.results import ROUNDING, NotEstimable, require_spread

_UPPER_TAIL = 0.975
_BANDS = ((0.75, "excellent"), (0.6, "good"), (0.4, "fair"), (-math.inf, "poor"))
_NORMAL_QUANTILES = {90: 1.645, 95: 1.96}


@dataclass(frozen=True)
class Icc:
    """A coefficient with its 95 % interval. NaN stands where the formula has no value."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Reliability:
    """Of `n` people measured `k` times. Model 2 asks for agreement, and model 3 for consistency.

    `sem` is the root of the residual mean square: for two repeats, the SD of their differences over √2.
    `sem_agreement` also counts a shift that everyone shares, such as learning.
    """

    n: int
    k: int
    icc_1_1: Icc
    icc_1_k: Icc
    icc_2_1: Icc
    icc_2_k: Icc
    icc_3_1: Icc
    icc_3_k: Icc
    sem: float
    sem_agreement: float


def reliability(scores: ArrayLike) -> Reliability:
    """From one row a person and one column a repeat. People who lack a repeat are left out, as `n` shows."""
    table = np.asarray(scores, dtype=float)
    if table.ndim != 2 or table.shape[1] < 2:
        raise NotEstimable("Needs 2 repeats of each person.")
    table = table[np.isfinite(table).all(axis=1)]
    n, k = table.shape
    if n < 2:
        raise NotEstimable("Needs 2 people with every repeat.")
    centred = table - table.mean()
    person, repeat = centred.mean(axis=1, keepdims=True), centred.mean(axis=0)
    people = float(k * (person**2).sum() / (n - 1))
    require_spread(people, table, "People's means")
    repeats = float(n * (repeat**2).sum() / (k - 1))
    error = float(((centred - person - repeat) ** 2).sum() / ((n - 1) * (k - 1)))
    within = (repeats + (n - 1) * error) / n
    one_way = _from_ratio(people, within, k, n - 1, n * (k - 1))
    agreement = _agreement(people, repeats, error, n, k)
    consistency = _from_ratio(people, error, k, n - 1, (n - 1) * (k - 1))
    sem = math.sqrt(error) if error > ROUNDING**2 * people else 0.0
    return Reliability(
        n=n,
        k=k,
        icc_1_1=one_way,
        icc_1_k=_averaged(one_way, k),
        icc_2_1=agreement,
        icc_2_k=_averaged(agreement, k),
        icc_3_1=consistency,
        icc_3_k=_averaged(consistency, k),
        sem=sem,
        sem_agreement=math.sqrt(max(within, error)),
    )


def detectable_change(sem: float, *, confidence_pct: int = 95) -> float:
    """The least difference between two measurements that error alone exceeds only 5 (or 10) times in 100."""
    return _NORMAL_QUANTILES[confidence_pct] * math.sqrt(2) * sem


def icc_band(icc: float) -> str:
    """The word that Noamani 2020 and Whitney 2011 use for an ICC."""
    return next((word for least, word in _BANDS if icc >= least), "poor")


def _from_ratio(people: float, error: float, k: int, df_people: int, df_error: int) -> Icc:
    scales = 1, fdtri(df_people, df_error, _UPPER_TAIL), 1 / fdtri(df_error, df_people, _UPPER_TAIL)
    return Icc(*(float((people - scale * error) / (people + (k - 1) * scale * error)) for scale in scales))


def _agreement(people: float, repeats: float, error: float, n: int, k: int) -> Icc:
    rest = k * repeats + (k * n - k - n) * error
    value = n * (people - error) / (n * people + rest)
    if rest <= ROUNDING**2 * people:
        return Icc(value, value, value)
    from_repeats, from_error = k * value * repeats, (n * (1 + (k - 1) * value) - k * value) * error
    df = (from_repeats + from_error) ** 2 / (from_repeats**2 / (k - 1) + from_error**2 / ((n - 1) * (k - 1)))
    with np.errstate(all="ignore"):  # near 0 degrees of freedom the quantiles overflow
        scales = fdtri(n - 1, df, _UPPER_TAIL), 1 / fdtri(df, n - 1, _UPPER_TAIL)
        return Icc(value, *(float(n * (people - scale * error) / (n * people + scale * rest)) for scale in scales))


def _averaged(single: Icc, k: int) -> Icc:
    """Spearman and Brown's step to the mean of k. Past its pole it would turn a negative value into a high one."""
    return Icc(
        *(
            k * each / (1 + (k - 1) * each) if 1 + (k - 1) * each > 0 else math.nan
            for each in (single.value, single.low, single.high)
        )
    )
