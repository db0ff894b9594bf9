"""A table whose columns the user names with `--columns`. A role that starts with a site, as `tibia_acc`, is its own."""

from collections.abc import Mapping
from functools import partial

from stancekit.files.sensors.gravity import plus_gravity
from stancekit.files.sensors.interface import Sensor
from stancekit.files.sensors.ordinary import TABLE, adjusted
from stancekit.files.sensors.tabular import Triple, clock_name, table_sensor
from stancekit.files.tables.given_columns import Given, Role, given_columns, known_parts
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.find_column import Timing, find_timing, stated_rate_hz
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import Clock

_OWN_ROLES = {"time": Role("time", 1), "acc": Role("acc", 3), "gyr": Role("gyr", 3), "gravity": Role("acc", 3)}
_PREFIXES = ("", "sacrum_", "tibia_")
ROLES = {prefix + name: role for prefix in _PREFIXES for name, role in _OWN_ROLES.items()}


def for_site(text: str | None, site: str) -> str | None:
    """The part of the option that holds for one site's file. None leaves that file to be recognised."""
    given = known_parts(text or "", ROLES)
    own = {role: value for role, value in given.items() if role.startswith(f"{site}_")}
    shared = {role: value for role, value in given.items() if role in _OWN_ROLES}
    if f"{site}_acc" in own:
        shared = {role: value for role, value in shared.items() if role == "time"}
    elif "acc" not in shared and any(role.endswith("_acc") for role in given) and not own:
        return None
    else:
        own = {role.removeprefix(f"{site}_"): value for role, value in own.items()}
    return "; ".join(f"{role}={value}" for role, value in (shared | own).items()) or None


def read(sheet: Sheet, text: str) -> list[Sensor]:
    table, given = given_columns(sheet, text, ROLES)
    signals = [column for role, each in given.items() if not role.endswith("time") for column in each.columns]
    times = {column for role, each in given.items() if role.endswith("time") for column in each.columns}
    if twice := next((column + 1 for column in signals if signals.count(column) > 1 or column in times), None):
        raise InputError(f"--columns gives column {twice} two roles.")
    sensors = [_sensor(table, given, prefix) for prefix in _PREFIXES if f"{prefix}acc" in given]
    if not sensors:
        raise InputError('--columns needs the accelerometer\'s x, y and z, as in --columns "time=1; acc=2,3,4".')
    return sensors


def _sensor(table: Table, given: Mapping[str, Given], prefix: str) -> Sensor:
    def triple(role: str) -> Triple | None:
        return Triple(found.columns, found.units) if (found := given.get(prefix + role)) else None

    acc, gravity, time = triple("acc"), triple("gravity"), given.get(f"{prefix}time") or given.get("time")
    timing = find_timing(table)
    if time and (time.units[0] or time.columns[0] != timing.column):
        timing = Timing(time.columns[0], time.units[0], rate_hz=stated_rate_hz(table))
    return table_sensor(
        table,
        TABLE,
        timing,
        acc=plus_gravity(table, acc, gravity) if acc and gravity else acc,
        gyr=triple("gyr"),
        clock=Clock("unstated", f"{clock_name(table)} {timing.column}"),
        label=prefix.removesuffix("_"),
        adjust=partial(adjusted, table),
    )
