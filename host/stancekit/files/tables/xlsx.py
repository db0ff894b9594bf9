"""An xlsx worksheet as tab-separated text, one line a row. `sources.open_archive` checks its size first."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

import openpyxl

from stancekit.files.tables.decoding import MAX_FILE_BYTES
from stancekit.model.errors import InputError

MAX_ROWS = 1_048_576  # Excel's own
MAX_CELLS = 20_000_000
_CHUNK_BYTES = 1 << 22


def sheet_names(path: Path) -> list[str]:
    """The visible worksheets, of a workbook in which none is over the limits."""
    with _readable(path), zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                _count_tags(path, archive, name)
    with _opened(path) as workbook:
        return [sheet.title for sheet in workbook.worksheets if sheet.sheet_state == "visible"]


def sheet_text(path: Path, name: str) -> str:
    """A formula gives the value that was saved with it. None is ever evaluated."""
    lines, width, characters = list[str](), 0, 0
    with _opened(path) as workbook:
        sheet = workbook[name]
        sheet.reset_dimensions()  # programs state wrong ones, which would cut rows off or pad them
        for row in sheet.iter_rows(values_only=True):
            lines.append("\t".join(map(_text, row)))
            width, characters = max(width, len(row)), characters + len(lines[-1])
            _require_limits(path, len(lines), width * len(lines), characters)
    return "".join(line + "\t" * (width - 1 - line.count("\t")) + "\n" for line in lines)


def _count_tags(path: Path, archive: zipfile.ZipFile, name: str) -> None:
    """Parsing as far as a limit takes minutes, and counting the tags that close rows and cells takes seconds.

    A tag that is split between chunks, or spelt another way, is missed. `sheet_text` has the last word.
    """
    rows = cells = 0
    with archive.open(name) as xml:
        while chunk := xml.read(_CHUNK_BYTES):
            rows += chunk.count(b"</row>") + chunk.count(b"</x:row>")
            cells += chunk.count(b"</c>")
            _require_limits(path, rows, cells)


def _require_limits(path: Path, rows: int, cells: int, characters: int = 0) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS or characters > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: a sheet is over the limit of {MAX_ROWS:,} rows, {MAX_CELLS:,} cells or "
            f"{MAX_FILE_BYTES // 10**6} MB of text. Keep only the trial."
        )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with _readable(path), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        yield openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"{path}: this workbook cannot be read ({str(error)[:100]}). Save it again.") from None


def _text(value: object) -> str:
    if isinstance(value, str):
        text = re.sub(r"[\t\r\n\0]+", " ", value)
        return '"{}"'.format(text.replace('"', '""')) if text.lstrip().startswith('"') else text
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    return "" if value is None else str(value)
