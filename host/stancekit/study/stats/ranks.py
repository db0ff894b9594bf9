"""Tests on ranks and counts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from stancekit.model.arrays import Array
from stancekit.study.stats.results import Effect, NotEstimable, Pair, complete_rows, present

MAX_EXACT_SPEARMAN = 8
MAX_EXACT_SIGNED_RANK = 50


@dataclass(frozen=True)
class RankTest:
    """A two-sided test on `n` people. No data of this size could give a p below `smallest_p`."""

    statistic: float
    n: int
    p: float
    smallest_p: float


@dataclass(frozen=True)
class ChiSquare:
    """Pearson's test without continuity correction. `fisher_p` is the exact test of a 2 × 2 table."""

    statistic: float
    df: int
    p: float
    smallest_expected: float
    fisher_p: float | None


def signed_rank(a: ArrayLike, b: ArrayLike) -> RankTest:
    """Wilcoxon's paired test, without the pairs that are equal. `statistic` sums the ranks where `a` exceeds `b`."""
    both = complete_rows(a, b)
    # Rounded so that differences which are equal on paper are tied here too.
    differences = np.array([float(f"{difference:.10g}") for difference in both[:, 0] - both[:, 1] if difference])
    if len(differences) < 2:
        raise NotEstimable("Needs 2 people whose values differ.")
    ranks = stats.rankdata(np.abs(differences))
    positive = float(ranks[differences > 0].sum())
    exact = len(ranks) <= MAX_EXACT_SIGNED_RANK
    p = _exact_signed_rank_p(ranks, positive) if exact else float(stats.wilcoxon(differences).pvalue)
    return RankTest(positive, len(differences), p, 2.0 ** (1 - len(differences)))


def rank_sum(a: ArrayLike, b: ArrayLike) -> RankTest:
    """Wilcoxon's test of two groups. `statistic` is Mann and Whitney's U of `a`."""
    first, second = _samples({"a": a, "b": b}).values()
    test, n = stats.mannwhitneyu(first, second), len(first) + len(second)
    return RankTest(float(test.statistic), n, float(test.pvalue), min(1.0, 2 / math.comb(n, len(first))))


def spearman(x: ArrayLike, y: ArrayLike) -> RankTest:
    """`statistic` is rho. Up to 8 people the p is exact, since the usual one gives 0 for any perfect order."""
    both = complete_rows(x, y)
    if len(both) < 3:
        raise NotEstimable("Needs 3 people with both values.")
    if not np.ptp(both, axis=0).all():
        raise NotEstimable("One of the two is the same for everyone.")
    test = stats.spearmanr(both[:, 0], both[:, 1])
    p = float(test.pvalue)
    if len(both) <= MAX_EXACT_SPEARMAN:
        first, second = (stats.rankdata(both, axis=0) - (len(both) + 1) / 2).T
        p = float(np.mean(np.abs(first[_orders(len(both))] @ second) >= abs(first @ second)))
    return RankTest(float(test.statistic), len(both), p, 2 / math.factorial(len(both)))


def chi_square(counts: ArrayLike) -> ChiSquare:
    """Whether the rows of a table of counts share one distribution. Empty rows and columns are ignored."""
    table = np.asarray(counts, dtype=int)
    table = table[table.any(axis=1)][:, table.any(axis=0)]
    if min(table.shape) < 2:
        raise NotEstimable("Needs 2 groups and 2 categories.")
    test = stats.chi2_contingency(table, correction=False)
    fisher_p = float(stats.fisher_exact(table).pvalue) if table.shape == (2, 2) else None
    return ChiSquare(
        float(test.statistic), int(test.dof), float(test.pvalue), float(test.expected_freq.min()), fisher_p
    )


def kruskal_wallis(samples: Mapping[str, ArrayLike], *, term: str = "group") -> Effect:
    groups = _samples(samples)
    test = stats.kruskal(*groups.values())
    return Effect(term, float(test.statistic), len(groups) - 1, None, float(test.pvalue))


def dunn_pairs(samples: Mapping[str, ArrayLike]) -> list[Pair]:
    """Dunn's z between mean ranks, Bonferroni-adjusted. `difference` is that of the medians."""
    groups = _samples(samples)
    ranks = stats.rankdata(np.concatenate(list(groups.values())))
    ends = np.cumsum([len(values) for values in groups.values()])
    mean_ranks = {name: each.mean() for name, each in zip(groups, np.split(ranks, ends[:-1]), strict=True)}
    pairs = []
    for (a, x), (b, y) in combinations(groups.items(), 2):
        z = float((mean_ranks[a] - mean_ranks[b]) / np.sqrt(ranks.var(ddof=1) * (1 / len(x) + 1 / len(y))))
        p = min(1.0, math.erfc(abs(z) / math.sqrt(2)) * math.comb(len(groups), 2))
        pairs.append(Pair(a, b, float(np.median(x) - np.median(y)), z, None, p))
    return pairs


def _samples(samples: Mapping[str, ArrayLike]) -> dict[str, Array]:
    groups = {name: values for name, sample in samples.items() if len(values := present(sample))}
    if len(groups) < 2:
        raise NotEstimable("Needs values on 2 sides.")
    if not np.ptp(np.concatenate(list(groups.values()))):
        raise NotEstimable("The values do not vary.")
    return groups


def _exact_signed_rank_p(ranks: Array, positive: float) -> float:
    """The distribution of the sum over all signs. SciPy's exact one does not allow for ties."""
    chances = np.ones(1)
    for doubled in np.rint(2 * ranks).astype(int):
        chances = (np.append(chances, np.zeros(doubled)) + np.append(np.zeros(doubled), chances)) / 2
    smaller = round(2 * min(positive, float(ranks.sum()) - positive))
    return min(1.0, float(2 * chances[: smaller + 1].sum()))


@cache
def _orders(count: int) -> NDArray[np.intp]:
    return np.array(list(permutations(range(count))), dtype=np.intp)
