"""Quartiles and effect sizes, for every measure."""

from itertools import combinations

import numpy as np

from stancekit.model.arrays import Array
from stancekit.study.analyses.tables import Tables
from stancekit.study.data.dataset import Dataset
from stancekit.study.stats import cohens_d, effect_band, hedges_g
from stancekit.study.stats.results import complete_rows, present

MAX_PAIRED_LEVELS = 12  # pairs grow with the square of the groups or conditions


def add_descriptives(dataset: Dataset, tables: Tables) -> None:
    for measure in dataset.measures:
        wide = dataset.by_condition(measure)
        conditions = list(wide.columns)
        scores = {group: dataset.members(wide, group).to_numpy(float).T for group in dataset.groups}
        for group, columns in scores.items():
            for condition, column in zip(conditions, columns, strict=True):
                if len(values := present(column)):
                    tables.add("descriptives", measure=measure, group=group, condition=condition, **_summary(values))
        if len(scores) <= MAX_PAIRED_LEVELS:
            for a, b in combinations(scores, 2):
                for condition, first, second in zip(conditions, scores[a], scores[b], strict=True):
                    _add_effect(tables, measure, "groups", condition, {a: present(first), b: present(second)})
        if len(conditions) <= MAX_PAIRED_LEVELS and len(wide) > 1:
            for group, columns in scores.items():
                for (a, first), (b, second) in combinations(zip(conditions, columns, strict=True), 2):
                    both = complete_rows(first, second)
                    _add_effect(tables, measure, "conditions", group, {a: both[:, 0], b: both[:, 1]})


def _summary(values: Array) -> dict[str, float]:
    quantiles = np.percentile(values, [0, 25, 50, 75, 100]).tolist()
    sd = float(values.std(ddof=1)) if len(values) > 1 else np.nan
    named = dict(zip(("min", "q1", "median", "q3", "max"), quantiles, strict=True))
    return {"n": len(values), "mean": float(values.mean()), "sd": sd, **named}


def _add_effect(tables: Tables, measure: str, between: str, within: str, sides: dict[str, Array]) -> None:
    (a, first), (b, second) = sides.items()
    with tables.attempt(f"Cohen's d between {between}", measure, f"{a} and {b} in {within}"):
        d = cohens_d(first, second)
        tables.add(
            "effect_sizes",
            measure=measure,
            between=between,
            within=within,
            a=a,
            b=b,
            n_a=len(first),
            n_b=len(second),
            cohens_d=d,
            hedges_g=hedges_g(d, len(first), len(second)),
            band=effect_band(d),
        )
