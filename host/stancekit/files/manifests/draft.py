"""Drafts a manifest from the names of files and folders. What a name does not say is left empty."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from stancekit.files.manifests.cells import natural_key
from stancekit.files.manifests.file_names import TARGET_WALKING, read_name
from stancekit.files.manifests.reader import FILE_COLUMNS, MAX_TRIALS
from stancekit.files.tables.decoding import read_start
from stancekit.files.writing.tables import csv_table, xlsx_workbook
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.kinds import KINDS, WALKING
from stancekit.model.phrases import counted, some

EXTENSIONS = {".csv", ".tsv", ".txt", ".xlsx", ".zip", ".h5", ".skr", ".c3d", ".trc"}
MAX_FILES = 3 * MAX_TRIALS
_COLUMNS_OF_EXTENSION = {".trc": ("markers",), ".c3d": ("markers", "plate")}  # whatever else the name says
_NOT_RECORDINGS = re.compile(
    r"manifest|readme|licen[cs]e|participants|channels|scans|events"
    r"|^(?!.*acc).*gyro|^(gravity|metadata|magnetometer|orientation|quaternion)\.",  # found beside the accelerometer's
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Draft:
    columns: list[str]
    rows: list[dict[str, str]]
    findings: list[Finding]


def draft_manifest(folder: Path, *, relative_to: Path) -> Draft:
    """Files whose names differ only in the sensor's word share a row. Paths start from `relative_to`."""
    rows: dict[str, dict[str, str]] = {}
    unread: dict[str, str] = {}
    unknown = []
    for path in sorted(_recordings(folder), key=lambda path: natural_key(path.as_posix())):
        name = path.relative_to(folder).as_posix()
        column, rest = _column(path, name)
        if column is None:
            unknown.append(name)
            continue
        key = " ".join(re.findall(r"[^\W_]+", rest.casefold()))
        key = name if column in rows.get(key, ()) else key
        if key not in rows:
            rows[key], unread[key] = read_name(rest, is_walk=column in WALKING.columns("file"))
        rows[key][column] = Path(os.path.relpath(path.absolute(), relative_to.absolute())).as_posix()
    lone_targets = [rows.pop(key) for key, row in list(rows.items()) if row.keys() & FILE_COLUMNS == {"targets"}]
    if not rows:
        words = "Put a word such as sacrum, tibia, plate or markers in their names."
        raise InputError(
            f"{folder}: no recordings were recognised. {f'Found {some(unknown, 3)}. {words}' * bool(unknown)}"
        )
    drafted = list(rows.values())
    findings = _share_targets(drafted, lone_targets) + _merged_names(drafted, [unread[key] for key in rows])
    files = [column for column in FILE_COLUMNS if any(column in row for row in drafted)]
    axes = [f"{site}_forward" for site in ("sacrum", "tibia") if site in files]
    design = ["subject", "group", "session", "date", "condition", "trial", "fall"]
    findings += _findings(drafted, unknown, axes)
    return Draft([*design, *files, *axes, "height_m", "mass_kg", "age_y"], drafted, findings)


def write_draft(draft: Draft, path: Path) -> None:
    """Never over an existing file, which may hold hours of typing."""
    table = draft.columns, [[row.get(column) for column in draft.columns] for row in draft.rows]
    content = xlsx_workbook({"manifest": table}) if path.suffix.lower() == ".xlsx" else csv_table(*table).encode()
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{path}: the file exists, and is left as it is. Choose another --out.") from None
    except OSError as error:
        raise InputError(f"{path}: the manifest cannot be written ({error.strerror}).") from None


def _recordings(folder: Path) -> Iterator[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder.")
    count = 0
    for parent, folders, names in os.walk(folder):
        if (count := count + len(names)) > MAX_FILES:
            raise InputError(f"{folder}: it holds over {MAX_FILES} files. Choose the folder of one study.")
        is_results = "result.json" in names and Path(parent) != folder and "measures.csv" in names
        folders[:] = [] if is_results else [name for name in folders if not name.startswith(".")]
        for name in () if is_results else names:
            path = Path(parent, name)
            hidden = name.startswith((".", "~$")) or name == "signals.csv" or _NOT_RECORDINGS.search(name)
            if path.suffix.lower() in EXTENSIONS and not hidden and path.is_file():
                yield path


def _column(path: Path, name: str) -> tuple[str | None, str]:
    """The file's column, and its name without the word that told us and without its extension."""
    stem = name.removesuffix(path.suffix)
    possible = _COLUMNS_OF_EXTENSION.get(path.suffix.lower(), FILE_COLUMNS)
    patterns = {
        column: f"(?<![a-z])(?:{words})(?![a-z])"
        for kind in KINDS
        for column, words in kind.file_words.items()
        if column in possible
    }
    found = [(match, column) for column, each in patterns.items() for match in re.finditer(each, stem, re.IGNORECASE)]
    if found:
        match, column = max(found, key=lambda each: each[0].start())  # the file's own name outranks its folder's
        return column, f"{stem[: match.start()]}_{stem[match.end() :]}"
    by_extension = (column for column, pattern in patterns.items() if re.search(pattern, path.suffix.lower()))
    return next(by_extension, None) or _column_by_content(path), stem


def _column_by_content(path: Path) -> str | None:
    """A plate's table says what it is. An IMU's does not say where it was worn."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        return None
    head = read_start(path, 8192).replace(b"\0", b"").lower()
    return "plate" if re.search(rb"(?<![a-z])(cop(net)?[ _.]?(x|ap)|fz)(?![a-z])", head) else None


def _share_targets(rows: list[dict[str, str]], lone: list[dict[str, str]]) -> list[Finding]:
    """A target walk without targets gets the one file whose name contradicts nothing in its own."""
    by_subject = defaultdict(list)
    for each in lone:
        by_subject[each.get("subject")].append(each)
    for row in (row for row in rows if row.get("condition") == TARGET_WALKING and "targets" not in row):
        candidates = by_subject.get(row.get("subject")) or by_subject.get(None, [])
        fitting = [each for each in candidates if all(row.get(name, cell) == cell for name, cell in each.items())]
        if len(fitting) == 1:
            row["targets"] = fitting[0]["targets"]
    used = {row.get("targets") for row in rows}
    unused = [each["targets"] for each in lone if each["targets"] not in used]
    observation, advice = f"No walk matches {some(unused)}.", "Name each in the targets column of its walks."
    return [Finding(Severity.WARNING, "unpaired", observation, advice)] * bool(unused)


def _merged_names(rows: list[dict[str, str]], unread: list[str]) -> list[Finding]:
    """Such as tandem_EO and feet_apart_EO, which a study would average."""
    cells: dict[tuple[str | None, ...], dict[str, str]] = {}
    for row, words in zip(rows, unread, strict=True):
        if "subject" in row and "condition" in row:
            cell = cells.setdefault(tuple(map(row.get, ("subject", "group", "session", "date", "condition"))), {})
            cell.setdefault(words, next(row[column] for column in FILE_COLUMNS if column in row))
    cases = [" and ".join(list(cell.values())[:2]) for cell in cells.values() if len(cell) > 1]
    observation = f"Files whose names differ in other words are drafted as repeats of one condition: {some(cases, 3)}."
    advice = "If they are not repeats, give them their own subject, condition or session, or remove a row."
    return [Finding(Severity.WARNING, "unlike_repeats", observation, advice)] * bool(cases)


def _findings(rows: list[dict[str, str]], unknown: list[str], axes: list[str]) -> list[Finding]:
    findings = []
    if unknown:
        observation = f"Left out, since the name gives no sensor: {some(unknown)}."
        findings.append(Finding(Severity.WARNING, "unknown_files", observation, "Add those that are trials."))
    for column in ("subject", "condition"):
        if count := sum(column not in row for row in rows):
            observation = f"The names give no {column} for {counted(count, 'row')}."
            findings.append(Finding(Severity.WARNING, f"no_{column}", observation, "Fill it in."))
    if alone := [row["tibia"] for row in rows if "tibia" in row and "sacrum" not in row]:
        observation = f"No sacrum file matches {some(alone)}."
        findings.append(Finding(Severity.WARNING, "unpaired", observation, "Put each pair on one row."))
    advice = "Write an axis as x+ or z-, which a spreadsheet leaves alone." * bool(axes)
    return [*findings, Finding(Severity.INFO, "fill_in", f"Fill in {some([*axes, 'height_m'])} and any falls.", advice)]
