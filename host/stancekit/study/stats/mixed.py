"""A linear mixed model, in which a person's conditions are not independent."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from statsmodels.regression.mixed_linear_model import MixedLM, VCSpec

from stancekit.arrays import Array
from stancekit.study.stats.coding import Design, factorial_design, term_name, wald
from stancekit.study.stats.repeated import Layout, f_test, stratum_tests
from stancekit.study.stats.results import Effect, NotEstimable, require_spread


def mixed_model(
    frame: pd.DataFrame, *, value: str, subject: str, within: Sequence[str], between: str | None = None
) -> list[Effect]:
    """Type III F tests of every fixed effect, keeping the people who lack some conditions.

    Each person has a random level and, with several `within` factors, a random response to each of them.
    Complete data have an exact solution, the split-plot ANOVA. Otherwise the model is fitted by REML.
    """
    layout = Layout.of(frame, value, subject, between, within)
    return stratum_tests(layout) if len(layout.complete()) == len(layout.cells) else reml_tests(layout)


def reml_tests(layout: Layout) -> list[Effect]:
    """statsmodels' own z tests reject too often in small samples, so these use between-within degrees of freedom."""
    cells = layout.cells
    design = factorial_design(cells, layout.between + layout.within)
    person = pd.factorize(cells[layout.subject])[0]
    people, conditions = int(person.max()) + 1, layout.condition_count
    groups = design.matrix.shape[1] // conditions
    df_people = people - groups
    df_per_contrast = (len(cells) - people - groups * (conditions - 1)) / max(conditions - 1, 1)
    if df_people < 1 or df_per_contrast < 1:
        raise NotEstimable("Too few people have more than one condition.")
    values = cells[layout.value].to_numpy(float)
    residuals = values - design.matrix @ np.linalg.lstsq(design.matrix, values, rcond=None)[0]
    require_spread(float(residuals.var()), values, "Within the cells, the values")
    random_terms = [(), *([(factor,) for factor in layout.within] if len(layout.within) > 1 else [])]
    estimates, covariance = _fit(
        (values - values.mean()) / residuals.std(),
        design,
        person,
        [design.matrix[:, design.columns[term]] for term in random_terms],
    )
    epsilons = _sphericity(layout)
    effects = []
    for term, columns in design.columns.items():
        if term:
            inner = tuple(factor for factor in term if factor in layout.within)
            df, size = (each.stop - each.start for each in (columns, design.columns[inner]))
            epsilon = epsilons.get(term_name(term)) or 1 / size  # its lower bound, where it cannot be estimated
            df_error = size * df_per_contrast if inner else df_people
            effects.append(f_test(term, wald(estimates, covariance, columns) / df, df, df_error, epsilon))
    return effects


def _fit(values: Array, design: Design, person: NDArray[np.intp], random: list[Array]) -> tuple[Array, Array]:
    """The fixed effects and their covariance. statsmodels' own covariance fails where a variance is zero."""
    people = [np.flatnonzero(person == each) for each in range(person.max() + 1)]
    components = VCSpec(
        [str(number) for number in range(len(random))],
        [[[str(column) for column in range(block.shape[1])]] * len(people) for block in random],
        [[block[rows] for rows in people] for block in random],
    )
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # a variance of zero is a valid answer, and convergence is checked below
        try:
            # The gradient methods stall, or stop short and claim success, when a variance is near zero.
            fit = MixedLM(values, design.matrix, person, exog_vc=components).fit(method="nm", maxiter=1000)
        except np.linalg.LinAlgError:
            fit = None
    if fit is None or not fit.converged or not fit.scale > 1e-8:
        raise NotEstimable("The model did not converge.")
    information = np.zeros((design.matrix.shape[1],) * 2)
    for rows in people:
        shared = sum(variance * block[rows] @ block[rows].T for variance, block in zip(fit.vcomp, random, strict=True))
        information += design.matrix[rows].T @ np.linalg.solve(
            shared + fit.scale * np.eye(len(rows)), design.matrix[rows]
        )
    return np.asarray(fit.fe_params), np.asarray(np.linalg.inv(information), dtype=float)


def _sphericity(layout: Layout) -> dict[str, float | None]:
    try:
        return {effect.term: effect.epsilon for effect in stratum_tests(layout)}
    except NotEstimable:
        return {}
