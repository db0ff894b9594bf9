"""Puts each person's trials in order: visits in time, and repeats within a condition."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import date
from typing import TypeVar

from stancekit.files.manifests.cells import natural_key, squashed
from stancekit.files.manifests.trial import Trial
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.phrases import some

Key = TypeVar("Key", bound=Hashable)

MAX_VISITS = 200
SPLIT_VISIT_DAYS = 7  # a protocol may be finished on another day
_STAGES = (
    r"baseline|base|bl|screening|admission|initial|intake|first",
    r"pre|pretest|pretreatment|before|test",
    r"retest|second",
    r"mid|during|interim|third",
    r"post|posttest|posttreatment|after|discharge",
    r"followup|fu|retention",
)
_FIRST_LATE_STAGE = 3
_UNPLACED = len(_STAGES)  # "3 months" or "final" may come before or after "post"
_DAYS = {"d": 1, "w": 7, "m": 30.4, "y": 365}
_SPAN = re.compile(r"(\d+)(d|days?|w|wks?|weeks?|m|mo|months?|y|years?)|(day|week|wk|month|year)(\d+)")


def by(trials: Iterable[Trial], key: Callable[[Trial], Key]) -> dict[Key, list[Trial]]:
    grouped = defaultdict(list)
    for trial in trials:
        grouped[key(trial)].append(trial)
    return dict(grouped)


def number_visits(trials: Sequence[Trial], *, where: str) -> list[Finding]:
    """From sessions, else from dates. A session that people share has the same number for all of them."""
    people = by(trials, lambda trial: trial.subject)
    sessions = by(trials, lambda trial: trial.session)
    if list(sessions) == [""]:
        for own in people.values():
            _visits_from_dates(own, where)
        return []
    if "" in sessions:
        raise InputError(f"{where}, line {sessions[''][0].line}: the session is empty, though other rows have one.")
    shared = len(people) == 1 or any(len({trial.subject for trial in each}) > 1 for each in sessions.values())
    findings: list[Finding] = []
    for together in [list(trials)] if shared else people.values():
        _require_few_visits(len({trial.session for trial in together}), where)
        order, certain = _session_order(together)
        for trial in together:
            trial.visit = order.index(trial.session) + 1
        if not certain and not findings:
            observation = f"The sessions are taken as listed where their names give no order: {some(order)}."
            findings.append(Finding(Severity.INFO, "session_order", observation, "Add dates to set another order."))
    if against := [name for name, own in people.items() if not _follows_dates(own)]:
        observation = f"The dates of {some(against)} run against the order of the sessions."
        findings.append(Finding(Severity.WARNING, "dates_out_of_order", observation, "Check the dates and sessions."))
    return findings


def number_repeats(trials: Sequence[Trial], *, where: str) -> None:
    """Keep trial numbers that count within a condition, so that a missing second trial leaves a gap."""
    cells = by(trials, lambda trial: (trial.subject, trial.visit, trial.condition))
    for cell in cells.values():
        for label, same in by(cell, lambda trial: trial.label).items():
            if label and len(same) > 1:
                raise InputError(
                    f"{where}, lines {same[0].line} and {same[1].line}: both are trial {label} of {same[0].subject} "
                    f"in {same[0].condition}. Remove one, or give them different trial numbers or sessions."
                )
    labels = {trial.label for trial in trials}
    counts_within = labels <= {str(number + 1) for number in range(max(map(len, cells.values())))}
    for cell in cells.values():
        ordered = sorted(cell, key=lambda trial: natural_key(trial.label)) if all(t.label for t in cell) else cell
        for number, trial in enumerate(ordered, 1):
            trial.repeat = int(trial.label) if counts_within else number


def _require_few_visits(count: int, where: str) -> None:
    if count > MAX_VISITS:
        raise InputError(f"{where}: there are {count} sessions, over the limit of {MAX_VISITS}. Split the study.")


def _visits_from_dates(own: list[Trial], where: str) -> None:
    days = by(own, lambda trial: trial.date)
    dated = sorted(day for day in days if day is not None)
    if len(dated) > 1 and None in days:
        raise InputError(
            f"{where}, line {days[None][0].line}: the date is empty, and {own[0].subject} has several. "
            "Fill it in, or add a session column."
        )
    _require_few_visits(len(dated), where)
    visit, began, done = 0, date.min, set[str]()
    for day in dated:
        conditions = {trial.condition for trial in days[day]}
        if conditions & done or (day - began).days > SPLIT_VISIT_DAYS:
            visit, began, done = visit + 1, day, set()
        done |= conditions
        for trial in days[day]:
            trial.visit = visit


def _session_order(trials: list[Trial]) -> tuple[list[str], bool]:
    """By people's own dates where they settle it, else by the names, else as listed."""
    names = list(dict.fromkeys(trial.session for trial in trials))
    stages = {name: stage for name in names if (stage := _stage(name))}
    certain = len(names) == 1
    if len(stages) == len(names):
        names, certain = _by_stage(stages)
    elif len({re.sub(r"\d+", "0", name) for name in names}) == 1 or all(len(name) == 1 for name in names):
        names, certain = sorted(names, key=natural_key), True
    earlier: dict[tuple[str, str], int] = defaultdict(int)
    for own in by(trials, lambda trial: trial.subject).values():
        days = {trial.session: trial.date for trial in own if trial.date}
        for a, b in ((a, b) for a in days for b in days if days[a] < days[b]):
            earlier[a, b] += 1
    order = []
    while names:
        first = next(
            (a for a in names if all(earlier.get((b, a), 0) <= earlier.get((a, b), 0) for b in names)), names[0]
        )
        order.append(first)
        names.remove(first)
    return order, certain or bool(earlier)


def _by_stage(stages: dict[str, tuple[int, float]]) -> tuple[list[str], bool]:
    """The order, and whether the names settle it. Where they do not, the listed order does."""
    ordered = sorted(stages, key=lambda name: (stages[name], name))
    early = [name for name in ordered if stages[name][0] < _FIRST_LATE_STAGE]
    unplaced = [name for name in ordered if stages[name][0] == _UNPLACED]
    late = [name for name in ordered if name not in early and name not in unplaced]
    certain = not (late and unplaced)
    rest = [(unplaced if stages[name][0] == _UNPLACED else late).pop(0) for name in stages if name not in early]
    return early + rest, certain


def _stage(name: str) -> tuple[int, float] | None:
    text = squashed(name)
    for rank, words in enumerate(_STAGES):
        if match := re.fullmatch(rf"(?:{words})(\d*)", text):
            return rank, int(match[1] or 0)
    if span := _SPAN.fullmatch(text):
        return _UNPLACED, int(span[1] or span[4]) * _DAYS[(span[2] or span[3])[0]]
    return (_UNPLACED, math.inf) if text in ("final", "end") else None


def _follows_dates(own: list[Trial]) -> bool:
    days = [day for _, day in sorted((trial.visit, trial.date) for trial in own if trial.date)]
    return days == sorted(days)
