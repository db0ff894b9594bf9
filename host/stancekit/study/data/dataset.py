"""A study's trials and their measures, arranged for the statistics."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from stancekit.files.manifests.conditions import Conditions
from stancekit.model.catalogue import Measure
from stancekit.model.kinds import Kind
from stancekit.study.running.outcome import Outcome

METHOD_COLUMN = "method_version"
EVERYONE = "all"
UNGROUPED = "(no group)"
WHOLE_PROTOCOL = "whole protocol"  # the condition of a score that spans several


@dataclass(frozen=True, kw_only=True, eq=False)
class Dataset:
    """Both `trials` and `usable` have one row a trial, indexed by its line in the manifest.

    `trials` has every value that was computed. In `usable`, falls and unreliable trials have none, but for
    a fall's equilibrium score. `means` averages `usable` by subject, visit and condition, and also has the
    protocol scores. `visit` is the one on which groups and conditions are compared.
    """

    trials: pd.DataFrame
    usable: pd.DataFrame
    means: pd.DataFrame
    outcomes: Mapping[int, Mapping[str, Outcome]]
    kinds: tuple[Kind, ...]
    measures: Mapping[str, Measure]
    key_measures: tuple[str, ...]
    headline: tuple[str, ...]
    scores: tuple[str, ...]
    categories: tuple[str, ...]
    conditions: Conditions
    visit: int

    @cached_property
    def group_of(self) -> "pd.Series[str]":
        return self.trials.groupby("subject", sort=False)["group"].first()

    @cached_property
    def groups(self) -> list[str]:
        """Those that are compared. People without a group, among others who have one, are in none."""
        return [group for group in self.group_of.unique() if group != UNGROUPED]

    @cached_property
    def visit_names(self) -> dict[int, str]:
        sessions = self.trials.groupby("visit")["session"].unique()
        return {
            int(visit): names[0] if len(names) == 1 and names[0] else f"visit {visit}"
            for visit, names in zip(sessions.index, sessions, strict=True)
        }

    @cached_property
    def people(self) -> pd.DataFrame:
        """Age, clinical scores and categories by subject: from the compared visit, else from any."""
        columns = ["age_y", *self.scores, *self.categories]
        anywhere = self.trials.sort_values("visit", kind="stable").groupby("subject", sort=False)[columns]
        here = self.trials[self.trials["visit"] == self.visit].groupby("subject", sort=False)
        known = here[columns].first()
        known[list(self.scores)] = here[list(self.scores)].mean()
        # A score that differs between visits cannot stand in for the missing one.
        constant = anywhere.first().where(anywhere.nunique() == 1)
        return known.reindex(self.group_of.index).fillna(constant)

    @cached_property
    def method_versions(self) -> dict[str, list[str]]:
        """By measure, the versions of the analysis behind its values, the earliest first."""
        versions = self.trials[METHOD_COLUMN].to_numpy()
        known = {
            name: self.usable[name].notna() if name in self.usable else self.usable["used"] for name in self.measures
        }
        return {name: np.unique(versions[rows.to_numpy()]).tolist() or ["1"] for name, rows in known.items()}

    def by_condition(self, measure: str, visit: int | None = None) -> pd.DataFrame:
        """People's means, one row a person and one column a condition, without empty rows or columns."""
        return self._means[self.visit if visit is None else visit].frame(measure)

    def by_repeat(self, measure: str, condition: str) -> pd.DataFrame:
        """The compared visit's trials, one row a person and one column a repeat."""
        return self._repeats[condition].frame(measure) if condition in self._repeats else pd.DataFrame()

    def trial_count(self, measure: str, subject: str, visit: int, condition: str) -> int:
        """How many usable trials are behind one of the means."""
        return self._counts.get(measure, {}).get((subject, visit, condition), 0)

    def members(self, frame: pd.DataFrame, group: str) -> pd.DataFrame:
        """The rows of a frame, indexed by subject, that belong to a group."""
        return frame.take([row for row, subject in enumerate(frame.index.tolist()) if self._groups[subject] == group])

    @cached_property
    def _counts(self) -> dict[str, dict[Hashable, int]]:
        per_trial = [name for name in self.measures if name in self.usable]
        counts = self.usable.groupby(["subject", "visit", "condition"])[per_trial].count()
        cells = counts.index.tolist()
        return {name: dict(zip(cells, counts[name].tolist(), strict=True)) for name in per_trial}

    @cached_property
    def _groups(self) -> dict[str, str]:
        return dict(zip(self.group_of.index, self.group_of, strict=True))

    @cached_property
    def _means(self) -> "dict[int, _Block]":
        rows, order = self.means.copy().reset_index(), pd.Index([*self.conditions.labels, WHOLE_PROTOCOL])
        return {visit: _Block(rows[rows["visit"] == visit], "condition", order) for visit in self.visit_names}

    @cached_property
    def _repeats(self) -> "dict[str, _Block]":
        here = self.usable[self.usable["visit"] == self.visit]
        order = pd.Index(sorted(set(here["repeat"])))
        return {str(condition): _Block(rows, "repeat", order) for condition, rows in here.groupby("condition")}


class _Block:
    """Rows that are spread out one measure at a time. pandas' own pivot would take most of a study's time."""

    def __init__(self, rows: pd.DataFrame, across: str, order: pd.Index) -> None:
        self._rows, self._order = rows, order
        self._person, self._subjects = pd.factorize(rows["subject"])
        self._column = order.get_indexer(pd.Index(rows[across]))

    def frame(self, measure: str) -> pd.DataFrame:
        values = np.full((len(self._subjects), len(self._order)), np.nan)
        values[self._person, self._column] = self._rows[measure].to_numpy(float)
        people, columns = (~np.isnan(values).all(axis=axis) for axis in (1, 0))
        return pd.DataFrame(values[people][:, columns], index=self._subjects[people], columns=self._order[columns])
