"""Adding downloaded trials to a study's manifest, which keeps its own columns, separator and encoding."""

import codecs
import csv
import io
import os
import re
import secrets
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from stancekit.files.manifests.headers import column_name, name_columns
from stancekit.files.tables.decoding import decode_text, read_bytes
from stancekit.files.tables.header import find_header
from stancekit.files.tables.sources import is_archive, read_sheet
from stancekit.files.tables.typed_lists import Cells, read_cells
from stancekit.files.writing.folder import replace_files
from stancekit.files.writing.tables import csv_table, xlsx_workbook
from stancekit.model.errors import InputError
from stancekit.nodes.archive import StoredTrial, local_start
from stancekit.nodes.node import ROLES

NEEDED = ("subject", "condition", *ROLES)
COLUMNS = ("subject", "group", "session", "date", "condition", "height_m", "mass_kg", *ROLES)
_WIDE_ENCODINGS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}

Details = Mapping[str, str | float]
"""Further cells of a row, by column."""


def require_room_for_rows(path: Path, details: Details) -> None:
    """Refuse a manifest that could not take a row, before anyone has stood for it."""
    for name, cell in details.items():
        if isinstance(cell, str) and re.search(r"[\x00-\x1f\ud800-\udfff]", cell):
            raise InputError(f"--{name} is {cell!r}. Give a name, without control characters.")
    try:
        # Not with tempfile, which on Windows keeps trying in a folder that it may not write to.
        probe = next(each for each in path.resolve().parents if each.exists()) / f".stancekit-{secrets.token_hex(4)}"
        probe.touch(exist_ok=False)
        probe.unlink()
        if path.is_file():
            path.open("r+b").close()  # Excel locks what it has open
    except OSError as error:
        raise InputError(
            f"{path}: the manifest cannot be written ({error.strerror}). Close it if it is open, or name another."
        ) from None
    if _exists(path):
        _places(_read(path), details)


def add_trials(path: Path, trials: Iterable[StoredTrial], details: Details) -> int:
    """Add the trials that are not listed yet, and return how many those were."""
    path = path.resolve()
    if _exists(path):
        table = _read(path)
        names, places = table.names, _places(table, details)
        listed = {_resolved(path, row.cells[places["sacrum"]]) for row in table.rows}
    else:
        table, names, listed = None, list(COLUMNS), set()
        places = {name: place for place, name in enumerate(names)}
    rows = []
    for trial in trials:
        if trial.path("sacrum").resolve() not in listed:
            cells = {places[name]: cell for name, cell in _cells(path, trial, details).items() if name in places}
            rows.append([cells.get(place) for place in range(len(names))])
    if not rows:
        return 0
    if table is None:
        is_workbook = path.suffix.lower() == ".xlsx"
        content = xlsx_workbook({"trials": (names, rows)}) if is_workbook else csv_table(names, rows).encode()
    else:
        content = _longer_workbook(table, rows) if is_archive(path) else _longer_text(path, names, rows)
    replace_files(path.parent, {path.name: content})
    return len(rows)


def _exists(path: Path) -> bool:
    return path.is_dir() or (path.exists() and path.stat().st_size > 0)


def _is_known(header: str) -> bool:
    return column_name(header) is not None


def _read(path: Path) -> Cells:
    table = read_cells(path, is_known=_is_known, expected=", ".join(NEEDED))
    if is_archive(path):
        with zipfile.ZipFile(path) as archive:
            parts = archive.namelist()
            is_plain = "xl/workbook.xml" in parts and not any(re.search("drawing|pivot|vba", part) for part in parts)
            sheets = (archive.read(part) for part in parts if part.startswith("xl/worksheets/"))
            if not is_plain or any(re.search(rb"<(\w+:)?f[ >]", sheet) for sheet in sheets):
                raise InputError(f"{path}: adding rows could spoil its formulas, charts or notes. Give a CSV manifest.")
    return table


def _places(table: Cells, details: Details) -> dict[str, int]:
    places = name_columns(table.names, where=str(table.path))
    if missing := [name for name in (*NEEDED, *details) if name not in places]:
        raise InputError(f"{table.path}: there is no column for {', '.join(missing)}. Add one, or name a new manifest.")
    return places


def _resolved(manifest: Path, cell: str) -> Path | None:
    with suppress(OSError, ValueError):
        return (manifest.parent / cell.replace("\\", "/")).resolve()
    return None


def _cells(manifest: Path, trial: StoredTrial, details: Details) -> dict[str, object]:
    start = local_start(trial.header)
    cells: dict[str, object] = {name: trial.header[name] for name in ("subject", "condition")}
    for role in ROLES:
        cells[role] = trial.path(role).resolve().as_posix()
        with suppress(ValueError):  # on another drive
            cells[role] = Path(os.path.relpath(trial.path(role).resolve(), manifest.parent)).as_posix()
    return {**cells, **details, "date": start and start.date().isoformat()}


def _longer_text(path: Path, names: Sequence[str], rows: Sequence[Sequence[object]]) -> bytes:
    content, header = read_bytes(path), find_header(read_sheet(path), _is_known)
    assert header
    old = decode_text(content, path)
    added = io.StringIO()
    added.write("" if old.endswith("\n") else "\n")
    inert_rows = list(csv.reader(io.StringIO(csv_table(names, rows))))[1:]
    csv.writer(added, delimiter=header[1], lineterminator="\n").writerows(inert_rows)
    ending = "\r\n" if b"\r" in content else "\n"
    wide = _WIDE_ENCODINGS.get(content[:2])
    for encoding in [wide] if wide else ["utf-8", "cp1252"]:
        with suppress(UnicodeError):
            longer = content + added.getvalue().replace("\n", ending).encode(encoding)
            if content.isascii() and not longer.isascii():
                longer = codecs.BOM_UTF8 + longer  # or Excel garbles the new letters
            if decode_text(longer, path) == old + added.getvalue():
                return longer
    raise InputError(f"{path}: its encoding cannot hold the new row. Save it as CSV UTF-8.")


def _longer_workbook(table: Cells, rows: Sequence[Sequence[object]]) -> bytes:
    from openpyxl import load_workbook  # slow to import

    workbook = load_workbook(io.BytesIO(read_bytes(table.path if table.path.is_file() else table.path.parent)))
    sheet = workbook.worksheets[0] if table.path.is_file() else workbook[table.path.name]
    for line, row in enumerate(rows, max([table.header_line, *(each.line for each in table.rows)]) + 1):
        for column, value in enumerate(row, 1):
            if isinstance(value, str | float):
                sheet.cell(line, column, value).data_type = "s" if isinstance(value, str) else "n"
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
