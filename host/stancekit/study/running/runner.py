"""Analyses a manifest's trials side by side. One bad file fails only its own trial."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from joblib import Parallel, delayed

from stancekit.errors import InputError
from stancekit.study.kinds import KINDS, Inputs, Kind, Outcome
from stancekit.study.running import cache
from stancekit.study.running.advice import outcome_with_columns, with_columns
from stancekit.study.trial import Trial

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Attempt:
    """One kind's analysis of one row: an `outcome`, or else an `error`.

    `recordings` identify the stretches of data that it read, whatever their files are called.
    """

    line: int
    kind: str
    recordings: tuple[str, ...] = ()
    outcome: Outcome | None = None
    error: str = ""
    reused: bool = False


def run_trials(
    trials: Sequence[Trial], *, cache_folder: Path | None, jobs: int, progress: Progress | None = None
) -> list[Attempt]:
    """In the manifest's order. Each worker stores its own outcome as soon as it has it."""
    work = [(trial.line, kind, _inputs_for(kind, trial)) for trial in trials for kind in kinds_of(trial)]
    if cache_folder is not None and work:
        try:
            cache_folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{cache_folder.parent}: results cannot be written here ({error.strerror}).") from None
    attempts = []
    workers = max(1, min(jobs, len(work)))
    attempt_one = _attempt if workers == 1 else partial(_attempt_in, Path.cwd())
    parallel = Parallel(n_jobs=workers, return_as="generator")
    try:
        for attempt in parallel(delayed(attempt_one)(*each, cache_folder) for each in work):
            attempts.append(attempt)
            if progress is not None:
                progress(len(attempts), len(work))
    except BrokenExecutor:
        raise InputError(
            f"A worker stopped near line {work[len(attempts)][0]} of the manifest, perhaps for lack of memory. "
            "Finished trials are kept: run the study again with --jobs 1."
        ) from None
    return _with_comparisons(trials, attempts)


def kinds_of(trial: Trial) -> list[Kind]:
    return [kind for kind in KINDS if set(kind.files).difference(kind.companions) & set(trial.files)]


def _inputs_for(kind: Kind, trial: Trial) -> Inputs:
    return Inputs(
        files={column: trial.files[column] for column in kind.files if column in trial.files},
        numbers={column: trial.numbers[column] for column in kind.numbers if column in trial.numbers},
        texts={column: trial.texts[column] for column in kind.texts if column in trial.texts},
    )


def _attempt_in(folder: Path, line: int, kind: Kind, inputs: Inputs, cache_folder: Path | None) -> Attempt:
    """A worker outlives its study, and would take the next one's relative paths from the folder that it started in."""
    os.chdir(folder)
    return _attempt(line, kind, inputs, cache_folder)


def _attempt(line: int, kind: Kind, inputs: Inputs, cache_folder: Path | None) -> Attempt:
    try:
        stamps = _stamps(inputs)
        contents = {column: cache.content_digest(path) for column, path in inputs.files.items()}
        key = cache.outcome_key(kind.name, inputs, contents)
        recordings = _recordings(kind, inputs, contents)
        if cache_folder is not None and (stored := cache.load(cache_folder, key)):
            return Attempt(line, kind.name, recordings, stored, reused=True)
        outcome = outcome_with_columns(kind.analyze(inputs), kind)
        if cache_folder is not None and stamps == _stamps(inputs):  # a file still being copied has another key
            cache.store(cache_folder, key, outcome)
        return Attempt(line, kind.name, recordings, outcome)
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
        if column not in kind.companions
    )


def _with_comparisons(trials: Sequence[Trial], attempts: list[Attempt]) -> list[Attempt]:
    """These depend on other rows, so they are never stored with a trial."""
    for kind in KINDS:
        outcomes = {each.line: each.outcome for each in attempts if each.kind == kind.name and each.outcome}
        if kind.across_trials is not None and outcomes:
            compared = kind.across_trials([trial for trial in trials if kind in kinds_of(trial)], outcomes)
            attempts = [
                replace(each, outcome=compared.get(each.line)) if each.kind == kind.name else each for each in attempts
            ]
    return attempts


def _stamps(inputs: Inputs) -> list[tuple[int, int]]:
    return [(status.st_size, status.st_mtime_ns) for status in map(Path.stat, inputs.files.values())]
