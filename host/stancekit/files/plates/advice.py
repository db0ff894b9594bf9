"""The `--columns` option filled in for a plate's table, with which each refusal ends."""

import re
from dataclasses import replace

import numpy as np

from stancekit.files.plates.columns import Plate, gives_cop, has_cop, named_plates, names_corners
from stancekit.files.plates.cop import LIGHT_LOAD_N, MAX_SWAY_M, spread
from stancekit.files.plates.names import CORNERS, OTHER_POINT, Column, recognise, resembles
from stancekit.files.plates.roles import as_roles
from stancekit.files.plates.source import Source
from stancekit.files.tables.given_columns import advice, numbered
from stancekit.files.tables.units import to_si
from stancekit.files.times.find_column import find_timing
from stancekit.model.arrays import Array

OPEN_SWAY = (1.0, 2.0)  # RMS; unsteady people sway so many centimetres, and very steady ones so many millimetres
MAX_LOAD_KN = 3.0
_AXIS_WORDS = {
    "ap": r"\b(cop)?a[/-]?p\b|sagitt?al|anter|forward|fore\W*aft",
    "ml": r"\b(cop)?m[/-]?l\b|lateral|frontal|coronal|sideways",
    "x": r"\bx\b",
    "y": r"\by\b",
}
# Words that, even without brackets, state a unit which the rest of the name would misreport.
_OTHER_UNITS = re.compile(
    r"%|/\s*kg|\b(ft\w*|\w*lbf?ft|oz\w*|kn\W*m+|kgf?\W*c?m|dan|bw|m?v$|volts?|counts?|adc|px|pixels?|[uµμ]m)\b"
)


def plate_advice(source: Source, *, rate_hz: float | None, cop_unit: str | None) -> str:
    table, timing = source.table, find_timing(source.table)
    time = source.guess.time if timing.column is None else None if timing.is_counter else timing.column
    roles = {} if time is None or source.devices else {"time": numbered([time])}
    plates, notes = _likely_plates(source)
    plates = [{key: _with_open_unit(source, each) for key, each in plate.items()} for plate in plates]
    filled = [_with_units(_moving(plate, source.sampled), source.sampled, cop_unit) for plate in plates]
    roles |= as_roles(filled[0]) | (as_roles(filled[1], "2") if len(filled) > 1 else {})
    if not roles.keys() & {"cop", "ap", "moments", "corners"}:
        roles.pop("shear", None)
        roles["cop"] = "?,?"
        notes.append("If two columns do hold the COP, put their numbers for the question marks below.")
    elif any(each.unit != "?" and not to_si(each.quantity, each.unit) for each in plates[0].values()):
        notes.append("A unit below that the file does not state is a guess from the size of the values.")
    if "corners" in roles and not names_corners(table):
        loads, _, unit = roles["corners"].partition(" in ")
        roles["corners"] = f"?,?,?,? in {unit or '?'}"
        notes.append(
            f"Columns {loads} look like a board's corner loads, but nothing says which is which. Give them in the "
            "order top left, top right, bottom left, bottom right, where the top is the front."
        )
    if any(value.endswith(" in ?") for value in roles.values()):
        notes.append("Where the unit below is a question mark, give a known one. Convert the values if none fits.")
    if "time" not in roles and not (rate_hz or timing.rate_hz or source.devices):
        notes.append("The rows have no times, so --rate is needed too.")
    return " ".join([*notes, advice(table, roles)])


def _likely_plates(source: Source) -> tuple[list[Plate], list[str]]:
    """One plate, or two that share the laboratory's axes, and what must be said about the choice."""
    similar = named_plates(source.table, source.device_names, resembles)
    for plates in (source.plates, similar):
        if whole := [
            plate for _, plate in sorted(plates.items(), key=lambda each: bool(each[0][0])) if gives_cop(plate)
        ]:
            if source.is_global and len(whole) == 2 and all(map(has_cop, whole)):
                return whole, []
            if plates is similar and len(whole) > 1:
                return [{}], [f"The names suggest {len(whole)} plates, and one plate may give only one foot's COP."]
            return whole[:1], []
    guessed = {key: _with_stated_unit(source, key) for key in source.guess.plate}
    cop = {key: each for key, each in guessed.items() if each.kind == "cop"}
    rest = {key: each for key, each in guessed.items() if key not in cop}
    if source.guess.is_open and not source.has_header:
        return [rest], ["The values do not show which columns hold a COP and which hold moments (the role moments)."]
    named = {key: column for plate in similar.values() for key, column in plate.items()}
    if "f_z" in named and not any(key.startswith("cop") for key in named):
        taken = {column.index for column in named.values()}
        return [named | _by_axis(source, {key: each for key, each in cop.items() if each.index not in taken})], []
    return [_by_axis(source, cop) | rest], []


def _by_axis(source: Source, cop: Plate) -> Plate:
    """A guessed pair along the axes that its names mention, or nothing if they mention only one of the body's."""
    if any(OTHER_POINT.search(_spaced(source, each)) for each in cop.values()):
        return {}
    axes = [
        next((axis for axis, words in _AXIS_WORDS.items() if re.search(words, _spaced(source, each))), "")
        for each in cop.values()
    ]
    if set(axes) in ({"ap", "ml"}, {"x", "y"}):
        return {f"cop_{axis}": replace(each, key=f"cop_{axis}") for axis, each in zip(axes, cop.values(), strict=True)}
    return {} if {"ap", "ml"} & set(axes) else cop


def _spaced(source: Source, column: Column) -> str:
    return source.table.names[column.index].lower().replace("_", " ")


def _with_open_unit(source: Source, column: Column) -> Column:
    """With a question mark for a unit that the header states but that is not known."""
    name, read = _spaced(source, column), recognise(source.table.names[column.index])
    if read and to_si(column.quantity, read.unit):
        return replace(column, unit=read.unit) if not column.unit else column
    stated = [column.unit, source.table.units[column.index]]
    if not (read and read.kind == column.kind):
        if _OTHER_UNITS.search(name):
            return replace(column, unit="?")
        stated += re.findall(r"[(\[]([^(\[]*)[)\]]", name)
    known = next((each for each in stated if to_si(column.quantity, each)), "")
    return replace(column, unit=known or "?" * any(stated))


def _with_stated_unit(source: Source, key: str) -> Column:
    column = source.guess.plate[key]
    words = re.findall(r"(?<=[\s_(\[])[^\s_()\[\]]+", source.table.names[column.index])
    stated = (each for each in (source.table.units[column.index], *words[-1:]) if to_si(column.quantity, each))
    return replace(column, unit=next(stated, column.unit))


def _moving(plate: Plate, values: Array) -> Plate:
    """Without a COP's level axis, or its columns that the export left empty."""
    if not len(values):
        return plate
    sway = {key: spread(values[:, each.index]) for key, each in plate.items() if each.kind == "cop"}
    level = {key for key in sway if not np.nan_to_num(values[:, plate[key].index]).any()}
    if {"cop_y", "cop_z"} <= sway.keys() - level:
        level.add(min(("cop_z", "cop_y"), key=sway.__getitem__))
    return {key: each for key, each in plate.items() if key not in level}


def _with_units(plate: Plate, values: Array, cop_unit: str | None) -> Plate:
    def of(*keys: str) -> Array:
        return np.nan_to_num(values[:, [plate[key].index for key in keys if key in plate]])

    def length(sway: Array) -> str:
        size = spread(sway)
        return "m" if size < MAX_SWAY_M else "cm" if size < OPEN_SWAY[0] else "?" if size < OPEN_SWAY[1] else "mm"

    if not len(values):
        return plate
    vertical = "f_y" if "cop_z" in plate and "cop_y" not in plate else "f_z"
    load = np.abs(of(*CORNERS, "weight", vertical).sum(axis=1))
    size = float(np.percentile(load, 75))
    force = "N" if size >= LIGHT_LOAD_N else "kN" if size < MAX_LOAD_KN else "lbf" if "m_x" in plate else "kg"
    if vertical in plate and to_si("force", plate[vertical].unit) == 1:
        force = "N"
    loaded = load >= size / 2
    arms = of("m_x", "m_y")[loaded] / np.maximum(load[loaded], 1e-9)[:, None]
    cop = of(*(key for key in plate if key.startswith("cop")))[loaded]
    likely = {
        "force": force,
        "length": cop_unit or ("in" if force == "lbf" else length(cop)),
        "moment": "lb-in" if force == "lbf" else f"N{length(arms * (1e-3 if force == 'kN' else 1))}".replace("N?", "?"),
    }
    if vertical in plate and plate[vertical].unit == "?":
        likely["moment"] = "?"  # their size means something only beside the force's
    return {
        key: each
        if (each.unit == "?" or to_si(each.quantity, each.unit)) and not (cop_unit and each.kind == "cop")
        else replace(each, unit=likely[each.quantity])
        for key, each in plate.items()
    }
