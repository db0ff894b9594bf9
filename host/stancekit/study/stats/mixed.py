"""A linear mixed model, in which a person's conditions are not independent."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stancekit.study.stats.coding import factorial_design, term_name, wald
from stancekit.study.stats.reml import fit_reml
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
    """F tests on between-within degrees of freedom, since the usual z tests reject too often in small samples."""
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
    scaled = (values - values.mean()) / residuals.std()
    estimates, covariance = fit_reml(scaled, design.matrix, person, [design.columns[term] for term in random_terms])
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


def _sphericity(layout: Layout) -> dict[str, float | None]:
    try:
        return {effect.term: effect.epsilon for effect in stratum_tests(layout)}
    except NotEstimable:
        return {}
