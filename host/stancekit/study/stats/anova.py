"""Noamani's method: checks, then a factorial ANOVA that takes every row as independent."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import stdtr
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.diagnostic import lilliefors

from stancekit.study.stats.coding import factorial_design, term_name, varying, wald
from stancekit.study.stats.results import ALPHA, Effect, NotEstimable, Pair, require_spread

MIN_FOR_CHECKS = 3  # two values lie equally far from their mean, which leaves Levene's test no error term


@dataclass(frozen=True)
class Assumptions:
    """Kolmogorov-Smirnov on the residuals, with Lilliefors's p, and Levene's test about the cell means."""

    ks_statistic: float
    ks_p: float
    levene_statistic: float
    levene_p: float

    @property
    def met(self) -> bool:
        return self.ks_p >= ALPHA and self.levene_p >= ALPHA


def check_assumptions(frame: pd.DataFrame, *, value: str, factors: Sequence[str]) -> Assumptions:
    """Lilliefors's p is used because the mean and SD come from the data: the plain test would hardly ever reject."""
    cells = [cell.to_numpy(float) for _, cell in frame.dropna(subset=[value]).groupby(list(factors))[value]]
    if len(cells) < 2 or min(map(len, cells)) < MIN_FOR_CHECKS:
        raise NotEstimable(f"Needs {MIN_FOR_CHECKS} people in every cell.")
    residuals = [cell - cell.mean() for cell in cells]
    require_spread(float(sum(np.abs(each).var() for each in residuals)), np.concatenate(cells))
    ks_statistic, ks_p = lilliefors(np.concatenate(residuals))
    levene = stats.levene(*cells, center="mean")
    return Assumptions(float(ks_statistic), float(ks_p), float(levene.statistic), float(levene.pvalue))


def factorial_anova(frame: pd.DataFrame, *, value: str, factors: Sequence[str]) -> list[Effect]:
    """Every main effect and interaction, by type III sums of squares. A factor with one level is skipped."""
    rows = frame.dropna(subset=[value, *factors])
    if not (used := varying(rows, factors)):
        raise NotEstimable("Needs 2 groups or 2 conditions.")
    design, values = factorial_design(rows, used), rows[value].to_numpy(float)
    if len(rows) <= design.matrix.shape[1]:
        raise NotEstimable("Needs more than 1 person in a cell.")
    fit = OLS(values, design.matrix).fit()
    require_spread(fit.scale, values, "Within the cells, the values")
    effects = []
    for term, columns in design.columns.items():
        if term:
            squares, df = wald(fit.params, fit.normalized_cov_params, columns), columns.stop - columns.start
            f = float(squares / df / fit.scale)
            p = float(stats.f.sf(f, df, fit.df_resid))
            effects.append(Effect(term_name(term), f, df, float(fit.df_resid), p, float(squares / (squares + fit.ssr))))
    return effects


def bonferroni_pairs(frame: pd.DataFrame, *, value: str, factors: Sequence[str], compare: Sequence[str]) -> list[Pair]:
    """t tests between the marginal means of the `compare` factors, on the ANOVA's error term."""
    rows = frame.dropna(subset=[value, *factors])
    cells = defaultdict(list)
    for *levels, each in zip(*(rows[name].tolist() for name in (*compare, *factors, value)), strict=True):
        cells[tuple(levels)].append(each)
    if (df := len(rows) - len(cells)) < 1:
        raise NotEstimable("Needs more than 1 person in a cell.")
    variance = sum(len(values) * float(np.var(values)) for values in cells.values()) / df
    require_spread(variance, rows[value].to_numpy(float), "Within the cells, the values")
    by_margin = defaultdict(list)
    for key, values in cells.items():
        by_margin[", ".join(map(str, key[: len(compare)]))].append(values)
    margins = {
        name: (np.mean([np.mean(cell) for cell in own]), variance * sum(1 / len(cell) for cell in own) / len(own) ** 2)
        for name, own in by_margin.items()
    }
    pairs = list(combinations(margins, 2))
    results = []
    for a, b in pairs:
        difference = float(margins[a][0] - margins[b][0])
        t = difference / float(np.sqrt(margins[a][1] + margins[b][1]))
        p = min(1.0, float(2 * len(pairs) * stdtr(df, -abs(t))))
        results.append(Pair(a, b, difference, t, float(df), p))
    return results
