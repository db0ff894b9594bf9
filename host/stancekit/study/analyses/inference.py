"""Every test of groups and conditions that one measure's design allows."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import combinations

import pandas as pd

from stancekit.files.manifests.conditions import FOAM, foam_factors
from stancekit.model.phrases import some
from stancekit.study import stats
from stancekit.study.analyses.describe import MAX_PAIRED_LEVELS
from stancekit.study.analyses.tables import Tables
from stancekit.study.data.dataset import EVERYONE, Dataset
from stancekit.study.stats.coding import term_name, terms_of, varying
from stancekit.study.stats.results import ALPHA, complete_rows

FACTORIAL, KRUSKAL, MIXED, REPEATED = "factorial ANOVA", "Kruskal-Wallis", "mixed model", "repeated-measures ANOVA"


@dataclass(frozen=True, eq=False)
class Sample:
    """One measure's means, one row a person and one column a condition, with `codes` for the protocols' columns."""

    measure: str
    wide: pd.DataFrame
    group_of: "pd.Series[str]"
    groups: list[str]
    codes: dict[str, str]

    @classmethod
    def of(cls, dataset: Dataset, measure: str) -> "Sample":
        wide = dataset.by_condition(measure)
        wide = wide[dataset.group_of[wide.index].isin(dataset.groups)].dropna(how="all", axis=1)
        group_of = dataset.group_of[wide.index]
        groups = [group for group in dataset.groups if (group_of == group).any()]
        return cls(measure, wide, group_of, groups, dataset.conditions.codes)

    @cached_property
    def members(self) -> dict[str, pd.DataFrame]:
        return {group: self.wide[self.group_of == group] for group in self.groups}


def run_tests(sample: Sample) -> Tables:
    tables = Tables()
    if len(sample.wide) < 2:
        tables.skip("tests", sample.measure, "Needs 2 people.")
    elif max(len(sample.groups), sample.wide.shape[1]) > MAX_PAIRED_LEVELS:
        tables.skip("tests", sample.measure, f"There are over {MAX_PAIRED_LEVELS} groups or conditions.")
    elif len(sample.groups) > 1 or sample.wide.shape[1] > 1:
        _add_models(sample, tables)
        _add_tukey(sample, tables)
        _add_rank_tests(sample, tables)
    return tables


def add_rank_test(tables: Tables, test: stats.RankTest, /, *, family: int, **row: str) -> None:
    """`family` is the number of comparisons that Bonferroni's adjustment allows for."""
    note = f"With {test.n} people, p cannot fall below {test.smallest_p:.2g}." if test.smallest_p >= ALPHA else ""
    adjusted = min(1.0, family * test.p)
    tables.add("rank_tests", **row, n=test.n, statistic=test.statistic, p=test.p, p_bonferroni=adjusted, note=note)


def _add_models(sample: Sample, tables: Tables) -> None:
    measure = sample.measure
    shared = [each for each in sample.wide if all(sample.members[group][each].notna().any() for group in sample.groups)]
    lacking = [str(each) for each in sample.wide if each not in shared]
    note = f"Without {some(lacking)}, where a whole group has no value." if lacking else ""
    if not shared:
        tables.skip("ANOVA and mixed model", measure, "The groups share no condition.")
        return
    rows = [
        {"subject": subject, "group": group, "condition": condition, "value": value}
        for condition in shared
        for subject, group, value in zip(sample.wide.index, sample.group_of, sample.wide[condition], strict=True)
    ]
    frame, within = pd.DataFrame(rows).dropna(), ["condition"]
    if {sample.codes.get(str(condition)) for condition in shared} == set(FOAM):
        within = ["surface", "vision"]
        frame[within] = [list(foam_factors(sample.codes[condition]).values()) for condition in frame["condition"]]
    people = frame["subject"].nunique()
    complete = int((frame.groupby("subject").size() == len(shared)).sum())

    def add(method: str, effects: Iterable[stats.Effect], n: int = people, remark: str = "") -> None:
        for effect in effects:
            tables.add("anova", measure=measure, method=method, **asdict(effect), n=n, note=f"{note} {remark}".strip())

    with tables.attempt(MIXED, measure):
        add(MIXED, stats.mixed_model(frame, value="value", subject="subject", between="group", within=within))
    if len(shared) > 1:
        with tables.attempt(REPEATED, measure):
            effects = stats.repeated_anova(
                frame, value="value", subject="subject", between="group", within=["condition"]
            )
            add(REPEATED, effects, complete, f"{people - complete} lacking a condition left out." * (complete < people))
    factors = varying(frame, ["group", *within])
    if not factors:
        return
    with tables.attempt("Kolmogorov-Smirnov and Levene", measure):
        checks = stats.check_assumptions(frame, value="value", factors=factors)
        tables.add("assumptions", measure=measure, **asdict(checks), chosen=FACTORIAL if checks.met else KRUSKAL)
    margins = [term for term in terms_of(factors) if 1 <= len(term) <= 2]
    with tables.attempt(FACTORIAL, measure):
        add(FACTORIAL, stats.factorial_anova(frame, value="value", factors=factors))
        for term in margins:
            pairs = stats.bonferroni_pairs(frame, value="value", factors=factors, compare=term)
            _add_pairs(tables, measure, "Bonferroni t", term_name(term), EVERYONE, pairs)
    with tables.attempt(KRUSKAL, measure):
        for term in terms_of(factors)[1:]:
            cells = {", ".join(map(str, key)): each["value"] for key, each in frame.groupby(list(term), sort=False)}
            # Across crossed cells it asks whether any differ, which is not a test of their interaction.
            add(KRUSKAL, [stats.kruskal_wallis(cells, term=f"cells of {term_name(term)}" if term[1:] else term[0])])
            if term in margins:
                _add_pairs(tables, measure, "Dunn-Bonferroni", term_name(term), EVERYONE, stats.dunn_pairs(cells))


def _add_tukey(sample: Sample, tables: Tables) -> None:
    measure = sample.measure
    if len(sample.groups) > 1:
        for condition in map(str, sample.wide):
            with tables.attempt("Tukey-Kramer between groups", measure, condition):
                pairs = stats.tukey_kramer({group: sample.members[group][condition] for group in sample.groups})
                _add_pairs(tables, measure, "Tukey-Kramer", "group", condition, pairs)
    if sample.wide.shape[1] > 1:
        for group in sample.groups:
            with tables.attempt("Tukey-Kramer between conditions", measure, group):
                pairs = stats.tukey_repeated({str(name): column for name, column in sample.members[group].items()})
                _add_pairs(tables, measure, "Tukey-Kramer", "condition", group, pairs)


def _add_rank_tests(sample: Sample, tables: Tables) -> None:
    measure, conditions = sample.measure, [str(condition) for condition in sample.wide]
    members = sample.members
    between = [(condition, a, b) for a, b in combinations(sample.groups, 2) for condition in conditions]
    for condition, a, b in between:
        with tables.attempt("rank-sum test", measure, f"{a} and {b} in {condition}"):
            test = stats.rank_sum(members[a][condition], members[b][condition])
            row = {"measure": measure, "test": "rank-sum", "between": "groups", "within": condition, "a": a, "b": b}
            add_rank_test(tables, test, family=len(between), **row)
    pairs = list(combinations(conditions, 2))
    for group, own in members.items():
        for a, b in pairs:
            with tables.attempt("signed-rank test", measure, f"{a} and {b} in {group}"):
                test = stats.signed_rank(*complete_rows(own[a], own[b]).T)
                row = {"measure": measure, "test": "signed-rank", "between": "conditions", "within": group}
                add_rank_test(tables, test, family=len(pairs), **row, a=a, b=b)


def _add_pairs(tables: Tables, measure: str, method: str, term: str, within: str, pairs: Iterable[stats.Pair]) -> None:
    for pair in pairs:
        tables.add("posthoc", measure=measure, method=method, term=term, within=within, **asdict(pair))
