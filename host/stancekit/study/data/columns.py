"""Sorts a manifest's own columns into clinical scores, categories and, in a ready table, measures."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from stancekit.files.manifests import FILE_COLUMNS, Manifest
from stancekit.files.manifests.draft import EXTENSIONS
from stancekit.files.manifests.headers import is_own_column
from stancekit.files.manifests.trial import Trial
from stancekit.model.catalogue import Measure
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.phrases import some
from stancekit.study.data.dataset import METHOD_COLUMN

_WRITTEN_BY_US = {"line", "visit", "repeat", "files", "problem", "warnings", "limits", "used", METHOD_COLUMN}
_CLINICAL = re.compile(
    r"(.*[\W_])?(score|bbs|berg|tug|updrs|moca|mmse|lems|abc|fes|minibest|bestest|bmi)([\W_].*)?", re.I
)


def other_columns(manifest: Manifest) -> tuple[list[str], list[str], list[Finding]]:
    """The user's own columns that hold numbers, and those that sort people into a few categories."""
    numeric, categories, findings = [], [], []
    for column in manifest.columns:
        filled = [trial for trial in manifest.trials if column in trial.texts]
        if is_own_column(column) or column in _WRITTEN_BY_US or not filled:
            continue
        words = [trial for trial in filled if column not in trial.numbers]
        if 2 * len(words) >= len(filled):
            categories.append(column)
            findings += _unused_column(column, words, len(filled))
            continue
        numeric.append(column)
        if words:
            cells = some(f"{trial.texts[column][:20]!r} on line {trial.line}" for trial in words)
            observation = f"Column {column} has cells that are not numbers, which count as missing: {cells}."
            findings.append(Finding(Severity.WARNING, "not_a_number", observation, "Correct them, or empty them."))
    return numeric, categories, findings


def _unused_column(column: str, words: Sequence[Trial], filled: int) -> list[Finding]:
    """For a column of text that was probably meant to hold recordings or numbers."""
    example = f"such as {words[0].texts[column][:40]!r} on line {words[0].line}"
    if all(Path(trial.texts[column]).suffix.lower() in EXTENSIONS for trial in words):
        advice = f"Recordings go in the columns {', '.join(FILE_COLUMNS)}."
        return [
            Finding(Severity.WARNING, "unread_files", f"The files in column {column}, {example}, are not read.", advice)
        ]
    observation = f"Column {column} is taken as text, since at least half its cells are no numbers, {example}."
    return [Finding(Severity.WARNING, "not_a_number", observation)] * (len(words) < filled)


def scores_of_ready_table(
    manifest: Manifest, numeric: list[str], known: Mapping[str, Measure], named: Sequence[str]
) -> list[str]:
    """Unless they are named: beside our own measures, the columns that never change within a visit."""
    if unknown := [name for name in named if name not in numeric]:
        raise InputError(f"--score names {unknown[0]!r}, but the columns of numbers are {some(numeric, 12)}.")
    scores = list(named) or [
        name
        for name in numeric
        if name not in known and (_CLINICAL.fullmatch(name) or (known and _one_value_a_visit(manifest.trials, name)))
    ]
    if len(scores) == len(numeric):
        if numeric and not named:
            return []
        raise InputError(
            f"{manifest.where}: it names no recordings ({', '.join(FILE_COLUMNS)}) and has no column of measures."
        )
    return scores


def _one_value_a_visit(trials: Sequence[Trial], column: str) -> bool:
    values = {(trial.subject, trial.visit, trial.numbers[column]) for trial in trials if column in trial.numbers}
    return len(values) == len({value[:2] for value in values})
