"""An ordinary table's columns, gathered into sensors by what their names mean."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import TypeAlias

from stancekit.files.sensors.choose import names_site
from stancekit.files.sensors.column_names import SignalName, signal_names
from stancekit.files.sensors.gravity import from_free_acceleration, has_gravity, plus_gravity
from stancekit.files.sensors.interface import QUANTITY_WORDS, Context, Quantity
from stancekit.files.sensors.tabular import NO_GRAVITY, Triple, column_of
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import to_si
from stancekit.model.errors import InputError

HEADER = "time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"
Triples: TypeAlias = dict[Quantity, Triple]

_VARIANT = re.compile(r"\b(lin|linear|user|free|total|gravity)\b")
_DERIVED = re.compile(
    r"\b(lin|linear|free|user|gravity|ang|angular|angle|bias|offset|drift|std|filt|filtered|raw|norm)\b"
)
_OTHER_FILE = re.compile(r"linear|gravity|magnet|orientation|quaternion|euler|earth", re.IGNORECASE)
_WHOSE = re.compile(r"\d+|left|right|\b[lr]\b|foot|thigh|head|chest|sternum|wrist|hand|arm")
_Found: TypeAlias = dict[str, tuple[int, str]]  # a column's index and unit, by a key such as acc_x


def sensor_groups(table: Table, context: Context) -> tuple[dict[str, Triples], int]:
    """Each sensor's columns by its label, and the first column of any signal. Raises if there is no sensor."""
    found = _by_label(table, context)
    complete = {label: _triples(each) for label, each in found.items() if _is_complete(each)}
    if "" in found and "" not in complete:
        complete = {}
    groups = _with_gravity(table, complete)
    usable = {label: each for label, each in groups.items() if not _DERIVED.search(label)}
    usable = usable or {label: each for label, each in groups.items() if re.search("raw|filt", label)}
    if not usable:
        raise _missing(table, found, has_triples=bool(complete))
    return _with_gyros_joined(usable), min(column for each in found.values() for column, _ in each.values())


def _by_label(table: Table, context: Context) -> dict[str, _Found]:
    groups: dict[str, _Found] = defaultdict(dict)
    for index, name in _clearest(signal_names(table.names)).items():
        unit = name.unit or table.units[index]
        if (quantity := name.quantity or _bare_quantity(table, unit, context)) is None:
            continue
        found, key = groups[name.label], f"{quantity}_{name.axis}"
        if key in found:
            raise InputError(
                f"{table.place}: columns {found[key][0] + 1} ({table.names[found[key][0]]}) and {index + 1} "
                f"({table.names[index]}) both hold {key}. Give each sensor's columns a label, as in sacrum_{key}."
            )
        found[key] = index, unit
    return groups


def _clearest(names: dict[int, SignalName]) -> dict[int, SignalName]:
    """A usual name goes before one that only hints at the same quantity, and that before a bare x, y or z."""
    usual = {name.quantity for name in names.values() if name.is_usual and not _DERIVED.search(name.label)}
    has_named = any(name.is_usual or (name.quantity == "acc" and not name.label) for name in names.values())
    return {
        at: name
        for at, name in names.items()
        if (name.is_usual or name.quantity not in usual or _VARIANT.search(name.label))
        and (name.quantity or not has_named)
    }


def _bare_quantity(table: Table, unit: str, context: Context) -> Quantity | None:
    if column_of(table, r"q?_?w( ?[(\[].*)?|scalar|cos") is not None:
        raise InputError(
            f"{table.place}: w, x, y and z are an orientation (a quaternion), not acceleration. Give the "
            "accelerometer's file."
        )
    if _OTHER_FILE.search(table.path.name):
        return None
    if unit:
        return next((quantity for quantity in QUANTITY_WORDS if to_si(quantity, unit)), None)
    return "gyr" if "gyr" in table.path.name.lower() else context.expects


def _is_complete(found: _Found) -> bool:
    return all(f"{key[:3]}_{axis}" in found for key in found for axis in "xyz")


def _triples(found: _Found) -> Triples:
    return {
        quantity: Triple([column for column, _ in xyz], [unit for _, unit in xyz])
        for quantity in QUANTITY_WORDS
        if (xyz := [found[key] for axis in "xyz" if (key := f"{quantity}_{axis}") in found])
    }


def _with_gravity(table: Table, groups: dict[str, Triples]) -> dict[str, Triples]:
    """Phones call acceleration without gravity plain or linear, and ROS that with it, so the values decide."""
    variants: dict[str, dict[str, Triple]] = defaultdict(dict)
    for label, triples in groups.items():
        if "acc" in triples:
            word = _VARIANT.search(label)
            variants[" ".join(_VARIANT.sub("", label).split())][word[0] if word else ""] = triples["acc"]
    groups = {label: each for label, each in groups.items() if not ("acc" in each and _VARIANT.search(label))}
    for label, kinds in variants.items():
        if set(kinds) == {""}:
            continue
        gravity = kinds.pop("gravity", None)
        measured = [kinds[word] for word in ("", "total", "linear", "lin") if word in kinds]
        linear = next((kinds[word] for word in ("linear", "lin", "user", "") if word in kinds), None)
        acc = next((each for each in measured if has_gravity(table, each)), None)
        if acc is None and gravity and linear:
            acc = plus_gravity(table, linear, gravity)
        if acc := acc or (from_free_acceleration(table) if "free" in kinds and not label else None):
            groups[label] = {"acc": acc, "gyr": gyr} if (gyr := groups.get(label, {}).get("gyr")) else {"acc": acc}
    return groups


def _with_gyros_joined(groups: dict[str, Triples]) -> dict[str, Triples]:
    """Makers word the two differently, as in `Pelvis Accel X` and `Segments-Pelvis-Gyroscope-x`."""
    accs, gyros = ([label for label, each in groups.items() if set(each) == {alone}] for alone in QUANTITY_WORDS)
    is_one_sensor = len(groups) == 2 and len(accs) == len(gyros)

    def belongs(acc: str, gyro: str) -> bool:
        shorter, longer = sorted((set(acc.split()), set(gyro.split())), key=len)
        if longer - shorter - {"sensor", "imu"} and gyro and not to_si("gyr", groups[gyro]["gyr"].units[0]):
            return False  # as with gyro_accuracy_x, nothing shows that it is a rate of turn
        if _whose(acc) == _whose(gyro):
            return is_one_sensor or bool(shorter and shorter <= longer)
        return is_one_sensor and not _whose(gyro)

    pairs = [(acc, gyro) for acc in accs for gyro in gyros if belongs(acc, gyro)]
    for acc, gyro in pairs:
        if sum(acc == each[0] or gyro == each[1] for each in pairs) == 1:
            groups[acc] |= groups.pop(gyro)
    return groups


def _whose(label: str) -> set[str]:
    sites = {site for site in ("sacrum", "tibia") for tier in (0, 1) if names_site(label, site, tier=tier)}
    return sites | set(_WHOSE.findall(label))


def _missing(table: Table, groups: dict[str, _Found], *, has_triples: bool) -> InputError:
    if has_triples or "linear" in table.path.name.lower():
        return InputError(f"{table.place}: the acceleration has had gravity taken out. {NO_GRAVITY}")
    found = groups.get("") or next(iter(groups.values()), {})
    wanted = HEADER.split(",")[1 : 7 if any(key.startswith("gyr") for key in found) else 4]
    return InputError(
        f"{table.place}: there is no column {', '.join(key for key in wanted if key not in found)}. Expected "
        f"{HEADER}, with the gyroscope optional."
    )


def with_upper_header(table: Table) -> Table:
    """Joins a header of two rows, in which `Accelerometer` stands over `X`, `Y` and `Z`."""
    above = table.cells(table.title[-1]) if table.title else []
    if not any(above) or any(name.quantity for name in signal_names(table.names).values()):
        return table
    names, group = [], ""
    for at, name in enumerate(table.names):
        upper = above[at] if at < len(above) else ""
        group = upper or group
        names.append(f"{group} {name}".strip() if signal_names([name]) else name or upper)
    return replace(table, names=names) if any(name.quantity for name in signal_names(names).values()) else table
