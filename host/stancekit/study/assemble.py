"""Joins a manifest and its trials' outcomes into a dataset."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import pandas as pd

from stancekit.catalogue import Measure
from stancekit.catalogue.study import PROTOCOL_SCORES
from stancekit.errors import InputError
from stancekit.findings import ROUTINE_CODES, Finding, Severity
from stancekit.phrases import some
from stancekit.study.cells import commonest_spellings, natural_key
from stancekit.study.dataset import EVERYONE, UNGROUPED, WHOLE_PROTOCOL, Dataset
from stancekit.study.draft import EXTENSIONS
from stancekit.study.headers import is_own_column
from stancekit.study.kinds import KINDS, Kind, Outcome
from stancekit.study.manifest import FILE_COLUMNS, Manifest
from stancekit.study.options import Options
from stancekit.study.overlooked import STATED_STATUSES, overlooked
from stancekit.study.protocols import count_falls_as_zero, protocol_scores
from stancekit.study.runner import Attempt, kinds_of
from stancekit.study.tables import Row
from stancekit.study.trial import Trial

MAX_UNKNOWN_KEY_MEASURES = 30
MAX_UNKNOWN_HEADLINE = 6
USED = ("ok", "caution")
# A study lists measures without the section titles that say whose path or jerk they are.
_OWNERS = {"cop_": "COP", "com_acc_": "COM", "whitney_": "Sacrum (Whitney)"}
_WRITTEN_BY_US = {"line", "visit", "repeat", "files", "problem", "warnings", "used"}
_CLINICAL = re.compile(
    r"(.*[\W_])?(score|bbs|berg|tug|updrs|moca|mmse|lems|abc|fes|minibest|bestest|bmi)([\W_].*)?", re.I
)


def assemble(manifest: Manifest, attempts: Sequence[Attempt], options: Options) -> tuple[Dataset, list[Finding]]:
    by_line: dict[int, list[Attempt]] = {trial.line: [] for trial in manifest.trials}
    for attempt in attempts:
        by_line[attempt.line].append(attempt)
    numeric, categories, findings = _other_columns(manifest)
    kinds, renamed = _kinds_and_names(manifest, numeric)
    known = _catalogue(kinds, renamed)
    categories = [name for name in categories if name not in known]
    if WHOLE_PROTOCOL in manifest.conditions.labels:
        raise InputError(f"{manifest.where}: the condition {WHOLE_PROTOCOL!r} is kept for the scores. Rename it.")
    if manifest.names_files:
        scores = [name for name in numeric if name not in known]
        values = {line: _measures(each, renamed) for line, each in by_line.items()}
    else:
        scores = _scores_of_ready_table(manifest, numeric, known, options.scores)
        known |= {name: Measure(name, name, "", "") for name in numeric if name not in known and name not in scores}
        values = {trial.line: trial.numbers for trial in manifest.trials}
    measured = pd.DataFrame(list(values.values()), index=list(values), columns=list(known), dtype=float)
    measured = measured.dropna(how="all", axis=1)
    findings += overlooked(manifest, categories, scores)
    design = _design(manifest, by_line, scores, categories)
    if not manifest.names_files:
        design.loc[measured.isna().all(axis=1) & design["status"].isin(USED), "status"] = "missing"
    measured = count_falls_as_zero(measured, design, manifest.conditions)

    used = design["status"].isin([*USED, *["unreliable"] * options.keep_unreliable])
    usable = count_falls_as_zero(measured.where(used, axis=0), design, manifest.conditions)
    if usable.isna().all(axis=None):
        raise InputError(_nothing_usable(manifest, design))
    usable = pd.concat([design[["subject", "visit", "condition", "repeat"]].assign(used=used), usable], axis=1)
    means = usable.groupby(["subject", "visit", "condition"], sort=False)[list(measured)].mean()
    means = pd.concat([means, protocol_scores(means, manifest.conditions)]).dropna(how="all", axis=1)
    measures = {name: (known | PROTOCOL_SCORES)[name] for name in means.columns}
    key_measures, headline = _chosen_measures(kinds, renamed, measures, options.measures, findings)
    dataset = Dataset(
        trials=pd.concat([design, measured], axis=1),
        usable=usable,
        means=means,
        outcomes={line: _outcomes(each, renamed) for line, each in by_line.items()},
        kinds=kinds,
        measures=measures,
        key_measures=key_measures,
        headline=headline,
        scores=tuple(scores),
        categories=tuple(categories),
        conditions=manifest.conditions,
        visit=1,
    )
    return replace(dataset, visit=find_visit(dataset, options.session, "--session") if options.session else 1), findings


def find_visit(dataset: Dataset, session: str, option: str) -> int:
    for visit, name in dataset.visit_names.items():
        if name.casefold() in (session.strip().casefold(), f"visit {session.strip()}"):
            return visit
    raise InputError(
        f"{option} names the session {session!r}, but there are only {some(dataset.visit_names.values())}."
    )


def _other_columns(manifest: Manifest) -> tuple[list[str], list[str], list[Finding]]:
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


def _kinds_and_names(manifest: Manifest, numeric: list[str]) -> tuple[tuple[Kind, ...], dict[tuple[str, str], str]]:
    """Where one row has two kinds, the later kind's name goes before the measures that both have."""
    together = {tuple(kinds_of(trial)) for trial in manifest.trials}
    if not manifest.names_files:
        prefixed = [kind for kind in KINDS if any(f"{kind.name}_{name}" in numeric for name in _names(kind))]
        together = {(kind,) for kind in KINDS if set(_names(kind)) & set(numeric)}
        together |= {(KINDS[0], kind) for kind in prefixed}
    renamed = {
        (kind.name, name): f"{kind.name}_{name}"
        for kinds in together
        for place, kind in enumerate(kinds)
        for name in _names(kind)
        if any(name in _names(earlier) for earlier in kinds[:place])
    }
    return tuple(kind for kind in KINDS if any(kind in kinds for kinds in together)), renamed


def _names(kind: Kind) -> dict[str, Measure]:
    return {measure.name: measure for section in kind.sections for measure in section.measures}


def _catalogue(kinds: Sequence[Kind], renamed: Mapping[tuple[str, str], str]) -> dict[str, Measure]:
    known = {}
    for kind in kinds:
        for name, measure in _names(kind).items():
            if owner := next((word for start, word in _OWNERS.items() if name.startswith(start)), None):
                measure = replace(measure, label=f"{owner} {measure.label}")
            if new_name := renamed.get((kind.name, name)):
                measure = replace(measure, name=new_name, label=f"{measure.label} ({kind.name})")
            known[measure.name] = measure
    return known


def _outcomes(attempts: Sequence[Attempt], renamed: Mapping[tuple[str, str], str]) -> dict[str, Outcome]:
    return {
        each.kind: replace(
            each.outcome,
            measures={renamed.get((each.kind, name), name): value for name, value in each.outcome.measures.items()},
            unavailable={renamed.get((each.kind, name), name): why for name, why in each.outcome.unavailable.items()},
        )
        for each in attempts
        if each.outcome is not None
    }


def _measures(attempts: Sequence[Attempt], renamed: Mapping[tuple[str, str], str]) -> dict[str, float]:
    outcomes = _outcomes(attempts, renamed).values()
    return {name: value for outcome in outcomes for name, value in outcome.measures.items() if value is not None}


def _scores_of_ready_table(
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


def _design(
    manifest: Manifest, attempts: Mapping[int, Sequence[Attempt]], scores: list[str], categories: list[str]
) -> pd.DataFrame:
    no_group = UNGROUPED if any(trial.group for trial in manifest.trials) else EVERYONE
    spellings = commonest_spellings(t.texts[name] for t in manifest.trials for name in categories if name in t.texts)
    rows = [
        {
            "subject": trial.subject,
            "group": trial.group or no_group,
            "session": trial.session,
            "visit": trial.visit,
            "date": trial.date.isoformat() if trial.date else "",
            "condition": trial.condition,
            "trial": trial.label or str(trial.repeat),
            "repeat": trial.repeat,
            "fall": int(trial.fall),
            **_state(trial, attempts[trial.line], manifest.names_files),
            "files": "; ".join(trial.texts[column] for column in trial.files),
            "sensor": trial.texts.get("sensor", ""),
            **{name: trial.numbers.get(name, math.nan) for name in ("height_m", "mass_kg", "age_y", *scores)},
            **{name: spellings.get(trial.texts.get(name, "")) for name in categories},
        }
        for trial in manifest.trials
    ]
    return pd.DataFrame(rows, index=pd.Index([trial.line for trial in manifest.trials], name="line"))


def _state(trial: Trial, attempts: Sequence[Attempt], names_files: bool) -> Row:
    findings = [finding for each in attempts if each.outcome for finding in each.outcome.findings]
    errors = [each.error for each in attempts if each.error]
    grave = [finding.message for finding in findings if finding.severity is Severity.ERROR]
    warnings = dict.fromkeys(finding.code for finding in findings if finding.severity is Severity.WARNING)
    stated = trial.texts.get("status", "").casefold()
    if trial.fall:
        status = "fall"
    elif not names_files:
        status = stated if stated in STATED_STATUSES else "ok"
    elif not attempts:
        status, errors = "missing", ["The row names no recording."]
    elif len(errors) == len(attempts):
        status = "failed"
    else:
        status = "unreliable" if grave else "caution" if warnings.keys() - ROUTINE_CODES or errors else "ok"
    return {"status": status, "problem": " ".join(errors + grave), "warnings": " ".join(warnings)}


def _nothing_usable(manifest: Manifest, design: pd.DataFrame) -> str:
    first = next((row for row in design.itertuples() if row.problem), None)
    cause = "Every trial is a fall, or has no values." if first is None else f"Line {first.Index}: {first.problem}"
    hint = " To use unreliable trials anyway, add --keep-unreliable." * bool(np.any(design["status"] == "unreliable"))
    return f"{manifest.where}: none of the {len(design)} trials can be used. {cause}{hint}"


def _chosen_measures(
    kinds: Sequence[Kind],
    renamed: Mapping[tuple[str, str], str],
    measures: Mapping[str, Measure],
    wanted: Sequence[str],
    findings: list[Finding],
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The measures to test, and the few to draw."""
    for name in wanted:
        if name != "all" and name not in measures:
            close = get_close_matches(name, measures) or sorted(measures, key=natural_key)
            raise InputError(f"--measure names {name!r}, which no usable trial has. There are such as {some(close)}.")
    key = [renamed.get((kind.name, name), name) for kind in kinds for name in kind.key_measures]
    headline = [renamed.get((kind.name, name), name) for kind in kinds for name in kind.headline]
    unknown = [name for name, measure in measures.items() if not measure.meaning]
    if not set(key) & set(measures):
        unknown = [name for name in measures if name not in PROTOCOL_SCORES]
    if len(unknown) > MAX_UNKNOWN_KEY_MEASURES and not wanted:
        observation = f"Only the first {MAX_UNKNOWN_KEY_MEASURES} of {len(unknown)} measures are tested."
        findings.append(Finding(Severity.INFO, "many_measures", observation, "Choose others with --measure."))
    key += [*unknown[:MAX_UNKNOWN_KEY_MEASURES], *PROTOCOL_SCORES]
    if "all" in wanted:
        key += measures
    elif wanted:
        key = headline = list(wanted)
    key = [name for name in dict.fromkeys(key) if name in measures]
    headline = [name for name in dict.fromkeys([*headline, *unknown[:MAX_UNKNOWN_HEADLINE]]) if name in key]
    return tuple(key), tuple(headline or key[:MAX_UNKNOWN_HEADLINE])
