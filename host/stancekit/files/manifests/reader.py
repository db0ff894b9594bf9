"""From a table with one row a trial to checked trials. A ready table of measures is read in the same way."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from stancekit.files.manifests.cells import commonest_spellings, decimal_mark, is_blank, number_in, yes_or_no
from stancekit.files.manifests.conditions import FOAM, Conditions, condition_code, recognise_conditions
from stancekit.files.manifests.dates import parse_dates, readings
from stancekit.files.manifests.headers import (
    EQUILIBRIUM_COLUMNS,
    column_name,
    is_injury_level,
    name_columns,
    stated_date_order,
)
from stancekit.files.manifests.injury import injury_level_number
from stancekit.files.manifests.sheet import Sheet, read_sheet
from stancekit.files.manifests.trial import Trial
from stancekit.files.manifests.visits import by, number_repeats, number_visits
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.kinds import KINDS, WALKING
from stancekit.model.phrases import some
from stancekit.model.ranges import HEIGHT_RANGE_M, MASS_RANGE_KG

MAX_TRIALS = 20_000
MAX_CONDITIONS = 50
FILE_COLUMNS = tuple(dict.fromkeys(column for kind in KINDS for column in kind.columns("file")))
_RANGES = {
    "height_m": (HEIGHT_RANGE_M, "Give it in metres, such as 1.72, or name the column height_cm for cm."),
    "mass_kg": (MASS_RANGE_KG, "Give it in kilograms."),
    "age_y": ((0.0, 120.0), "Give it in years."),
}
_UNITS = {"height_m": {"m": 1, "cm": 100}, "mass_kg": {"kg": 1}, "age_y": {"y": 1, "yrs": 1, "years": 1}}
_MUST_BE_NUMBERS = {*_RANGES, *(column for kind in KINDS for column in kind.columns("number"))}
_WALKING_COLUMNS = {*WALKING.columns("file"), *WALKING.key_measures}

Cells = dict[str, str]


@dataclass(frozen=True)
class Manifest:
    """`columns` has our names for the columns that we know, and the user's for the rest."""

    where: str
    columns: tuple[str, ...]
    trials: list[Trial]
    conditions: Conditions
    findings: tuple[Finding, ...]

    @cached_property
    def names_files(self) -> bool:
        return any(trial.files for trial in self.trials)


def read_manifest(path: Path, *, date_order: str | None = None) -> Manifest:
    sheet = read_sheet(path, is_known=lambda name: column_name(name) is not None, expected="subject and condition")
    return parse_manifest(sheet, folder=path.parent, date_order=date_order)


def parse_manifest(sheet: Sheet, *, folder: Path, date_order: str | None = None) -> Manifest:
    """File names are taken from `folder`. A fault in the table itself stops the study before any trial runs."""
    where = sheet.where
    places = name_columns(sheet.headers, where=where)
    rows = _rows(sheet, places)
    has_files = any(column in cells for cells in rows.values() for column in FILE_COLUMNS)
    mark = sheet.decimal or decimal_mark(cell for cells in rows.values() for cell in cells.values())
    spelled = {line: _condition(cells, f"{where}, line {line}") for line, cells in rows.items()}
    walks = {spelled[line] for line, cells in rows.items() if not _WALKING_COLUMNS.isdisjoint(cells)}
    conditions = recognise_conditions(spelled.values(), walks=walks)
    if len(conditions.labels) > MAX_CONDITIONS:
        raise InputError(
            f"{where}: there are {len(conditions.labels)} different conditions ({some(conditions.labels, 3)}), "
            f"over the limit of {MAX_CONDITIONS}. Put repeats in a trial column."
        )
    findings = [*conditions.findings, *_join_spellings(rows)]
    dates = _take_dates(rows)
    days = parse_dates(dates, where=where, order=date_order or stated_date_order(sheet.headers))
    trials = []
    for line, cells in rows.items():
        place = f"{where}, line {line}"
        fall = _take_fall(cells, place)
        trial = Trial(
            line=line,
            subject=cells["subject"],
            condition=conditions.by_spelling[spelled[line]],
            group=cells.get("group", ""),
            session=cells.get("session", ""),
            date=days.get(line),
            label=re.sub(r"^0*(\d+)(?:[.,]0+)?$", r"\1", cells.get("trial", "")),
            fall=fall,
            files={column: _path(folder, cells[column]) for column in FILE_COLUMNS if column in cells},
            texts=cells,
            numbers=_numbers(cells, mark, place, sizes_matter=has_files),
        )
        trials.append(trial)
    _share_within_people(trials, where)
    findings += number_visits(trials, where=where)
    number_repeats(trials, where=where)
    return Manifest(where, tuple(places), trials, conditions, tuple(findings))


def _rows(sheet: Sheet, places: Mapping[str, int]) -> dict[int, Cells]:
    where, found = sheet.where, some((header for header in sheet.headers if header), 12)
    if "subject" not in places:
        raise InputError(f"{where}: there is no subject column. The columns are {found}.")
    if not {"condition", "surface", "vision"} & set(places):
        raise InputError(f"{where}: there is no condition column, nor surface and vision. The columns are {found}.")
    if len(sheet.rows) > MAX_TRIALS:
        raise InputError(f"{where}: there are over {MAX_TRIALS} rows, which is the limit. Split the study.")
    rows: dict[int, Cells] = {}
    for line, row in sheet.rows.items():
        if row == sheet.headers or (row[0].startswith("#") and not any(row[1:])):
            continue
        cells = {name: _tidy(row[place], name) for name, place in places.items()}
        # A person may have the initials NA.
        cells = {name: cell for name, cell in cells.items() if cell and (name == "subject" or not is_blank(cell))}
        if not rows and _is_units_row(cells):
            continue
        if cells and "subject" not in cells:
            raise InputError(f"{where}, line {line}: the subject is empty. Fill it in on every row.")
        if cells:
            rows[line] = cells
    if not rows:
        raise InputError(f"{where}: there are no trials below the header.")
    return rows


def _is_units_row(cells: Cells) -> bool:
    describes_trial = {"subject", "condition", *FILE_COLUMNS} & set(cells)
    return not describes_trial and not any(re.match(r"[-+.]?\d", cell) for cell in cells.values())


def _tidy(cell: str, column: str) -> str:
    text = cell.strip().strip("\u200b\ufeff")
    return text if column in FILE_COLUMNS else " ".join(unicodedata.normalize("NFC", text).split())


def _condition(cells: Cells, place: str) -> str:
    factors = " ".join(cells[name] for name in ("surface", "vision") if name in cells)
    named = cells.get("condition", "")
    if condition_code(named) in FOAM:
        return _completed(named, cells, place)
    if named and (not factors or condition_code(named)):
        return named
    if not factors:
        raise InputError(f"{place}: the condition is empty. Fill it in on every row.")
    return condition_code(f"{named} {factors}") or f"{named} {condition_code(factors) or factors}".strip()


def _completed(named: str, cells: Cells, place: str) -> str:
    """A foam protocol's condition with its surface and vision cells. A bare EO is on a hard surface only by default."""
    for column, halves in (("surface", ("open", "closed")), ("vision", ("hard", "foam"))):
        if column not in cells:
            continue
        cell, own = cells[column], condition_code(named)
        if together := condition_code(f"{named} {cell}"):
            named = named if together == own else together
        elif allowed := {condition_code(f"{cell} {half}") for half in halves} - {None}:
            if own not in allowed:
                raise InputError(f"{place}: the condition is {named!r}, but the {column} is {cell[:40]!r}.")
        elif column == "surface" and condition_code(f"{named} foam") not in (None, own):
            return f"{named} {cell}"
    return named


def _take_fall(cells: Cells, place: str) -> bool:
    """From the fall column, or from the word in place of a file, a score or a status, as SOT printouts have it."""
    if (fall := yes_or_no(cells.get("fall", ""))) is None:
        raise InputError(f"{place}, column fall: {cells['fall'][:40]!r} is neither yes nor no.")
    for column in (*FILE_COLUMNS, *EQUILIBRIUM_COLUMNS, "status"):
        if cells.get(column, "").casefold() in ("fall", "fell"):
            if "fall" in cells and not fall:
                raise InputError(f"{place}: column {column} says {cells[column]}, but column fall says no.")
            fall = True
            del cells[column]
    return fall


def _join_spellings(rows: Mapping[int, Cells]) -> list[Finding]:
    joined = []
    for column in ("subject", "group", "session"):
        spellings = commonest_spellings(cells[column] for cells in rows.values() if column in cells)
        joined += [f"{old} as {new}" for old, new in spellings.items() if old != new]
        for cells in rows.values():
            if column in cells:
                cells[column] = spellings[cells[column]]
    observation = f"Names that differ only in letter case are taken as one: {some(joined)}."
    return [Finding(Severity.INFO, "letter_case", observation)] * bool(joined)


def _take_dates(rows: Mapping[int, Cells]) -> dict[int, str]:
    """The date cells. Sessions that are all dates count as dates, since people do not share them."""
    sessions = [cells.get("session", "") for cells in rows.values()]
    if all(not session.isdigit() and readings(session) for session in set(sessions)):
        for cells in rows.values():
            cells.setdefault("date", cells.pop("session"))
    return {line: cells["date"] for line, cells in rows.items() if "date" in cells}


def _path(folder: Path, cell: str) -> Path:
    return folder / cell.strip('"').replace("\\", "/")


def _numbers(cells: Cells, mark: str | None, place: str, *, sizes_matter: bool) -> dict[str, float]:
    if "height_cm" in cells and "height_m" not in cells:
        cells["height_m"] = cells["height_cm"].removesuffix("cm") + " cm"
    numbers = {}
    for column, cell in cells.items():
        text, divisor = cell, 1
        if (unit := re.fullmatch(r"(.*\d)\s*([a-z]+)", cell.lower())) and unit[2] in _UNITS.get(column, ()):
            text, divisor = unit[1], _UNITS[column][unit[2]]
        number = number_in(text, None if column in _RANGES else mark)
        if is_injury_level(column):
            number = injury_level_number(cell) or number
        needed = column in _MUST_BE_NUMBERS and (sizes_matter or column == "age_y")
        if number is None and needed:
            raise InputError(f"{place}, column {column}: {cell[:40]!r} is not a number.")
        if number is None or math.isnan(number):
            continue
        if column in _RANGES:
            (low, high), advice = _RANGES[column]
            if not low <= number / divisor <= high:
                if needed:
                    raise InputError(f"{place}, column {column}: {cell} is outside {low:g} to {high:g}. {advice}")
                continue  # a ready table's heights are never used, so their unit does not matter
        numbers[column] = number / divisor
    return numbers


def _share_within_people(trials: list[Trial], where: str) -> None:
    """A person's group and size need to be written only once."""
    for subject, own in by(trials, lambda trial: trial.subject).items():
        groups = by((trial for trial in own if trial.group), lambda trial: trial.group)
        if len(groups) > 1:
            first, second = (each[0] for each in list(groups.values())[:2])
            raise InputError(
                f"{where}, lines {first.line} and {second.line}: {subject} is in both {first.group} and "
                f"{second.group}. Give different people different names; for before and after, use a session column."
            )
        for trial in own:
            trial.group = next(iter(groups), "")
        for together in (*by(own, lambda trial: (trial.session, trial.date)).values(), own):
            for column in _RANGES:
                if len(values := {trial.numbers[column] for trial in together if column in trial.numbers}) == 1:
                    for trial in together:
                        trial.numbers.setdefault(column, min(values))
