"""Test-retest reliability of every measure: across sessions where there are several, else across trials."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
import pandas as pd

from stancekit.study.analyses.tables import Row, Tables
from stancekit.study.data.dataset import METHOD_COLUMN, WHOLE_PROTOCOL, Dataset
from stancekit.study.data.setups import Setup, differences, visit_setups
from stancekit.study.stats import NotEstimable, detectable_change, icc_band, reliability

FORMS = ("icc_2_1", "icc_2_k", "icc_3_1", "icc_3_k", "icc_1_1", "icc_1_k")
COLUMNS = (
    "measure",
    "condition",
    *FORMS,
    "across",
    "n",
    "k",
    "trials_averaged",
    "band_2_k",
    "band_3_1",
    "sem",
    "sem_agreement",
    "mdc90",
    "mdc95",
    *(f"{form}_{end}" for form in FORMS for end in ("low", "high")),
    "note",
    METHOD_COLUMN,
    "trials_in_mean",
    "sem_of_mean",
    "mdc95_of_mean",
)
MIN_STEADY_PEOPLE = 10


def add_reliability(dataset: Dataset, tables: Tables, visits: Sequence[int]) -> None:
    """`reliability` is across `visits`, if 2 people came to more than one; `reliability_trials` then has the rest."""
    attended = dataset.usable[dataset.usable["used"] & dataset.usable["visit"].isin(visits)]
    across_sessions = (attended.groupby("subject")["visit"].nunique() > 1).sum() > 1
    has_repeats = dataset.trials["repeat"][dataset.trials["visit"] == dataset.visit].max() > 1
    if len(dataset.group_of) < 2 or not (across_sessions or has_repeats):
        tables.skip("reliability", "", "Needs 2 people with repeated sessions or trials.")
        return
    unlike = _unlike_visits(dataset, visits) if across_sessions else {}
    for measure in dataset.measures:
        by_visit = {visit: dataset.by_condition(measure, visit) for visit in (visits if across_sessions else [])}
        for condition in (*dataset.conditions.labels, WHOLE_PROTOCOL):
            if columns := {visit: wide[condition] for visit, wide in by_visit.items() if condition in wide}:
                scores = pd.DataFrame(columns)
                for subject, visit in unlike.get(condition, ()):
                    if subject in scores.index and visit in scores:
                        scores.loc[subject, visit] = np.nan
                _add(dataset, tables, "reliability", measure, condition, "sessions", scores)
            if has_repeats and measure in dataset.usable and condition != WHOLE_PROTOCOL:
                table = "reliability_trials" if across_sessions else "reliability"
                _add(dataset, tables, table, measure, condition, "trials", dataset.by_repeat(measure, condition))


def _unlike_visits(dataset: Dataset, visits: Sequence[int]) -> dict[str, list[tuple[str, int]]]:
    """By condition, the visits recorded unlike the person's first. Where most are, that is the study's design."""
    first: dict[tuple[str, str], list[Setup]] = {}
    later: dict[str, dict[tuple[str, int], bool]] = {}
    for (subject, visit, condition), setups in sorted(visit_setups(dataset).items()):
        if visit in visits and (earliest := first.setdefault((subject, condition), setups)) is not setups:
            later.setdefault(condition, {})[subject, visit] = bool(differences(earliest, setups))
    return {
        condition: [key for key, differs in own.items() if differs]
        for condition, own in later.items()
        if 2 * sum(own.values()) < len(own)
    }


def _add(
    dataset: Dataset, tables: Tables, table: str, measure: str, condition: str, across: str, scores: pd.DataFrame
) -> None:
    if np.isnan(scores.to_numpy(float)).all():
        return
    tables.add(table, **_row(dataset, measure, condition, across, scores))
    # Pooling groups that differ raises an ICC, so the papers give it for one group.
    if table == "reliability" and len(dataset.groups) > 1 and measure in dataset.key_measures:
        for group in dataset.groups:
            row = _row(dataset, measure, condition, across, dataset.members(scores, group))
            tables.add("reliability_by_group", group=group, **row)


def _row(dataset: Dataset, measure: str, condition: str, across: str, scores: pd.DataFrame) -> Row:
    row: Row = dict.fromkeys(COLUMNS) | {"measure": measure, "condition": condition, "across": across}
    row[METHOD_COLUMN] = dataset.method_versions[measure][0]
    values = scores.to_numpy(float)
    known = np.isfinite(values)
    chosen = _fullest_repeats(known)
    try:
        result = reliability(values[:, chosen])
    except NotEstimable as reason:
        return row | {"note": str(reason)}
    for form in FORMS:
        icc = getattr(result, form)
        row |= {form: icc.value, f"{form}_low": icc.low, f"{form}_high": icc.high}
    cells = product(scores.index[known[:, chosen].all(axis=1)].tolist(), scores.columns[chosen].tolist())
    notes = []
    if left_out := int(known.any(axis=1).sum()) - result.n:
        notes.append(f"{left_out} lacking a comparable repeat left out.")
    if len(chosen) < known.any(axis=0).sum():
        notes.append(f"Only {across} {', '.join(map(str, scores.columns[chosen]))}: few people have the others.")
    if np.isnan(result.icc_2_k.value):
        notes.append("Repeats differ so much more than people that ICC(2,k) has no value.")
    if result.n < MIN_STEADY_PEOPLE:
        notes.append(f"Only {result.n} people: read the interval.")
    if across == "trials":
        averaged: float | None = 1
        in_mean: float | None = _harmonic_mean([count for count in known.sum(axis=1).tolist() if count])
        sem_of_mean = result.sem / math.sqrt(in_mean or 1)
    else:  # a session's value is a mean already
        averaged = in_mean = _trials_averaged(dataset, measure, condition, cells)
        sem_of_mean = result.sem
    return row | {
        "n": result.n,
        "k": result.k,
        "trials_averaged": averaged,
        "band_2_k": icc_band(result.icc_2_k.value),
        "band_3_1": icc_band(result.icc_3_1.value),
        "sem": result.sem,
        "sem_agreement": result.sem_agreement,
        "mdc90": detectable_change(result.sem, confidence_pct=90),
        "mdc95": detectable_change(result.sem),
        "note": " ".join(notes),
        "trials_in_mean": in_mean,
        "sem_of_mean": sem_of_mean,
        "mdc95_of_mean": detectable_change(sem_of_mean),
    }


def _trials_averaged(dataset: Dataset, measure: str, condition: str, cells: Iterable[tuple[str, int]]) -> float | None:
    if condition == WHOLE_PROTOCOL:
        return None
    return _harmonic_mean([dataset.trial_count(measure, subject, visit, condition) for subject, visit in cells])


def _harmonic_mean(counts: Sequence[int]) -> float:
    """The typical number of trials in a mean, whose error variance goes with 1 / trials."""
    return round(len(counts) / sum(1 / count for count in counts), 2)


def _fullest_repeats(known: np.typing.NDArray[np.bool_]) -> list[int]:
    """The repeats that leave most error degrees of freedom, so one person's extra visit drops no one else."""
    order = np.argsort(-known.sum(axis=0), kind="stable")
    people = np.logical_and.accumulate(known[:, order], axis=1).sum(axis=0)
    freedom = (people - 1) * np.arange(len(order))
    count = len(order) - int(np.argmax(freedom[::-1])) if freedom.max() > 0 else 2
    return sorted(order[:count].tolist())
