"""A force plate's table: its rows, read by the columns that the user, the header or the values give."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np

from stancekit.files.plates.advice import plate_advice
from stancekit.files.plates.columns import Plate, chosen_plates, gives_cop, names_corners
from stancekit.files.plates.combine import MIN_SHARE_N, carried_n, combined
from stancekit.files.plates.nexus import frame_columns, sample_numbers
from stancekit.files.plates.roles import given_plates, shown
from stancekit.files.plates.signals import NotUprightError, Signals, plate_signals
from stancekit.files.plates.source import EXPECTED, Source, find_source
from stancekit.files.tables.given_columns import Given
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import require_unit
from stancekit.files.times.find_column import Timing, find_timing
from stancekit.files.times.timed_rows import TimedRows, timed_rows
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.plate_recording import PlateAxes, PlateRecording

MIN_FEET_APART_M = 0.05
_Y_UP = PlateAxes("+x", "-z")
# A mark in the title or header, the layout's name, and its custom. The first three makers' z points down.
_LAYOUTS = (
    (r"bioware", "Kistler BioWare text", PlateAxes("+y", "+x")),
    (r"mocap[ _]?frame", "OptiTrack Motive force plate CSV", PlateAxes("+y", "+x")),
    (r"(?m)^(?=.*\bseq\b).*co ?p ?[xy]", "force plate table", PlateAxes("+y", "+x")),
    (r"(?m)^(?=.*\bweight).*\bcp[ _]?x", "balance board log", PlateAxes("+y", "-x")),
)


@dataclass(frozen=True)
class TableOptions:
    """As `read_plate` takes them."""

    rate_hz: float | None
    cop_unit: str | None
    plate_number: int | None
    surface_z_m: float | None
    columns: str | None


def read_plate_table(path: Path, options: TableOptions) -> PlateRecording:
    source, given = find_source(path), dict[str, Given]()
    try:
        if options.columns:
            source, given = source.with_columns(options.columns)
        return _recording(path, source, given, options)
    except InputError as error:
        if '--columns "' in str(error) or isinstance(error, NotUprightError):
            raise
        advice = plate_advice(source, rate_hz=options.rate_hz, cop_unit=options.cop_unit)
        raise InputError(f"{error} {advice}") from None


def _recording(path: Path, source: Source, given: Mapping[str, Given], options: TableOptions) -> PlateRecording:
    table, (plates, findings) = source.table, _plates(source, given, options)
    timing = _timing(source, given, is_guessed=bool(findings))
    rows = _rows(source, timing, [each.index for plate in plates for each in plate.values()], options.rate_hz)
    found, values = [], iter(rows.values.T)
    for plate in plates:
        own = {key: next(values) for key in plate}
        if len(plates) > 1 and _is_empty(table, plate, own):
            continue
        signals = plate_signals(table, plate, own, cop_unit=options.cop_unit, surface_z_m=options.surface_z_m)
        if signals is None:
            raise _no_cop(source)
        found.append(signals)
    if not found:
        raise InputError(f"{table.place}: no plate's force reaches {MIN_SHARE_N:g} N, so nobody stood on any.")
    whole = found[0] if len(plates) == 1 else _together(table, found)
    file_format, axes, axis_names = _layout(source, plates[0], whole)
    roles = dict.fromkeys(frame_columns(table) if source.devices and timing.column is None else [], "sample number")
    roles |= {} if timing.column is None else {timing.column: "sample number" if timing.is_counter else "time"}
    for number, each in enumerate(found, 1):
        roles |= {column.index: shown(column.key) + f", plate {number}" * (len(found) > 1) for column in each.used}
    return PlateRecording(
        time_s=rows.time_s,
        cop_m=whole.cop_m,
        load_n=whole.load_n,
        axes=axes,
        axis_names=axis_names,
        source=str(path),
        file_format=file_format,
        cop_unit=whole.unit,
        findings=(*rows.findings, *findings, *whole.findings),
        columns=tuple((name, roles.get(index, "")) for index, name in enumerate(table.names) if name),
        clock_name="" if rows.is_counted else source.sheet.clock_name,
    )


def _plates(source: Source, given: Mapping[str, Given], options: TableOptions) -> tuple[list[Plate], list[Finding]]:
    """The columns to read, with a finding if only their values say what they are."""
    own = given_plates(given)
    if gives_cop(own[0]):
        if options.plate_number is not None:
            raise InputError(f"{source.table.place}: --columns already picks the plate. Leave out --plate-number.")
        return own, []
    if source.plates:
        plates = chosen_plates(
            source.table, source.plates, options.plate_number, lambda: source.sampled, is_global=source.is_global
        )
        if own[0] and len(plates) > 1:
            raise InputError(f"{source.table.place}: there are several plates, so --columns must give the COP too.")
        if "f_z" in own[0] and "cop_z" in plates[0]:  # the user's force is the vertical one, whichever axis is up
            plates = [{key: each for key, each in plates[0].items() if key != "f_y"}]
        if not any(gives_cop(plate | own[0]) for plate in plates):
            raise _no_cop(source)
        return [plate | own[0] for plate in plates], []
    guess = source.guess
    # With --cop-unit the user vouches for a COP, and in a log of time, x, y and weight it can only be one pair.
    is_log = set(guess.plate) == {"cop_x", "cop_y", "weight"} and sum(map(bool, source.table.names)) == 4
    is_log = is_log and guess.plate["weight"].index > guess.plate["cop_y"].index  # moments follow their force
    if source.has_header or not (guess.is_proved or (is_log and options.cop_unit and guess.time is not None)):
        raise _no_cop(source)
    taken = ", ".join(f"{each.index + 1} as {shown(key)}" for key, each in guess.plate.items())
    observation = f"{source.table.path.name} has no header. By their values, its columns were read so: {taken}."
    finding = Finding(Severity.INFO, "plate_columns_inferred", observation, "If that is wrong, give --columns.")
    return [guess.plate | own[0]], [finding]


def _timing(source: Source, given: Mapping[str, Given], *, is_guessed: bool) -> Timing:
    timing = find_timing(source.table)
    if "time" in given:
        return Timing(given["time"].columns[0], given["time"].units[0], rate_hz=timing.rate_hz)
    if source.devices and source.devices.rate_hz:
        return Timing(rate_hz=source.devices.rate_hz, forgiving=True)
    if any(timing.column in each.columns for each in given.values()):
        return Timing(rate_hz=timing.rate_hz)
    return Timing(source.guess.time, rate_hz=timing.rate_hz) if is_guessed else timing


def _rows(source: Source, timing: Timing, columns: list[int], rate_hz: float | None) -> TimedRows:
    frames = frame_columns(source.table) if source.devices and timing.column is None else []
    rows = timed_rows(source.table, timing, [*columns, *frames], rate_hz)
    if not frames:
        return rows
    values = rows.values[~np.isnan(rows.values[:, -2:]).any(axis=1)]
    return replace(rows, time_s=sample_numbers(source.table, values[:, -2:]) * rows.time_s[1], values=values)


def _is_empty(table: Table, plate: Plate, values: Mapping[str, Array]) -> bool:
    """Whether its forces show that nobody stood on one of several plates. Empty cells show nothing."""
    forces_n = [
        np.abs(values[key]) * require_unit("force", each.unit or "N", table.place)
        for key, each in plate.items()
        if each.kind == "f"
    ]
    return bool(forces_n) and all(np.isfinite(each).any() and np.nanmax(each) < MIN_SHARE_N for each in forces_n)


def _together(table: Table, plates: list[Signals]) -> Signals:
    loads = [each.load_n for each in plates if each.load_n is not None]
    if len(loads) < len(plates) or len({each.plane for each in plates}) > 1 or not all(e.is_own for e in plates):
        raise InputError(
            f"{table.place}: plates are combined by their own COP and vertical force, and without --surface-z. Export "
            "both for each plate, or pick one plate with --plate-number."
        )
    cops_m = np.array([each.cop_m for each in plates])
    loads_n = carried_n(cops_m, np.array(loads))
    stood_on = loads_n > 0.2 * loads_n.sum(axis=0)
    for first, second in combinations(range(len(plates)), 2):
        apart_m = np.linalg.norm((cops_m[first] - cops_m[second])[stood_on[first] & stood_on[second]], axis=1)
        if len(apart_m) and np.median(apart_m) < MIN_FEET_APART_M:
            raise InputError(
                f"{table.place}: the COPs of 2 plates lie only {1000 * np.median(apart_m):.0f} mm apart, so each has "
                "its own origin. Export them again with the plates' positions set, or pick one with --plate-number."
            )
    cop_m, load_n = combined(cops_m, loads_n)
    # A gap in one plate's cells would leave the other foot's COP.
    cop_m[(np.isnan(loads) | ((np.abs(loads) > 0.05 * load_n) & np.isnan(cops_m).any(axis=2))).any(axis=0)] = np.nan
    findings = {each.code: each for plate in plates for each in plate.findings}
    return replace(plates[0], cop_m=cop_m, load_n=load_n, findings=tuple(findings.values()))


def _no_cop(source: Source) -> InputError:
    if not source.has_header:
        return InputError(f"{source.table.path}: there is no header to say which columns hold the centre of pressure.")
    return InputError(
        f"{source.table.place}: there is no centre of pressure (COP) under a known name, and no moments to work it out "
        f"from. Expected {EXPECTED}, with values in them."
    )


def _layout(source: Source, plate: Plate, signals: Signals) -> tuple[str, PlateAxes, str]:
    if signals.plane == ("ap", "ml"):
        return "force plate table", PlateAxes("+x", "+y", forward_stated=True), "xy"
    if signals.plane == ("x", "z"):
        return "OpenSim forces" if source.is_global and not source.devices else "force plate table, y up", _Y_UP, "xz"
    if source.devices:
        return "Vicon Nexus devices", PlateAxes("+x", "+y"), "xy"
    is_named_wii = any(re.search(r"(?i)\bwii", source.table.names[each.index]) for each in plate.values())
    # A title may only mention a board, so it counts only beside a weight, where a plate would have Fz.
    is_log = "weight" in plate and (not source.has_header or re.search(r"(?i)\bwii", " ".join(source.table.title)))
    if "corner_tl" in plate or names_corners(source.table) or is_named_wii or is_log:
        return *_LAYOUTS[-1][1:], "xy"
    head = "\n".join([*source.table.title, " ".join(source.table.names)]).lower()
    found = ((name, axes, "xy") for mark, name, axes in _LAYOUTS if re.search(mark, head))
    return next(found, ("force plate table", PlateAxes("+x", "-y"), "xy"))
