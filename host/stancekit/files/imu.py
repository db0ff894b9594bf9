"""The plain IMU table: `time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z`."""

import io
import math
import re
from os import PathLike
from pathlib import Path

import numpy as np

from stancekit.arrays import Array
from stancekit.errors import InputError
from stancekit.files.table import Numbers, Table, read_table
from stancekit.files.units import USUAL_UNITS, to_si
from stancekit.findings import Finding, Severity
from stancekit.recording import GRAVITY_M_S2, Recording

HEADER = "time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"
RATE_TOLERANCE = 0.01
MAX_READING = 1e7  # far beyond any sensor in any unit, and far from overflow when squared
_UNIT = r"(?:[\s_.\-]+|(?=[(\[])|$)(?P<unit>.*)"
_COLUMNS = {
    "time": re.compile(rf"(?:timestamp|time|t)(?P<axis>){_UNIT}"),
    "acc": re.compile(rf"(?:accelerometer|acceleration|accel|acc|a)[\s_.\-]*(?P<axis>[xyz]){_UNIT}"),
    "gyr": re.compile(rf"(?:gyroscope|gyro|gyr|g)[\s_.\-]*(?P<axis>[xyz]){_UNIT}"),
}


def read_recording(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
) -> Recording:
    """Read one sensor's table into SI units.

    `rate_hz` times a file that has no usable time column. The units apply to columns that do not state
    their own; otherwise m/s² and rad/s are taken. Raises `InputError` naming the place and the cause.
    """
    if rate_hz is not None and not 1e-3 < rate_hz < 1e7:
        raise InputError(f"--rate is {rate_hz:g}. Give the number of samples per second, such as 100.")
    stated = {
        "acc": _option_factor("acc", "--acc-unit", acc_unit),
        "gyr": _option_factor("gyr", "--gyro-unit", gyro_unit),
    }
    table = read_table(Path(path), is_known=lambda name: _recognise(name) is not None, expected=HEADER)
    columns = _find_columns(table)
    if "time" not in columns and rate_hz is None:
        raise InputError(f"{path}, line {table.header_line}: there is no time_s column. Add one, or give --rate.")
    numbers = table.numbers([index for index, _ in columns.values()])
    findings = list(numbers.findings)
    factors = [factor or stated.get(key[:3]) for key, (_, factor) in columns.items()]
    values = numbers.values * [factor or 1.0 for factor in factors]
    timed = "time" in columns
    _require_plausible(table, numbers, list(columns), first=int(timed))

    if timed:
        time_s, values = _timed_rows(table, numbers, values, rate_hz, findings)
    else:
        time_s = _counted_times(len(values), rate_hz or math.nan, findings)
    if len(time_s) < 2:
        raise InputError(f"{path}: there is only {len(time_s)} row of samples below the header.")
    acc, gyr = values[:, :3], values[:, 3:] if "gyr_x" in columns else None
    if not any(factors[timed : timed + 3]):
        acc = acc * _unit_from_gravity(table, acc, findings)
    return Recording(time_s, acc, gyr, source=str(path), findings=tuple(findings))


def recording_csv(recording: Recording) -> str:
    """The recording as a plain IMU table."""
    parts = [recording.time_s, recording.acc_m_s2, *([] if recording.gyr_rad_s is None else [recording.gyr_rad_s])]
    rows = np.column_stack(parts)
    text = io.StringIO()
    header = ",".join(HEADER.split(",")[: rows.shape[1]])
    np.savetxt(text, rows, fmt="%.8f", delimiter=",", header=header, comments="")
    return text.getvalue()


def _recognise(name: str) -> tuple[str, str] | None:
    """A column's standard name and the unit that its own name carries."""
    for quantity, pattern in _COLUMNS.items():
        if match := pattern.fullmatch(name.lower()):
            unit = match["unit"]
            # "time_zone" and "acc_x_filtered" are other columns, but "acc_x (ft/s2)" is this one.
            if not unit or unit[0] in "([" or to_si(quantity, unit):
                return f"{quantity}_{match['axis']}".rstrip("_"), unit
    return None


def _find_columns(table: Table) -> dict[str, tuple[int, float | None]]:
    """Index and SI factor (None if unstated) of each column, in the standard order."""
    place = f"{table.path}, line {table.header_line}"
    found: dict[str, tuple[int, float | None]] = {}
    for index, (name, unit_below) in enumerate(zip(table.names, table.units, strict=True)):
        if (recognised := _recognise(name)) is None:
            continue
        key, unit = recognised[0], recognised[1] or unit_below
        quantity = key.split("_")[0]
        if key in found:
            raise InputError(
                f"{place}: columns {found[key][0] + 1} ({table.names[found[key][0]]}) and {index + 1} ({name}) "
                f"both hold {key}. Keep one sensor and one time column per file."
            )
        if unit and to_si(quantity, unit) is None:
            raise InputError(f"{place}, column {name}: the unit {unit!r} is not known. Use {USUAL_UNITS[quantity]}.")
        found[key] = index, to_si(quantity, unit)
    has_gyro = any(key.startswith("gyr") for key in found)
    wanted = HEADER.split(",")[1 : 7 if has_gyro else 4]
    if missing := [key for key in wanted if key not in found]:
        raise InputError(
            f"{place}: there is no column {', '.join(missing)}. Found {', '.join(table.names)[:200]}; "
            f"expected {HEADER}, with the gyroscope optional."
        )
    return {key: found[key] for key in ("time", *wanted) if key in found}


def _option_factor(quantity: str, option: str, unit: str | None) -> float | None:
    if unit is not None and to_si(quantity, unit) is None:
        raise InputError(f"{option} is {unit!r}. Use {USUAL_UNITS[quantity]}.")
    return None if unit is None else to_si(quantity, unit)


def _require_plausible(table: Table, numbers: Numbers, keys: list[str], *, first: int) -> None:
    limits = np.where(np.arange(len(keys)) < first, 1e20, MAX_READING)
    if (beyond := np.abs(numbers.values) > limits).any():
        row, column = np.argwhere(beyond)[0]
        raise InputError(
            f"{table.path}, line {numbers.lines[row]}, column {keys[column]}: {numbers.values[row, column]:g} is "
            "beyond any sensor's range. Empty the cell if it marks a missing value."
        )


def _counted_times(count: int, rate_hz: float, findings: list[Finding]) -> Array:
    findings.append(
        Finding(
            Severity.WARNING,
            "no_timestamps",
            f"Rows were timed by --rate ({rate_hz:g} Hz), so lost samples cannot be seen and the recordings are "
            "taken to start together.",
            "Export timestamps from one clock if you can: trunk-leg measures depend on them.",
        )
    )
    return np.arange(count) / rate_hz


def _timed_rows(
    table: Table, numbers: Numbers, values: Array, rate_hz: float | None, findings: list[Finding]
) -> tuple[Array, Array]:
    """Times and readings, without empty rows and exact repeats. `rate_hz` overrules unusable times."""
    keep = ~np.isnan(values[:, 0])
    if not keep.all() and rate_hz is None and (untimed := ~keep & ~np.isnan(values).all(axis=1)).mean() > 0.5:
        raise InputError(f"{table.path}, line {numbers.lines[untimed.argmax()]}: the row has no time. Give --rate.")
    repeats = np.flatnonzero(values[1:, 0] == values[:-1, 0]) + 1
    repeats = repeats[(values[repeats] == values[repeats - 1]).all(axis=1)]
    keep[repeats] = False
    time_s, lines = values[keep, 0], numbers.lines[keep]
    rises = np.diff(time_s) > 0

    if rate_hz is not None:
        own_hz = Recording(time_s, values[keep, 1:4]).rate_hz if len(rises) and rises.all() else math.nan
        if not abs(own_hz / rate_hz - 1) <= RATE_TOLERANCE:
            if not math.isnan(own_hz):
                observation = f"The times in {table.path.name} give {own_hz:.4g} Hz, but --rate {rate_hz:g} was used."
                advice = "Leave out --rate unless the time column is wrong."
                findings.append(Finding(Severity.WARNING, "rate_overruled", observation, advice))
            return _counted_times(len(values), rate_hz, findings), values[:, 1:]
    if not rises.all():
        row = int(rises.argmin()) + 1
        repeated = time_s[row] == time_s[row - 1]
        raise InputError(
            f"{table.path}, line {lines[row]}: the time {'stays at' if repeated else 'goes back to'} "
            f"{time_s[row]:.15g} s after {time_s[row - 1]:.15g} s on line {lines[row - 1]}. Keep one trial per "
            "file, in order. If the times are only rounded too coarsely, give --rate."
        )
    if len(repeats):
        observation = f"Exact repeats of the row before were left out of {table.path.name}: {len(repeats)} in all."
        findings.append(Finding(Severity.INFO, "repeated_rows", observation, "Nothing needs doing."))
    return time_s, values[:, 1:] if keep.all() else values[keep, 1:]


def _unit_from_gravity(table: Table, acc: Array, findings: list[Finding]) -> float:
    """A resting sensor reads 1 g, which settles an unstated unit."""
    sizes = np.linalg.norm(acc[:: max(len(acc) // 500, 1)], axis=1)
    sizes = sizes[sizes > 0]
    if not len(sizes):
        return 1.0
    lower, upper = np.percentile(sizes, [25, 75])
    for unit, gravity in (("g", 1.0), ("mg", 1000.0)):
        if 0.9 * gravity < lower and upper < 1.1 * gravity:
            observation = f"Gravity reads about {gravity:g} in {table.path.name}, so its unit was taken as {unit}."
            findings.append(
                Finding(Severity.INFO, "acc_unit_inferred", observation, f"Confirm that with --acc-unit {unit}.")
            )
            return GRAVITY_M_S2 / gravity
    return 1.0
