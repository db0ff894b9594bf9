"""Whitney's table 2: how well the sacrum's acceleration predicts the plate's COP."""

from collections.abc import Iterator
from dataclasses import asdict
from itertools import product

import pandas as pd

from stancekit.study.analyses.tables import Tables
from stancekit.study.data.dataset import Dataset
from stancekit.study.stats import regress

_UNITS = {"npl": ("mm_s", "m_s3"), "rms": ("mm", "m_s2"), "p2p": ("mm", "m_s2")}
_PREFIXES = (("plate_cop_", "paired_acc_"), ("cop_", ""))  # over the stretch that both cover, else each one's own
MAX_SINGLE_TRIALS = 3
MIN_PEOPLE_WITH_AGE = 4


def add_regressions(dataset: Dataset, tables: Tables) -> None:
    for (cop, acc), condition in product(_pairs(dataset), dataset.conditions.labels):
        outcome, predictor = dataset.by_repeat(cop, condition), dataset.by_repeat(acc, condition)
        outcome, predictor = outcome.align(predictor, join="inner")
        if outcome.empty:
            continue
        # An average must not mix trials that only one of the two has.
        outcome, predictor = outcome.where(predictor.notna()), predictor.where(outcome.notna())
        age = dataset.people["age_y"][outcome.index].astype(float)
        has_age = age.count() >= MIN_PEOPLE_WITH_AGE and age.nunique() > 1
        for (cop_trials, y), (acc_trials, x) in _combinations(outcome, predictor):
            with tables.attempt("regression of COP on acceleration", cop, f"{cop_trials} in {condition}"):
                fit = regress(y, x, age if has_age else None)
                lacking = int((y.notna() & x.notna()).sum()) - fit.n
                tables.add(
                    "regression",
                    outcome=cop,
                    predictor=acc,
                    condition=condition,
                    cop_trials=cop_trials,
                    acc_trials=acc_trials,
                    **{name.replace("covariate", "age"): value for name, value in asdict(fit).items()},
                    note=f"{lacking} without an age left out." * bool(lacking) if has_age else "Without age.",
                )


def _pairs(dataset: Dataset) -> Iterator[tuple[str, str]]:
    for axis, (name, (cop_unit, acc_unit)) in product(("ap", "ml"), _UNITS.items()):
        for cop_prefix, acc_prefix in _PREFIXES:
            pair = f"{cop_prefix}whitney_{name}_{axis}_{cop_unit}", f"{acc_prefix}whitney_{name}_{axis}_{acc_unit}"
            if all(measure in dataset.measures for measure in pair):
                yield pair
                break


def _combinations(
    outcome: pd.DataFrame, predictor: pd.DataFrame
) -> "Iterator[tuple[tuple[str, pd.Series[float]], tuple[str, pd.Series[float]]]]":
    repeats = list(outcome.columns)
    singles = [(f"trial {each}", outcome[each], predictor[each]) for each in repeats[:MAX_SINGLE_TRIALS]]
    for name, y, x in singles:
        yield (name, y), (name, x)
    if len(repeats) > 1:
        average = "average", outcome.mean(axis=1)
        yield average, (singles[0][0], singles[0][2])
        yield average, ("average", predictor.mean(axis=1))
    if len(repeats) > 2:
        y, x = (each[repeats[:2]].mean(axis=1, skipna=False) for each in (outcome, predictor))
        yield ("2-trial average", y), ("2-trial average", x)
