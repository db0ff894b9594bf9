"""Repeated-measures ANOVA with a between-person factor, which statsmodels' AnovaRM lacks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from stancekit.model.arrays import Array
from stancekit.study.stats.coding import Term, factorial_design, term_name, terms_of, varying, wald
from stancekit.study.stats.results import Effect, NotEstimable, require_spread


@dataclass(frozen=True, eq=False)
class Layout:
    """One row of `cells` per person and condition, with the factors that have more than one level."""

    cells: pd.DataFrame
    value: str
    subject: str
    between: list[str]
    within: list[str]

    @classmethod
    def of(cls, frame: pd.DataFrame, value: str, subject: str, between: str | None, within: Sequence[str]) -> "Layout":
        """Average each person's trials of a condition: they are not further people."""
        across = [] if between is None else [between]
        rows = frame.dropna(subset=[value, *across, *within])
        if across and (rows.groupby(subject)[across[0]].nunique() > 1).any():
            raise NotEstimable(f"Each person must have one {between}.")
        cells = rows.groupby([subject, *across, *within], sort=False, observed=True)[[value]].mean().reset_index()
        layout = cls(cells, value, subject, varying(cells, across), varying(cells, within))
        if not layout.between + layout.within:
            raise NotEstimable("Needs 2 groups or 2 conditions.")
        return layout

    @property
    def condition_count(self) -> int:
        return int(np.prod([self.cells[factor].nunique() for factor in self.within]))

    def complete(self) -> pd.DataFrame:
        """The cells of the people who have every condition."""
        sizes = self.cells.groupby(self.subject)[self.value].transform("size")
        return self.cells[sizes == self.condition_count]


def repeated_anova(
    frame: pd.DataFrame, *, value: str, subject: str, within: Sequence[str], between: str | None = None
) -> list[Effect]:
    """Type III tests on the people who have every condition, each term against its own error."""
    return stratum_tests(Layout.of(frame, value, subject, between, within))


def stratum_tests(layout: Layout) -> list[Effect]:
    cells = layout.complete().sort_values([layout.subject, *layout.within])
    people = cells.drop_duplicates(layout.subject)
    for factor in layout.between:
        if lost := set(layout.cells[factor]) - set(people[factor]):
            raise NotEstimable(f"No one in {min(map(str, lost))} has every condition.")
    across = factorial_design(people, layout.between)
    df_people = len(people) - across.matrix.shape[1]
    if df_people < 1:
        raise NotEstimable("Needs 2 people in a group with every condition.")
    scores = cells[layout.value].to_numpy(float).reshape(len(people), -1)
    conditions = factorial_design(cells.iloc[: scores.shape[1]], layout.within)
    unscaled = np.asarray(np.linalg.inv(across.matrix.T @ across.matrix), dtype=float)
    effects: dict[Term, Effect] = {}
    for inner, columns in conditions.columns.items():
        contrasts = scores @ conditions.matrix[:, columns]
        estimates = unscaled @ across.matrix.T @ contrasts
        residuals = contrasts - across.matrix @ estimates
        error, size = float((residuals**2).sum()), contrasts.shape[1]
        require_spread(error / residuals.size, scores, "People's differences" if inner else "People's means")
        for outer, chosen in across.columns.items():
            if term := outer + inner:
                squares, df = wald(estimates, unscaled, chosen), size * (chosen.stop - chosen.start)
                f = squares / df / (error / (size * df_people))
                effects[term] = f_test(term, f, df, size * df_people, _epsilon(residuals), squares / (squares + error))
    return [effects[term] for term in terms_of(layout.between + layout.within) if term]


def f_test(term: Term, f: float, df: float, df_error: float, epsilon: float, size: float | None = None) -> Effect:
    p, uncorrected = (float(stats.f.sf(f, scale * df, scale * df_error)) for scale in (epsilon, 1))
    return Effect(term_name(term), f, df, df_error, p, size, epsilon, uncorrected)


def _epsilon(residuals: Array) -> float:
    """Greenhouse and Geisser's measure of sphericity, from orthogonal contrasts of equal length."""
    scatter = residuals.T @ residuals
    return min(1.0, float(np.trace(scatter) ** 2 / (len(scatter) * (scatter**2).sum())))
