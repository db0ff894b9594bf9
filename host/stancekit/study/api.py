"""A whole study as Python functions: a manifest or a table in, tables and a report out."""

from os import PathLike
from pathlib import Path
from typing import Unpack

import pandas as pd
from joblib import cpu_count

from stancekit.errors import InputError
from stancekit.study.manifest import parse_manifest, read_manifest
from stancekit.study.manifest.sheet import Sheet
from stancekit.study.options import Keywords, Options
from stancekit.study.pipeline import build_study
from stancekit.study.result import Study
from stancekit.study.running.runner import Progress, run_trials

__all__ = ["Study", "analyze_table", "run_study", "save_study"]


def run_study(
    manifest: str | PathLike[str],
    *,
    cache: str | PathLike[str] | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
    sacrum_forward: str | None = None,
    tibia_forward: str | None = None,
    **options: Unpack[Keywords],
) -> Study:
    """Analyse the trials of a manifest, or take a ready table of measures, and do what its design allows.

    `cache` is a folder that keeps finished trials between runs. `jobs=None` uses every core, and `progress`
    is called with the analyses done and their total. The forward axes serve rows that have none. The options
    are those of `stancekit study`: `measures`, `scores`, `session`, `reference`, `retest`, `keep_unreliable`
    and `date_order`. Raises `InputError` for a faulty manifest; a bad recording is listed in the `problems`
    table instead.
    """
    jobs, chosen = _workers(jobs), Options.of(options)
    parsed = read_manifest(Path(manifest), date_order=chosen.date_order)
    for column, axis in (("sacrum_forward", sacrum_forward), ("tibia_forward", tibia_forward)):
        for trial in parsed.trials if axis else ():
            trial.texts.setdefault(column, str(axis))
    cache_folder = None if cache is None else Path(cache)
    attempts = run_trials(parsed.trials, cache_folder=cache_folder, jobs=jobs, progress=progress)
    return build_study(parsed, attempts, chosen, jobs=jobs)


def analyze_table(table: pd.DataFrame, **options: Unpack[Keywords]) -> Study:
    """The statistics of a table with one row a trial, the manifest's columns and one column a measure.

    The options are those of `run_study`.
    """
    chosen = Options.of(options)
    rows = [["" if pd.isna(cell) else str(cell) for cell in row] for row in table.itertuples(index=False)]
    sheet = Sheet("The table", [str(name).strip() for name in table.columns], dict(enumerate(rows, 2)), decimal=".")
    parsed = parse_manifest(sheet, folder=Path(), date_order=chosen.date_order)
    return build_study(parsed, run_trials(parsed.trials, cache_folder=None, jobs=1), chosen, jobs=1)


def save_study(study: Study, folder: str | PathLike[str], *, jobs: int | None = 1) -> Path:
    """Write the report, the people's pages and the tables, all or none, and return the report's path."""
    from stancekit.study.output import write_study  # Matplotlib is slow to import

    write_study(study, Path(folder), jobs=_workers(jobs))
    return Path(folder) / "report.html"


def _workers(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give 1 or more.")
    return int(min(jobs or cpu_count(), cpu_count()))
