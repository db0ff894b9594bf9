"""What a manifest seems to say about its trials, but a study does not act on."""

import re
from collections.abc import Iterator, Sequence

from stancekit.files.manifests.cells import yes_or_no
from stancekit.files.manifests.reader import Manifest
from stancekit.files.manifests.trial import Trial
from stancekit.files.manifests.visits import by
from stancekit.model.findings import Finding, Severity
from stancekit.model.phrases import some
from stancekit.model.ranges import SAME_SETTING_SHARE

STATED_STATUSES = ("ok", "caution", "unreliable", "failed", "missing")
MAX_LEVELS = 8
_SELECTS_ROWS = re.compile(r"(exclude|include|use|keep|discard|reject|omit|skip)(d|ed)?\W*|(in)?valid\W*", re.I)
_MARKS_FALLS = re.compile(r"(falls|fallen|lob|loss.of.balance)\W*", re.I)


def overlooked(manifest: Manifest, categories: Sequence[str], scores: Sequence[str]) -> list[Finding]:
    visits = list(by(manifest.trials, lambda trial: (trial.subject, trial.visit)).values())
    cells = list(by(manifest.trials, lambda trial: (trial.subject, trial.visit, trial.condition)).values())
    findings = [*_statuses(manifest), *_heights(visits)]
    for column in (*categories, *scores):
        values = _values(manifest.trials, column)
        is_yes_or_no = all(yes_or_no(value) is not None for value in values)
        if is_yes_or_no and _SELECTS_ROWS.fullmatch(column):
            observation = f"Column {column} leaves no trial out."
            findings.append(_warning("rows_not_excluded", observation, "Remove the rows that should not count."))
        elif is_yes_or_no and _MARKS_FALLS.fullmatch(column) and any(_varies(own, column) for own in visits):
            observation = f"Column {column} is not taken for the trials that ended in a fall."
            findings.append(_warning("falls_not_read", observation, "If it marks them, name it fall."))
        elif len(values) <= (2 if column in scores else MAX_LEVELS) and (
            mixed := next((own for own in cells if len(_values(own, column)) > 1), None)
        ):
            observation = (
                f"Trials that differ in {column} ({some(_values(mixed, column))}) are averaged as repeats of one "
                f"condition, as on lines {some(trial.line for trial in mixed)}."
            )
            advice = "If they are not repeats, put the difference in the condition's or the session's name."
            findings.append(_warning("unlike_repeats", observation, advice))
    return findings


def _statuses(manifest: Manifest) -> Iterator[Finding]:
    understood = ("ok", "caution") if manifest.names_files else STATED_STATUSES
    stated = _values([trial for trial in manifest.trials if not trial.fall], "status")
    if others := [status for status in stated if status not in understood]:
        observation = f"A status of {some(others)} leaves no trial out."
        yield _warning("rows_not_excluded", observation, "Remove the rows that should not count.")


def _heights(visits: Sequence[Sequence[Trial]]) -> Iterator[Finding]:
    cases = []
    for own in visits:
        heights_m = [trial.numbers["height_m"] for trial in own if "height_m" in trial.numbers]
        if heights_m and min(heights_m) < (1 - SAME_SETTING_SHARE) * max(heights_m):
            cases.append(f"{own[0].subject} ({min(heights_m):g} and {max(heights_m):g} m)")
    if cases:
        observation = f"The height differs within one visit of {some(cases)}."
        yield _warning("heights_differ", observation, "Correct it: each trial is analysed with its own row's.")


def _values(trials: Sequence[Trial], column: str) -> list[str]:
    return list(dict.fromkeys(trial.texts[column].casefold()[:40] for trial in trials if column in trial.texts))


def _varies(trials: Sequence[Trial], column: str) -> bool:
    return len({yes_or_no(trial.texts.get(column, "")) for trial in trials}) > 1


def _warning(code: str, observation: str, advice: str) -> Finding:
    return Finding(Severity.WARNING, code, observation, advice)
