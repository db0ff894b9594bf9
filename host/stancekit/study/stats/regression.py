"""Whitney's regression of one measure on another, with a covariate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.regression.linear_model import OLS

from stancekit.study.stats.results import NotEstimable, complete_rows, require_spread


@dataclass(frozen=True)
class Regression:
    """`r_squared` is the share of variance that the predictor and the covariate explain together."""

    n: int
    r_squared: float
    intercept: float
    slope: float
    slope_p: float
    covariate_slope: float | None = None
    covariate_p: float | None = None


def regress(outcome: ArrayLike, predictor: ArrayLike, covariate: ArrayLike | None = None) -> Regression:
    """Least squares on the people who have every value."""
    rows = complete_rows(outcome, predictor, *([] if covariate is None else [covariate]))
    if len(rows) <= rows.shape[1]:
        raise NotEstimable(f"Needs {rows.shape[1] + 1} people with every value.")
    for column in rows.T:
        require_spread(float(column.var()), column)
    design = np.column_stack([np.ones(len(rows)), rows[:, 1:]])
    if np.linalg.matrix_rank(design / np.linalg.norm(design, axis=0)) < design.shape[1]:
        raise NotEstimable("The covariate follows the predictor exactly.")
    with np.errstate(divide="ignore", invalid="ignore"):  # a perfect fit has no error to divide by
        fit = OLS(rows[:, 0], design).fit()
        tests = [float(number) for pair in zip(fit.params[1:], fit.pvalues[1:], strict=True) for number in pair]
    return Regression(len(rows), float(fit.rsquared), float(fit.params[0]), *tests)
