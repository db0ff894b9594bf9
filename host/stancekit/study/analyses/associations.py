"""Measures against clinical scores, the groups' make-up, and each group's change between visits."""

import pandas as pd

from stancekit.study import stats
from stancekit.study.analyses.describe import MAX_PAIRED_LEVELS
from stancekit.study.analyses.inference import add_rank_test
from stancekit.study.analyses.tables import Tables
from stancekit.study.data.dataset import EVERYONE, Dataset
from stancekit.study.stats.results import ALPHA, present

MAX_CATEGORIES = 8
MIN_EXPECTED_COUNT = 5


def add_correlations(dataset: Dataset, tables: Tables) -> None:
    """Spearman's rho over everyone and in each group, since a gap between groups alone can make a correlation."""
    scores = [score for score in ("age_y", *dataset.scores) if dataset.people[score].notna().any()]
    groups = dataset.groups if 1 < len(dataset.groups) <= MAX_PAIRED_LEVELS else []
    for measure in dataset.key_measures if scores else ():
        wide = dataset.by_condition(measure)
        for group, own in {EVERYONE: wide, **{group: dataset.members(wide, group) for group in groups}}.items():
            known = dataset.people.loc[own.index]
            for score, condition in ((score, str(each)) for score in scores for each in own):
                with tables.attempt(f"Spearman against {score}", measure, f"{group} in {condition}"):
                    test = stats.spearman(own[condition], known[score])
                    note = f"With {test.n} people, p cannot fall below {ALPHA}." * (test.smallest_p >= ALPHA)
                    row = {"measure": measure, "condition": condition, "score": score, "group": group}
                    tables.add("correlations", **row, n=test.n, rho=test.statistic, p=test.p, note=note)


def add_group_comparisons(dataset: Dataset, tables: Tables) -> None:
    """Whether the groups differ in age, clinical scores, categories such as sex, and in who fell."""
    if not 1 < len(dataset.groups) <= MAX_PAIRED_LEVELS:
        return
    members = {group: dataset.members(dataset.people, group) for group in dataset.groups}
    for score in (score for score in ("age_y", *dataset.scores) if dataset.people[score].notna().any()):
        samples = {group: values for group, own in members.items() if len(values := present(own[score]))}
        summary = "; ".join(
            f"{group}: median {pd.Series(each).median():.4g} (n = {len(each)})" for group, each in samples.items()
        )
        with tables.attempt("group comparison", score):
            if len(samples) == 2:
                name, test = "rank-sum", stats.rank_sum(*samples.values())
                statistic, p = test.statistic, test.p
            else:
                name, effect = "Kruskal-Wallis", stats.kruskal_wallis(samples)
                statistic, p = effect.statistic, effect.p
            tables.add("group_comparisons", variable=score, summary=summary, test=name, statistic=statistic, p=p)
    for variable, answers in _categories(dataset).items():
        counts = pd.crosstab(dataset.group_of, answers).reindex(dataset.groups, fill_value=0)
        with tables.attempt("chi-square", variable):
            table = stats.chi_square(counts)
            tables.add(
                "group_comparisons",
                variable=variable,
                summary="; ".join(
                    f"{group}: {', '.join(f'{answer} {count}' for answer, count in row.items())}"
                    for group, row in counts.iterrows()
                ),
                test="chi-square",
                statistic=table.statistic,
                p=table.p,
                df=table.df,
                fisher_p=table.fisher_p,
                note="An expected count is under 5, so this p is rough."
                * (table.smallest_expected < MIN_EXPECTED_COUNT),
            )


def add_visit_tests(dataset: Dataset, tables: Tables) -> None:
    """Each later visit against the first, in each group and condition."""
    first, *later = dataset.visit_names
    for measure in dataset.key_measures if len(later) <= MAX_PAIRED_LEVELS else ():
        before = dataset.by_condition(measure, first)
        for visit in later:
            after = dataset.by_condition(measure, visit).reindex_like(before)
            a, b = dataset.visit_names[visit], dataset.visit_names[first]
            for group in dataset.groups:
                old, new = dataset.members(before, group), dataset.members(after, group)
                for condition in (str(each) for each in old if new[each].notna().any()):
                    within = f"{group}, {condition}"
                    with tables.attempt("signed-rank test", measure, f"{a} and {b} in {within}"):
                        test = stats.signed_rank(new[condition], old[condition])
                        row = {"measure": measure, "test": "signed-rank", "between": "sessions", "within": within}
                        add_rank_test(tables, test, family=len(later) * old.shape[1], **row, a=a, b=b)


def _categories(dataset: Dataset) -> "dict[str, pd.Series[str]]":
    """Columns such as sex, including those coded 0 and 1, but not notes on single trials."""
    per_person = dataset.trials.groupby("subject")
    found = {
        name: dataset.people[name].dropna().map(lambda answer: f"{answer:g}" if isinstance(answer, float) else answer)
        for name in (*dataset.categories, *dataset.scores)
        if 2 <= dataset.people[name].nunique() <= (2 if name in dataset.scores else MAX_CATEGORIES)
        and per_person[name].nunique().max() == 1
    }
    fell = dataset.trials[dataset.trials["visit"] == dataset.visit].groupby("subject")["fall"].max()
    return found | ({"fell in a trial": fell.map({0: "no", 1: "yes"})} if fell.any() else {})
