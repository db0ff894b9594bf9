"""Inertial sensors' recordings in, from any format that `sensors` reads, and out, as the plain IMU table."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path

import numpy as np

from stancekit.files.sensors.assemble import Hints, assemble
from stancekit.files.sensors.choose import at_site, choose, listed, names_site
from stancekit.files.sensors.discover import find_sensors, matching_gyro
from stancekit.files.sensors.groups import HEADER
from stancekit.files.sensors.interface import Sensor
from stancekit.files.tables.given_columns import parts
from stancekit.files.writing.tables import number_rows
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import Recording

File = str | PathLike[str]
NO_SENSOR = "none"


def read_recording(
    path: File,
    *,
    sensor: str | None = None,
    gyro: File | None = None,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    acc_sign: str | None = None,
    columns: str | None = None,
) -> Recording:
    """Read one sensor into SI units, from a file, a folder, a zip archive or a workbook.

    `sensor` picks one of several, by its label or as `"#2"`. `gyro` is a separate gyroscope file, needed only
    if it is not named like the accelerometer's. `rate_hz` times a file that has no usable times, and the units
    overrule a header's. `acc_sign` is `"inverted"` if the upward axis reads -1 g, or `"normal"`. `columns` says what
    a table holds, as in `"time=1 in ms; acc=2,3,4 in g"`. Raises `InputError` naming the place and the cause.
    """
    return read_sensors(Path(path), [sensor], gyro, Hints(rate_hz, acc_unit, gyro_unit, acc_sign, columns))[0]


def read_recordings(
    path: File,
    *,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    acc_sign: str | None = None,
    columns: str | None = None,
) -> list[Recording]:
    """Read every sensor at a path. Each one's label is in its `origin`."""
    return read_sensors(Path(path), [], None, Hints(rate_hz, acc_unit, gyro_unit, acc_sign, columns))


def read_sensors(path: Path, labels: Sequence[str | None], gyro: File | None, hints: Hints) -> list[Recording]:
    """Those with these labels. Without any, all of them, or the only one if `gyro` is given."""
    sensors = find_sensors(path, columns=hints.columns)
    chosen = [choose(path, sensors, label) for label in labels or [None]] if labels or gyro else sensors
    return [_assembled(sensor, sensors, gyro, hints) for sensor in chosen]


def read_trial(
    given: dict[str, Recording | File | None],
    labels: dict[str, str | None],
    gyros: dict[str, File | None],
    hints: Hints,
) -> dict[str, Recording]:
    """The sacrum's recording, and the tibia's if there is one. All three mappings are by site.

    Without a file of its own, the tibia's sensor is looked for in the sacrum's.
    """
    sensors_at = cache(find_sensors)
    recordings, chosen = dict[str, Recording](), dict[str, Sensor]()
    path: Path | None = None  # the sacrum's, once it is read
    for site, source in given.items():
        label, own = labels[site], hints.at(site)
        if site == "tibia" and label is not None and label.lower() == NO_SENSOR:
            continue
        if isinstance(source, Recording):
            recordings[site] = source
            continue
        path = path if source is None else Path(source)
        # Beside the sacrum's columns in one table, the tibia has a sensor only if it has columns of its own.
        columns = own.columns if source is not None or own.columns else hints.at("sacrum").columns
        with _advice_for(site, hints.columns, has_two_files=None not in given.values()):
            sensors = [] if path is None else sensors_at(path, columns=columns)
        unused = [each for each in sensors if each not in chosen.values()]
        if source is None and label is None and not at_site(unused, site):
            if gyros[site] is not None:
                raise InputError(f"--{site}-gyro needs the {site}'s accelerometer file too.")
            if unused:
                recordings["sacrum"] = _with(recordings["sacrum"], _no_tibia(sensors))
            continue
        if path is None:
            raise InputError(f"--{site}-sensor needs a file to pick the sensor from.")
        sensor = chosen[site] = choose(path, sensors, label, site=site)
        if sensor not in unused and (len(sensors) > 1 or source is None):
            raise InputError(
                f"{path}: one sensor cannot be both the sacrum's and the tibia's. It has {listed(sensors)}."
            )
        with _advice_for(site, hints.columns, has_two_files=None not in given.values()):
            recordings[site] = _with(_assembled(sensor, sensors, gyros[site], own), *_label_findings(sensor, site))
    return recordings


def recording_csv(recording: Recording) -> str:
    """The recording as a plain IMU table, with an empty cell for a missing value."""
    parts = [recording.time_s, recording.acc_m_s2, *([] if recording.gyr_rad_s is None else [recording.gyr_rad_s])]
    rows = np.column_stack(parts)
    return ",".join(HEADER.split(",")[: rows.shape[1]]) + "\n" + number_rows(rows)


@contextmanager
def _advice_for(site: str, columns: str | None, *, has_two_files: bool) -> Iterator[None]:
    """Two files may differ, so the `--columns` that a refusal offers is made the site's own, beside the user's."""

    def for_site(option: re.Match[str]) -> str:
        others = [f"{role}={value}" for role, value in parts(columns or "").items() if not role.startswith(site)]
        return '--columns "' + "; ".join([*others, *(f"{site}_{part}" for part in option[1].split("; "))]) + '"'

    try:
        yield
    except InputError as error:
        if not has_two_files:
            raise
        raise InputError(
            re.sub(r'give it: --columns "([^"]*)"$', lambda each: f"give it: {for_site(each)}", str(error))
        ) from None


def _assembled(sensor: Sensor, among: Sequence[Sensor], gyro_path: File | None, hints: Hints) -> Recording:
    gyro = None
    if gyro_path is not None:
        gyros = find_sensors(Path(gyro_path), "gyr")
        if (gyro := matching_gyro(gyros, sensor)) is None:
            raise InputError(
                f"{gyro_path}: none of its gyroscopes is labelled {sensor.label!r}. It has {listed(gyros)}."
            )
    return assemble(sensor, hints, gyro=gyro, among_others=len(among) > 1)


def _with(recording: Recording, *findings: Finding) -> Recording:
    return replace(recording, findings=(*recording.findings, *findings)) if findings else recording


def _no_tibia(sensors: Sequence[Sensor]) -> Finding:
    observation = f"No sensor's label names the tibia: there are {listed(sensors)}."
    return Finding(Severity.INFO, "no_tibia_label", observation, "If one was on the shin, pick it with --tibia-sensor.")


def _label_findings(sensor: Sensor, site: str) -> list[Finding]:
    other = "tibia" if site == "sacrum" else "sacrum"
    if names_site(sensor.label, site) or not names_site(sensor.label, other):
        return []
    observation = f"The sensor that was used as the {site}'s is labelled {sensor.label!r} in {sensor.path.name}."
    return [Finding(Severity.WARNING, "label_mismatch", observation, "Give the sacrum first and the tibia second.")]
