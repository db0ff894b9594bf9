"""A study's output folder."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from stancekit.files.writing.folder import replace_files
from stancekit.files.writing.tables import csv_table, xlsx_workbook
from stancekit.report.study.pages import study_pages
from stancekit.study.result import Study
from stancekit.study.running.parallel import side_by_side

MIN_PARALLEL_CELLS = 50_000  # from here the workbook takes longer to write than a worker to start
_OURS = re.compile(r"[a-z_]+\.csv|people/[\w-]+\.html", re.ASCII)


def write_study(study: Study, folder: Path, *, jobs: int) -> None:
    """Also removes the tables and pages of an earlier run that this one does not have."""
    sheets = {name: (list(frame.columns), _rows(frame)) for name, frame in study.tables.items()}
    is_large = sum(frame.size for frame in study.tables.values()) >= MIN_PARALLEL_CELLS
    workbook = side_by_side(xlsx_workbook, [(sheets,)], jobs if is_large else 1)
    files: dict[str, str | bytes] = {f"{name}.csv": csv_table(*sheet) for name, sheet in sheets.items()}
    files |= study_pages(study)
    (files["tables.xlsx"],) = workbook
    files["methods.txt"] = study.methods + "\n"
    files["result.json"] = replace(study, extras={"files": list(files)}).to_json() + "\n"
    stale = _earlier_files(folder) - set(files)
    replace_files(folder, files, protect=study.inputs)
    kept = {path.resolve() for path in study.inputs} if stale else set()
    written = {name.casefold() for name in files}  # on some systems P1.html has just replaced p1.html
    for name in stale:
        if name.casefold() not in written and (folder / name).resolve() not in kept:
            with suppress(OSError):
                (folder / name).unlink()


def _rows(frame: pd.DataFrame) -> list[list[object]]:
    """pandas holds a column of counts as floats once a cell is empty, and they would be written as 4.0."""
    return [
        [int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell for cell in row]
        for row in frame.to_numpy(object).tolist()
    ]


def _earlier_files(folder: Path) -> set[str]:
    try:
        return {name for name in json.loads((folder / "result.json").read_bytes())["files"] if _OURS.fullmatch(name)}
    except (OSError, ValueError, KeyError, TypeError):
        return set()
