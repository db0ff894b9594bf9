"""Each person's change between visits, judged against the minimal detectable change (MDC)."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.special import stdtrit

from stancekit.files.manifests.cells import decimal_mark, number_in
from stancekit.files.manifests.conditions import Conditions, recognise_conditions
from stancekit.files.manifests.sheet import read_sheet
from stancekit.model.errors import InputError
from stancekit.model.kinds import WALKING
from stancekit.study.analyses.tables import Row, Tables
from stancekit.study.data.dataset import METHOD_COLUMN, WHOLE_PROTOCOL, Dataset
from stancekit.study.data.protocols import sources_of
from stancekit.study.data.setups import differences, visit_setups
from stancekit.study.stats import detectable_change
from stancekit.study.stats.results import ALPHA

MIN_RETEST_PEOPLE = 5
MIN_OWN_DEGREES_OF_FREEDOM = 2
REAL, WITHIN_ERROR, SAME_DAY = "real change", "within measurement error", "beyond same-day variation"
SETUP_DIFFERS, UNKNOWN = "not comparable", "no retest data"


@dataclass(frozen=True)
class RetestError:
    """A standard error of measurement from `n` people, across sessions or across the trials of one.

    It holds for the mean of `trials_averaged` trials.
    """

    sem: float
    n: int
    across: str
    trials_averaged: float
    method_version: str


Errors = Mapping[tuple[str, str], RetestError]  # by measure and the condition's identity


@dataclass(frozen=True)
class _Visit:
    number: int
    day: str
    value: float
    trials: int
    variance: float
    shortfall: float  # the retest's trials over this visit's, and 1 where it has no fewer


def errors_in(rows: Iterable[Row], conditions: Conditions) -> Errors:
    """From the rows of a reliability table that rest on enough people."""
    return {
        (row["measure"], conditions.identity(row["condition"])): RetestError(
            row["sem"],
            int(row["n"]),
            row["across"],
            _at_least_one(row["trials_averaged"]),
            row[METHOD_COLUMN] or "1",
        )
        for row in rows
        if (row["sem"] or 0) > 0 and row["n"] >= MIN_RETEST_PEOPLE
    }


def _at_least_one(trials: float | None) -> float:
    return trials if trials is not None and trials > 1 else 1.0


def read_errors(path: Path) -> Errors:
    """From the reliability.csv of an earlier study."""
    needed = ("measure", "condition", "across", "n", "sem")
    sheet = read_sheet(path, is_known=lambda name: name.casefold() in needed, expected=", ".join(needed))
    headers = [re.sub(r"[\W_]+", "_", header.casefold()) for header in sheet.headers]
    if missing := [name for name in needed if name not in headers]:
        raise InputError(f"{path}: there is no {missing[0]} column. --retest needs a study's reliability.csv.")
    mark = decimal_mark(cell for row in sheet.rows.values() for cell in row)
    rows: list[Row] = []
    for line, cells in sheet.rows.items():
        row: Row = dict.fromkeys((*needed, "trials_averaged", METHOD_COLUMN), "") | dict(
            zip(headers, cells, strict=False)
        )
        for name in ("n", "sem", "trials_averaged"):
            if (number := number_in(row[name], mark)) is None:
                raise InputError(f"{path}, line {line}, column {name}: {row[name][:40]!r} is not a number.")
            row[name] = number
        if (across := row["across"].casefold()) not in ("sessions", "trials") and row["sem"] > 0:
            raise InputError(f"{path}, line {line}, column across: {row['across'][:40]!r} is not sessions or trials.")
        rows.append(row | {"across": across})
    walks = {row["condition"] for row in rows if row["measure"] in WALKING.key_measures}
    if not (errors := errors_in(rows, recognise_conditions((row["condition"] for row in rows), walks=walks))):
        raise InputError(f"{path}: no row has a SEM from {MIN_RETEST_PEOPLE} or more people.")
    return errors


def add_changes(dataset: Dataset, tables: Tables, errors: Errors) -> None:
    """Every later visit against the first and against the one before it, and the trend over three or more."""
    setups = visit_setups(dataset)
    for (subject, condition, measure), visits in _histories(dataset, errors).items():
        error = errors.get((measure, dataset.conditions.identity(condition)))
        who = {"subject": subject, "condition": condition, "measure": measure}
        for before, after in dict.fromkeys([*((visits[0], later) for later in visits[1:]), *pairwise(visits)]):
            change = after.value - before.value
            mdc, basis, verdict_beyond = _threshold(error, before, after, visits)
            old, new = (setups[subject, visit.number, condition] for visit in (before, after))
            changed = differences(old, new)
            verdict = UNKNOWN if math.isnan(mdc) else verdict_beyond if abs(change) > mdc else WITHIN_ERROR
            tables.add(
                "changes",
                **who,
                from_session=dataset.visit_names[before.number],
                to_session=dataset.visit_names[after.number],
                before=before.value,
                after=after.value,
                change=change,
                mdc95=mdc,
                verdict=SETUP_DIFFERS if changed else verdict,
                mdc_from=basis,
                setup_differences="; ".join(changed),
                overall=int(before is visits[0] and after is visits[-1]),
            )
        if len(visits) > 2:
            tables.add("trends", **who, visits=len(visits), **_slopes(visits))


def _histories(dataset: Dataset, errors: Errors) -> dict[tuple[str, str, str], list[_Visit]]:
    per_trial = [name for name in dataset.key_measures if name in dataset.usable]
    variances = dataset.usable.groupby(["subject", "visit", "condition"])[per_trial].var().to_dict("index")
    days = dataset.trials.groupby(["subject", "visit"])["date"].max().to_dict()
    means = dataset.means[list(dataset.key_measures)].sort_index(level="visit", sort_remaining=False)
    histories: dict[tuple[str, str, str], list[_Visit]] = {}
    for key, values in zip(means.index, means.to_numpy(float), strict=True):
        subject, visit, condition = key
        for measure, value in zip(dataset.key_measures, values.tolist(), strict=True):
            if not math.isnan(value):
                point = _Visit(
                    number=visit,
                    day=days[subject, visit],
                    value=value,
                    trials=dataset.trial_count(measure, *key) or 1,
                    variance=variances.get(key, {}).get(measure, math.nan),
                    shortfall=_shortfall(dataset, errors, measure, *key),
                )
                histories.setdefault((subject, condition, measure), []).append(point)
    return histories


def _shortfall(dataset: Dataset, errors: Errors, measure: str, subject: str, visit: int, condition: str) -> float:
    """A protocol score has the largest of the conditions that it rests on. Its own row serves those that have none."""
    own = errors.get((measure, dataset.conditions.identity(condition)))
    sources = [(measure, condition)]
    if condition == WHOLE_PROTOCOL:
        sources = [(column, dataset.conditions.label_of(code) or code) for column, code in sources_of(measure)]
    ratios = [
        error.trials_averaged / count
        for name, label in sources
        if (error := errors.get((name, dataset.conditions.identity(label)), own))
        and (count := dataset.trial_count(name, subject, visit, label))
    ]
    return max([1.0, *ratios])


def _threshold(
    error: RetestError | None, before: _Visit, after: _Visit, visits: list[_Visit]
) -> tuple[float, str, str]:
    """The MDC, where it comes from, and what a larger change is called.

    Trials of one day miss the variation between days, so a change beyond them is not yet called real.
    The SEM does not say how much of it averaging removed, so for a visit with fewer trials all of it is taken to
    shrink with their number. That can make the MDC too wide, but not too narrow.
    """
    if error is not None and error.across == "sessions":
        widening = math.sqrt((before.shortfall + after.shortfall) / 2)
        basis = f"sessions of {error.n} people" + ", widened for fewer trials" * (widening > 1)
        return widening * detectable_change(error.sem), basis, REAL
    of_means = math.sqrt(1 / before.trials + 1 / after.trials)
    repeated = [visit for visit in visits if visit.trials > 1]
    df = sum(visit.trials - 1 for visit in repeated)
    if df >= MIN_OWN_DEGREES_OF_FREEDOM and (squares := sum((each.trials - 1) * each.variance for each in repeated)):
        return float(stdtrit(df, 1 - ALPHA / 2)) * math.sqrt(squares / df) * of_means, "own repeated trials", SAME_DAY
    if error is not None:
        return detectable_change(error.sem) * of_means / math.sqrt(2), f"trials of {error.n} people", SAME_DAY
    return math.nan, "", UNKNOWN


def _slopes(visits: list[_Visit]) -> dict[str, float]:
    values = [visit.value for visit in visits]
    days = [date.fromisoformat(visit.day).toordinal() for visit in visits if visit.day]
    dated = len(days) == len(visits) and len(set(days)) > 1
    return {
        "slope_per_visit": float(np.polyfit([visit.number for visit in visits], values, 1)[0]),
        "slope_per_30_days": 30 * float(np.polyfit(np.subtract(days, days[0]), values, 1)[0]) if dated else math.nan,
    }
