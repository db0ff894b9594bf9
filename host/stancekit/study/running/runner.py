"""Analyses a manifest's trials side by side. One bad file fails only its own trial."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from stancekit.files.manifests.trial import Trial
from stancekit.model.errors import InputError
from stancekit.model.kinds import KINDS, WALKING, Kind
from stancekit.study.running import cache
from stancekit.study.running.advice import outcome_with_columns, with_columns
from stancekit.study.running.outcome import Inputs, Outcome
from stancekit.study.running.parallel import side_by_side

Analyze = Callable[[str, Inputs], Outcome]  # given the kind's name
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Attempt:
    """One kind's analysis of one row: an `outcome`, or else an `error`.

    `recordings` identify the stretches of data that it read, whatever their files are called, and `key`
    identifies all that the outcome depends on.
    """

    line: int
    kind: str
    recordings: tuple[str, ...] = ()
    outcome: Outcome | None = None
    error: str = ""
    reused: bool = False
    key: str = ""


def run_trials(
    trials: Sequence[Trial], analyze: Analyze, *, cache_folder: Path | None, jobs: int, progress: Progress | None = None
) -> list[Attempt]:
    """In the manifest's order. Each worker stores its own outcome as soon as it has it."""
    work = [(trial.line, kind, _inputs_for(kind, trial)) for trial in trials for kind in kinds_of(trial)]
    if cache_folder is not None and work:
        try:
            cache_folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{cache_folder.parent}: results cannot be written here ({error.strerror}).") from None
    attempts = []
    try:
        for attempt in side_by_side(
            partial(_attempt, analyze, cache_folder, Path.cwd()), work, min(jobs, len(work)) or 1
        ):
            attempts.append(attempt)
            if progress is not None:
                progress(len(attempts), len(work))
    except BrokenExecutor:
        raise InputError(
            f"A worker stopped near line {work[len(attempts)][0]} of the manifest, perhaps for lack of memory. "
            "Finished trials are kept: run the study again with --jobs 1."
        ) from None
    return _with_distances(trials, attempts)


def analysis_counts(attempts: Sequence[Attempt]) -> dict[str, int]:
    return {
        "analyses_computed": sum(each.outcome is not None and not each.reused for each in attempts),
        "analyses_reused": sum(each.reused for each in attempts),
    }


def kinds_of(trial: Trial) -> list[Kind]:
    return [kind for kind in KINDS if not trial.files.keys().isdisjoint(kind.main_files)]


def _inputs_for(kind: Kind, trial: Trial) -> Inputs:
    return Inputs(
        files={column: trial.files[column] for column in kind.columns("file") if column in trial.files},
        numbers={column: trial.numbers[column] for column in kind.columns("number") if column in trial.numbers},
        texts={column: trial.texts[column] for column in kind.columns("text") if column in trial.texts},
    )


def _attempt(analyze: Analyze, cache_folder: Path | None, here: Path, line: int, kind: Kind, inputs: Inputs) -> Attempt:
    os.chdir(
        here
    )  # a worker outlives its study, and would take the next one's paths from the folder that it started in
    try:
        stamps = _stamps(inputs)
        contents = {column: cache.content_digest(path) for column, path in inputs.files.items()}
        key = cache.outcome_key(kind.name, inputs, contents)
        recordings = _recordings(kind, inputs, contents)
        if cache_folder is not None and (stored := cache.load(cache_folder, key)):
            return Attempt(line, kind.name, recordings, stored, reused=True, key=key)
        outcome = outcome_with_columns(analyze(kind.name, inputs), kind)
        if cache_folder is not None and stamps == _stamps(inputs):  # a file still being copied has another key
            cache.store(cache_folder, key, outcome)
        return Attempt(line, kind.name, recordings, outcome, key=key)
    except InputError as error:
        message = with_columns(str(error), kind)
    except FileNotFoundError as error:
        message = f"{error.filename}: there is no such file. Paths start from the manifest's folder."
    except OSError as error:
        message = f"{error.filename}: the file cannot be read ({error.strerror})."
    except Exception as error:  # a fault of ours must not cost the other trials
        names = ", ".join(path.name for path in inputs.files.values())
        message = f"{names}: the analysis failed unexpectedly ({type(error).__name__}: {error})."
    return Attempt(line, kind.name, error=message)


def _recordings(kind: Kind, inputs: Inputs, contents: dict[str, str]) -> tuple[str, ...]:
    """One file may hold several trials: one after another, or on different sensors or plates."""
    cells = {**inputs.numbers, **inputs.texts}
    return tuple(
        repr([column, digest, *map(cells.get, ("start_s", "end_s", f"{column}_sensor", f"{column}_number"))])
        for column, digest in contents.items()
        if column in kind.main_files
    )


def _with_distances(trials: Sequence[Trial], attempts: list[Attempt]) -> list[Attempt]:
    """A walk's distance from normal walking depends on other rows, so it is never stored with the trial."""
    if not (walks := {each.line: each.outcome for each in attempts if each.kind == WALKING.name and each.outcome}):
        return attempts
    from stancekit.study.running.distances import with_distances  # it brings scipy.signal

    compared = with_distances([trial for trial in trials if WALKING in kinds_of(trial)], walks)
    return [replace(each, outcome=compared.get(each.line)) if each.kind == WALKING.name else each for each in attempts]


def _stamps(inputs: Inputs) -> list[tuple[int, int]]:
    return [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, inputs.files.values())]
