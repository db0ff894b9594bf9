"""A whole study as Python functions: a manifest or a table in, tables and a report out.

The statistics and the pages are imported only when they are needed, because they take seconds to load.
"""

from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from stancekit.api.study_rows import analyze_row
from stancekit.files.manifests import Manifest, parse_manifest, read_manifest
from stancekit.files.manifests.sheet import Sheet
from stancekit.files.results import load_result
from stancekit.files.writing.folder import replace_files
from stancekit.model.result import Result
from stancekit.report.study.terminal import Digest
from stancekit.study.options import Keywords, Options
from stancekit.study.running import memo
from stancekit.study.running.cache import CACHE_FOLDER
from stancekit.study.running.parallel import Jobs, worker_count
from stancekit.study.running.runner import Attempt, Progress, analysis_counts, run_trials

if TYPE_CHECKING:
    import pandas as pd

    from stancekit.study.result import Study


def run_study(
    manifest: str | PathLike[str],
    *,
    cache: str | PathLike[str] | None = None,
    jobs: Jobs = "configured",
    progress: Progress | None = None,
    sacrum_forward: str | None = None,
    tibia_forward: str | None = None,
    **options: Unpack[Keywords],
) -> "Study":
    """Analyse the trials of a manifest, or take a ready table of measures, and do what its design allows.

    `cache` is a folder that keeps finished trials between runs. Trials run on joblib's active backend: one at a time
    unless `joblib.parallel_config` or `jobs` says otherwise, and `jobs=None` uses every core. `progress`
    is called with the analyses done and their total. The forward axes serve rows that have none. The options
    are those of `stancekit study`: `measures`, `scores`, `session`, `reference`, `retest`, `keep_unreliable`
    and `date_order`. Raises `InputError` for a faulty manifest; a bad recording is listed in the `problems`
    table instead.
    """
    workers, chosen = worker_count(jobs), Options.of(options)
    parsed = _read(Path(manifest), chosen, (sacrum_forward, tibia_forward))
    cache_folder = None if cache is None else Path(cache)
    attempts = run_trials(parsed.trials, analyze_row, cache_folder=cache_folder, jobs=workers, progress=progress)
    return _study(parsed, attempts, chosen, workers)


def analyze_table(table: "pd.DataFrame", **options: Unpack[Keywords]) -> "Study":
    """The statistics of a table with one row a trial, the manifest's columns and one column a measure.

    The options are those of `run_study`.
    """
    chosen = Options.of(options)
    rows = table.astype(object).mask(table.isna(), "").itertuples(index=False)
    cells = {line: list(map(str, row)) for line, row in enumerate(rows, 2)}
    sheet = Sheet("The table", [str(name).strip() for name in table.columns], cells, decimal=".")
    parsed = parse_manifest(sheet, folder=Path(), date_order=chosen.date_order)
    return _study(parsed, run_trials(parsed.trials, analyze_row, cache_folder=None, jobs=1), chosen, 1)


def save_study(study: "Study", folder: str | PathLike[str], *, jobs: Jobs = "configured") -> Path:
    """Write the report, the people's pages and the tables, all or none, and return the report's path.

    A file that would not change is left as it is.
    """
    from stancekit.api.study_folder import write_study

    write_study(study, Path(folder), jobs=worker_count(jobs))
    return Path(folder) / "report.html"


def update_study(
    manifest: Path,
    folder: Path,
    *,
    jobs: Jobs,
    progress: Progress | None,
    forward_axes: tuple[str | None, str | None],
    **options: Unpack[Keywords],
) -> tuple[Result, Digest]:
    """`stancekit study`: bring an output folder up to date. If nothing has changed, only the trials are looked at."""
    workers, chosen = worker_count(jobs), Options.of(options)
    parsed = _read(manifest, chosen, forward_axes)
    attempts = run_trials(
        parsed.trials, analyze_row, cache_folder=folder / CACHE_FOLDER, jobs=workers, progress=progress
    )
    key = memo.study_key(manifest, chosen, attempts)
    if (summary := memo.recall(folder, key)) is not None:
        result, digest = load_result(folder / "result.json"), Digest.of(summary)
        result = replace(result, measures={**result.measures, **analysis_counts(attempts)})
        replace_files(folder, {"result.json": result.to_json() + "\n"})
    else:
        from stancekit.report.study.cards import study_digest

        study = _study(parsed, attempts, chosen, workers)
        save_study(study, folder, jobs=workers)
        result, digest = load_result(folder / "result.json"), study_digest(study)
    memo.remember(folder, key, [*result.extras["files"], "result.json"], asdict(digest))
    return replace(result, extras={}), digest


def _read(manifest: Path, options: Options, forward_axes: tuple[str | None, str | None]) -> Manifest:
    parsed = read_manifest(manifest, date_order=options.date_order)
    for column, axis in zip(("sacrum_forward", "tibia_forward"), forward_axes, strict=True):
        for trial in parsed.trials if axis else ():
            trial.texts.setdefault(column, str(axis))
    return parsed


def _study(manifest: Manifest, attempts: list[Attempt], options: Options, workers: int) -> "Study":
    from stancekit.study.pipeline import build_study

    return build_study(manifest, attempts, options, jobs=workers)
