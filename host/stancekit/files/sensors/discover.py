"""Finding the sensors in a file, a folder, a zip archive or a workbook, by what it holds."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path, PurePosixPath

from stancekit.files.sensors import given, ordinary
from stancekit.files.sensors.choose import names_site
from stancekit.files.sensors.companions import ACC_WORD, gyro_names, whole_recordings
from stancekit.files.sensors.groups import HEADER
from stancekit.files.sensors.guess import refusal
from stancekit.files.sensors.interface import Context, Quantity, Reader, Samples, Sensor
from stancekit.files.sensors.makers import (
    apdm_csv,
    bids,
    delsys,
    mbientlab,
    movella_dot,
    phyphox,
    physilog,
    sensor_logger,
    shimmer,
    ximu3,
    xsens,
)
from stancekit.files.tables.decoding import MAX_FILE_BYTES, read_start, unpacked_size
from stancekit.files.tables.header import any_table, no_header
from stancekit.files.tables.sources import Bundle, Sheet, is_archive, open_archive, open_folder, read_sheet
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import Clock

MAX_TABLES = 100
READERS: tuple[Reader, ...] = (
    physilog.read,
    apdm_csv.read,
    xsens.read,
    movella_dot.read,
    shimmer.read,
    ximu3.read,
    delsys.read,
    mbientlab.read,
    phyphox.read,
    sensor_logger.read,
    ordinary.read,
)


def find_sensors(path: Path, expects: Quantity = "acc", *, columns: str | None = None) -> list[Sensor]:
    """Every sensor at `path` that has the expected quantity: one at least, or `InputError`."""
    sheet = None
    if (own := _self_contained(path)) is not None:
        if columns:
            raise InputError(f"{path}: this format says what it holds, and --columns is only for tables.")
        sensors = own
    elif os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises for a name that is too long
        sensors = _in_folder(path, expects, columns)
    elif is_archive(path):
        sensors = _in_bundle(path, open_archive(path), expects, columns)
    else:
        sheet = read_sheet(path)
        sensors = _in_sheet(sheet, Context(path.name, cache(partial(open_folder, path.parent)), expects), columns)
    if not (sensors := [sensor for sensor in sensors if expects in sensor.quantities]):
        if expects == "gyr":
            raise InputError(f"{path}: there is no gyroscope in this file.")
        cause = InputError(
            f"{path}: there is only a gyroscope here, and no column acc_x, acc_y, acc_z with gravity. Give the "
            "accelerometer's file, and this one with --sacrum-gyro or --tibia-gyro if their names do not match."
        )
        raise refusal(cause, any_table(sheet) if sheet else None)
    return [sensor for sensor in sensors if not sensor.spare] or sensors


def gyro_beside(sensor: Sensor) -> Sensor | None:
    """The gyroscope whose file is named like the accelerometer's."""
    if (context := sensor.context) is None:
        return None
    found = gyro_names(context)
    if len(found) > 1:
        raise InputError(
            f"{sensor.path}: its gyroscope may be {' or '.join(found[:5])}. Pick it with --sacrum-gyro or --tibia-gyro."
        )
    if not found:
        return None
    sensors = _in_sheet(context.bundle()[found[0]](), Context(found[0], context.bundle, "gyr"))
    return matching_gyro([each for each in sensors if "gyr" in each.quantities], sensor)


def matching_gyro(gyros: Sequence[Sensor], sensor: Sensor) -> Sensor | None:
    return gyros[0] if len(gyros) == 1 else next((each for each in gyros if each.label == sensor.label), None)


def _self_contained(path: Path) -> list[Sensor] | None:
    """The formats that are not one table with a header."""
    start = read_start(path)
    if start.startswith(b"\x89HDF"):
        from stancekit.files.sensors.makers import apdm_h5  # h5py is slow to import

        return apdm_h5.read(path)
    if start.startswith(b"SKRLOG") or path.suffix.lower() == ".skr":
        from stancekit.files.sensors.makers import node

        return node.read(path)
    if path.suffix.lower() == ".c3d":
        raise InputError(f"{path}: a C3D file goes to stancekit plate or stancekit gait. Export its IMUs as CSV.")
    motion = bids.motion_file(path)
    return None if motion is None else bids.read(motion)


def _in_sheet(sheet: Sheet, context: Context, columns: str | None = None) -> list[Sensor]:
    def placed(sensor: Sensor) -> Sensor:
        load = partial(_on_clock, sensor, sheet.clock_name) if sheet.clock_name else sensor.load
        return replace(sensor, context=context, load=load)

    if columns:
        return list(map(placed, given.read(sheet, columns)))
    try:
        for read in READERS:
            if sensors := read(sheet, context):
                return list(map(placed, sensors))
        raise no_header(sheet, HEADER)
    except InputError as error:
        raise refusal(error, any_table(sheet) if context.expects == "acc" else None) from None


def _on_clock(sensor: Sensor, clock_name: str, rate_hz: float | None) -> Samples:
    """Rows that were timed by a rate have left the container's clock."""
    samples = sensor.load(rate_hz)
    return samples if samples.clock.kind == "own" else replace(samples, clock=Clock("shared", clock_name))


def _in_folder(folder: Path, expects: Quantity, columns: str | None) -> list[Sensor]:
    if paths := whole_recordings(folder):
        _require_small(folder, paths)
        return _gathered(folder, {path.name: partial(_self_contained, path) for path in paths})
    bundle = open_folder(folder)
    if not bundle:
        raise InputError(f"{folder}: this is a folder with no recording in it.")
    _require_small(folder, [folder / name for name in bundle])
    return _in_bundle(folder, bundle, expects, columns)


def _require_small(folder: Path, paths: Iterable[Path]) -> None:
    if sum(unpacked_size(path) for path in paths if path.is_file()) > MAX_FILE_BYTES:
        raise InputError(f"{folder}: its files are over the limit of {MAX_FILE_BYTES // 10**6} MB. Name the trial's.")


def _in_bundle(path: Path, bundle: Bundle, expects: Quantity, columns: str | None) -> list[Sensor]:
    def read(name: str) -> list[Sensor]:
        return _in_sheet(bundle[name](), Context(name, lambda: bundle, expects), columns)

    return _gathered(path, {name: partial(read, name) for name in bundle})


def _names_a_site(label: str) -> bool:
    return any(names_site(str(PurePosixPath(label).stem), site) for site in ("sacrum", "tibia"))


def _gathered(path: Path, parts: dict[str, Callable[[], list[Sensor] | None]]) -> list[Sensor]:
    """The sensors of all parts, labelled by their part's name where they have no label."""
    if len(parts) > MAX_TABLES:
        raise InputError(f"{path}: it holds {len(parts)} tables, over the limit of {MAX_TABLES}. Name the trial's.")
    sensors, errors = list[Sensor](), {}
    for name, read in parts.items():
        try:
            found = read() or []
        except InputError as error:  # notes, other sensors and metadata lie among the recordings
            if _names_a_site(name) or name.lower().endswith((".skr", ".h5")):
                raise
            errors[name] = error
            continue
        label = str(PurePosixPath(name).with_suffix("")) if "." in name.strip(".") else name
        is_better = len(found) == 1 and _names_a_site(label) and not _names_a_site(found[0].label)
        sensors += [
            replace(each, label=label) if is_better or (len(parts) > 1 and not each.label) else each for each in found
        ]
    if not any("acc" in sensor.quantities for sensor in sensors) and errors:
        raise next(
            (error for name, error in errors.items() if ACC_WORD.search(name.lower())), next(iter(errors.values()))
        )
    if not sensors:
        raise InputError(f"{path}: there is no table in it.")
    return sensors
