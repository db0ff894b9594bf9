"""Joins a manifest and its trials' outcomes into a dataset."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stancekit.files.manifests import Manifest
from stancekit.files.manifests.cells import commonest_spellings
from stancekit.files.manifests.overlooked import STATED_STATUSES, overlooked
from stancekit.files.manifests.trial import Trial
from stancekit.model.catalogue import Measure
from stancekit.model.catalogue.standing import method_name
from stancekit.model.catalogue.study import PROTOCOL_SCORES
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity, trust_of
from stancekit.model.phrases import some
from stancekit.study.data.columns import other_columns, scores_of_ready_table
from stancekit.study.data.dataset import EVERYONE, METHOD_COLUMN, UNGROUPED, WHOLE_PROTOCOL, Dataset
from stancekit.study.data.measures import Renamed, chosen_measures, kinds_and_names, known_measures
from stancekit.study.data.protocols import count_falls_as_zero, protocol_scores
from stancekit.study.options import Options
from stancekit.study.running.outcome import Outcome
from stancekit.study.running.runner import Attempt, kinds_of

USED = ("ok", "caution")


def assemble(manifest: Manifest, attempts: Sequence[Attempt], options: Options) -> tuple[Dataset, list[Finding]]:
    """`attempts` is empty for a ready table. Raises `InputError` if no trial can be used."""
    if WHOLE_PROTOCOL in manifest.conditions.labels:
        raise InputError(f"{manifest.where}: the condition {WHOLE_PROTOCOL!r} is kept for the scores. Rename it.")
    by_line: dict[int, list[Attempt]] = {trial.line: [] for trial in manifest.trials}
    for attempt in attempts:
        by_line[attempt.line].append(attempt)
    numeric, categories, findings = other_columns(manifest)
    kinds, renamed = kinds_and_names(manifest, numeric)
    known = known_measures(kinds, renamed)
    categories = [name for name in categories if name not in known]
    outcomes = {line: _outcomes(each, renamed) for line, each in by_line.items()}
    if manifest.names_files:
        scores = [name for name in numeric if name not in known]
        values = {line: _values(each.values()) for line, each in outcomes.items()}
    else:
        scores = scores_of_ready_table(manifest, numeric, known, options.scores)
        known |= {name: Measure(name, name, "", "") for name in numeric if name not in known and name not in scores}
        values = {trial.line: trial.numbers for trial in manifest.trials}
    measured = pd.DataFrame(list(values.values()), index=list(values), columns=list(known), dtype=float)
    design = _design(manifest, by_line, scores, categories)
    trials, usable, means = _frames(manifest, design, measured, keep_unreliable=options.keep_unreliable)
    measures = {name: (known | PROTOCOL_SCORES)[name] for name in means.columns}
    key_measures, headline, too_many = chosen_measures(kinds, renamed, measures, options.measures)
    dataset = Dataset(
        trials=trials,
        usable=usable,
        means=means,
        outcomes=outcomes,
        kinds=kinds,
        measures=measures,
        key_measures=key_measures,
        headline=headline,
        scores=tuple(scores),
        categories=tuple(categories),
        conditions=manifest.conditions,
        visit=1,
    )
    if options.session:
        dataset = replace(dataset, visit=find_visit(dataset, options.session, "--session"))
    return dataset, [*findings, *overlooked(manifest, categories, scores), *too_many]


def find_visit(dataset: Dataset, session: str, option: str) -> int:
    for visit, name in dataset.visit_names.items():
        if name.casefold() in (session.strip().casefold(), f"visit {session.strip()}"):
            return visit
    raise InputError(
        f"{option} names the session {session!r}, but there are only {some(dataset.visit_names.values())}."
    )


def _frames(
    manifest: Manifest, design: pd.DataFrame, measured: pd.DataFrame, *, keep_unreliable: bool
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """A dataset's `trials`, `usable` and `means`."""
    measured = measured.dropna(how="all", axis=1)
    if not manifest.names_files:
        is_empty = measured.isna().all(axis=1) & design["status"].isin(USED)
        design = design.assign(status=design["status"].mask(is_empty, "missing"))
    measured = count_falls_as_zero(measured, design, manifest.conditions)
    used = design["status"].isin([*USED, "unreliable"] if keep_unreliable else USED)
    usable = count_falls_as_zero(measured.where(used, axis=0), design, manifest.conditions)
    if usable.isna().all(axis=None):
        raise InputError(_nothing_usable(manifest, design))
    usable = pd.concat([design[["subject", "visit", "condition", "repeat"]].assign(used=used), usable], axis=1)
    means = usable.groupby(["subject", "visit", "condition"], sort=False)[list(measured)].mean()
    means = pd.concat([means, protocol_scores(means, manifest.conditions)]).dropna(how="all", axis=1)
    later = ["limits", METHOD_COLUMN]  # last, so that the first release's columns keep their places
    return pd.concat([design.drop(columns=later), measured, design[later]], axis=1), usable, means


def _outcomes(attempts: Sequence[Attempt], renamed: Renamed) -> dict[str, Outcome]:
    return {
        each.kind: replace(
            each.outcome,
            measures={renamed.get((each.kind, name), name): value for name, value in each.outcome.measures.items()},
            unavailable={renamed.get((each.kind, name), name): why for name, why in each.outcome.unavailable.items()},
        )
        for each in attempts
        if each.outcome is not None
    }


def _values(outcomes: Iterable[Outcome]) -> dict[str, float]:
    return {name: value for outcome in outcomes for name, value in outcome.measures.items() if value is not None}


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
            METHOD_COLUMN: _method_version(trial, attempts[trial.line], manifest.names_files),
            "sensor": trial.texts.get("sensor", ""),
            **{name: trial.numbers.get(name, math.nan) for name in ("height_m", "mass_kg", "age_y", *scores)},
            **{name: spellings.get(trial.texts.get(name, "")) for name in categories},
        }
        for trial in manifest.trials
    ]
    return pd.DataFrame(rows, index=pd.Index([trial.line for trial in manifest.trials], name="line"))


def _state(trial: Trial, attempts: Sequence[Attempt], names_files: bool) -> dict[str, str]:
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
        status = "unreliable" if grave else "caution" if trust_of(findings) != "good" or errors else "ok"
    limits = dict.fromkeys(finding.code for finding in findings if finding.measures)
    return {
        "status": status,
        "problem": " ".join(errors + grave),
        "warnings": " ".join(warnings),
        "limits": " ".join(limits) if names_files else trial.texts.get("limits", ""),
    }


def _method_version(trial: Trial, attempts: Sequence[Attempt], names_files: bool) -> str:
    """A table that states none was made before the first change of method."""
    if not names_files:
        return trial.texts.get(METHOD_COLUMN, "1").removesuffix(".0")
    findings = (finding for each in attempts if each.outcome for finding in each.outcome.findings)
    return method_name(max((kind.method_version for kind in kinds_of(trial)), default=1), findings)


def _nothing_usable(manifest: Manifest, design: pd.DataFrame) -> str:
    first = next((row for row in design.itertuples() if row.problem), None)
    cause = "Every trial is a fall, or has no values." if first is None else f"Line {first.Index}: {first.problem}"
    hint = " To use unreliable trials anyway, add --keep-unreliable." * bool(np.any(design["status"] == "unreliable"))
    return f"{manifest.where}: none of the {len(design)} trials can be used. {cause}{hint}"
