"""A study's trials and their measures, arranged for the statistics."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from stancekit.catalogue import Measure
from stancekit.study.conditions import Conditions
from stancekit.study.kinds import Kind, Outcome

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

    def by_condition(self, measure: str, visit: int | None = None) -> pd.DataFrame:
        """People's means, one row a person and one column a condition, without empty rows or columns."""
        wide = self._wide[self.visit if visit is None else visit]
        return pd.DataFrame(wide[measure]).dropna(how="all").dropna(how="all", axis=1)

    def by_repeat(self, measure: str, condition: str) -> pd.DataFrame:
        """The compared visit's trials, one row a person and one column a repeat."""
        return pd.DataFrame(self._repeats[condition][measure]) if condition in self._repeats else pd.DataFrame()

    def members(self, frame: pd.DataFrame, group: str) -> pd.DataFrame:
        return frame[frame.index.isin(self._members[group])]

    @cached_property
    def _members(self) -> dict[str, list[str]]:
        return {group: list(self.group_of.index[self.group_of == group]) for group in self.group_of.unique()}

    @cached_property
    def _wide(self) -> dict[int, pd.DataFrame]:
        columns = pd.MultiIndex.from_product([self.means.columns, [*self.conditions.labels, WHOLE_PROTOCOL]])
        return {
            visit: pd.DataFrame(self.means.xs(visit, level="visit").unstack("condition")).reindex(columns=columns)
            for visit in self.visit_names
        }

    @cached_property
    def _repeats(self) -> dict[str, pd.DataFrame]:
        here = self.usable[self.usable["visit"] == self.visit]
        names = [name for name in self.measures if name in here]
        return {
            str(condition): rows.pivot(index="subject", columns="repeat", values=names)
            for condition, rows in here.groupby("condition")
        }
