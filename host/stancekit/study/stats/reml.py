"""A linear mixed model with independent variance components, by restricted maximum likelihood (REML).

statsmodels' MixedLM gives the same estimates, and the tests compare the two. It loops over the people in Python,
which takes seconds for each measure of a large study, and its covariance fails where a variance is zero.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from stancekit.model.arrays import Array
from stancekit.study.stats.results import NotEstimable

MIN_ERROR_VARIANCE = 1e-8  # with less, the random effects explain everything
_SEARCH_LIMIT = 12.0  # lets a random effect's SD reach sinh(12), or 80,000, times the error's


def fit_reml(values: Array, design: Array, person: NDArray[np.intp], random: Sequence[slice]) -> tuple[Array, Array]:
    """The fixed effects and their covariance, for values that are scaled to a residual SD of about 1.

    Each of `random` picks columns of `design` whose coefficients vary between people with one variance. A person's
    values then have the covariance σ² (I + Σ θ Z Zᵀ), and only the ratios θ have to be searched for.
    """
    stacked = _by_person(np.column_stack([design, values]), person)
    shared = np.array([stacked[..., columns] @ stacked[..., columns].transpose(0, 2, 1) for columns in random])
    df_error = len(values) - design.shape[1]

    def whiten(position: Array) -> tuple[Array, float]:
        """The R of the decorrelated design and values, and the log determinant of the correlation's root."""
        roots = np.linalg.cholesky(np.eye(stacked.shape[1]) + np.tensordot(np.sinh(position) ** 2, shared, 1))
        triangle = np.linalg.qr(np.linalg.solve(roots, stacked).reshape(-1, stacked.shape[2]), mode="r")
        return np.asarray(triangle), float(np.log(np.diagonal(roots, axis1=1, axis2=2)).sum())

    def minus_log_likelihood(position: Array) -> float:
        triangle, log_determinant = whiten(position)
        logs = np.log(np.abs(np.diagonal(triangle)))
        return float(log_determinant + logs[:-1].sum() + df_error * logs[-1])

    # Gradient methods stall, or stop short and claim success, when a variance is near zero.
    search = minimize(
        minus_log_likelihood,
        np.ones(len(random)),
        method="Nelder-Mead",
        bounds=[(-_SEARCH_LIMIT, _SEARCH_LIMIT)] * len(random),
        options={"xatol": 1e-5, "maxiter": 1000},
    )
    triangle, _ = whiten(search.x)
    error_variance = triangle[-1, -1] ** 2 / df_error
    if not (search.success and error_variance > MIN_ERROR_VARIANCE):
        raise NotEstimable("The model did not converge.")
    inverse = np.linalg.inv(triangle[:-1, :-1])
    return np.asarray(inverse @ triangle[:-1, -1]), np.asarray(error_variance * inverse @ inverse.T)


def _by_person(rows: Array, person: NDArray[np.intp]) -> Array:
    """One block of rows for each person. Rows of zeros fill the gaps, and add nothing to the likelihood."""
    order, counts = np.argsort(person, kind="stable"), np.bincount(person)
    stacked = np.zeros((len(counts), counts.max(), rows.shape[1]))
    stacked[np.arange(counts.max()) < counts[:, None]] = rows[order]
    return stacked
