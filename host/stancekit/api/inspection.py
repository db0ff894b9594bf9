"""`stancekit inspect` as a Python function."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from os import PathLike
from pathlib import Path

from stancekit.files.markers import read_markers
from stancekit.files.plates import is_plate_file, read_plate
from stancekit.files.sensors.assemble import Hints, assemble
from stancekit.files.sensors.choose import at_site, names_site
from stancekit.files.sensors.discover import find_sensors
from stancekit.files.sensors.interface import Sensor
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.plate_recording import PlateRecording
from stancekit.survey import Inspection, Survey, survey_markers, survey_plate, survey_sensor


def inspect_file(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    acc_sign: str | None = None,
    columns: str | None = None,
    cop_unit: str | None = None,
    plate_number: int | None = None,
) -> Inspection:
    """Describe a file of sensors, of a force plate or of markers. Raises `InputError` if nothing in it can be read."""
    path, hints = Path(path), Hints(rate_hz, acc_unit, gyro_unit, acc_sign, columns)
    try:
        sensors = find_sensors(path, columns=columns)
    except InputError:
        flags = _flags(rate=rate_hz, cop_unit=cop_unit, plate_number=plate_number, columns=columns)
        read = partial(read_plate, path, rate_hz=rate_hz, cop_unit=cop_unit, plate_number=plate_number, columns=columns)
        if (found := _plate_or_markers(path, read if is_plate_file(path, columns) else None, flags)) is None:
            raise
        return found

    surveys, findings = list[Survey | None](), []
    for sensor in sensors:
        try:
            surveys.append(survey_sensor(assemble(sensor, hints)))
        except InputError as error:
            surveys.append(None)
            findings.append(Finding(Severity.ERROR, "unreadable", f"{error} (Read as {sensor.file_format}.)"))
    if not any(surveys):
        raise InputError(findings[0].observation)
    arguments, notes = _analyze_arguments(_argument(path), sensors, surveys)
    flags = _flags(rate=rate_hz, acc_unit=acc_unit, gyro_unit=gyro_unit, acc_sign=acc_sign, columns=columns)
    return Inspection(str(path), surveys, _command("analyze", *arguments, *flags), notes, findings)


def _plate_or_markers(
    path: Path, read: Callable[[], PlateRecording] | None, plate_flags: list[str]
) -> Inspection | None:
    """A motion laboratory's file may hold both. It is taken for walking unless someone stands on its plate."""
    markers = plate = None
    with suppress(InputError):
        markers = survey_markers(read_markers(path))
    try:
        plate = survey_plate(read()) if read else None
    except InputError:
        if markers is None:
            raise
    if markers and (plate is None or any(each.severity is Severity.ERROR for each in plate.findings)):
        return Inspection(str(path), [markers], _command("gait", _argument(path)))
    if plate is None:
        return None
    notes = ["It holds markers too. If the person walked, use stancekit gait."] if markers else []
    return Inspection(str(path), [plate], _command("plate", _argument(path), *plate_flags), notes)


def _analyze_arguments(
    name: str, sensors: Sequence[Sensor], surveys: Sequence[Survey | None]
) -> tuple[list[str], list[str]]:
    """Capitals stand for what only the user knows. A guessed forward axis would give plausible wrong numbers."""
    arguments, notes = [name], []
    chosen = {"sacrum": sensors[0]}
    if len(sensors) == 1 and names_site(sensors[0].label or sensors[0].path.stem, "tibia"):
        arguments, chosen = ["SACRUM", name], {"tibia": sensors[0]}
        notes.append("SACRUM is the sacrum sensor's file of the same trial.")
        if not (surveys[0] and surveys[0].forward):
            arguments.append("--sacrum-forward=AXIS")
    elif len(sensors) == 1:
        notes.append("For strategy and coherence, add the tibia's file. For the COP, add --height in metres.")
        notes.append("One sensor needs its forward axis only to tell forward from sideways sway.")
    else:
        chosen = {}
        for site in ("sacrum", "tibia"):
            if len(found := at_site(sensors, site)) == 1:
                chosen[site] = found[0]
            elif found or site == "sacrum":
                arguments += [f"--{site}-sensor=LABEL", f"--{site}-forward=AXIS"]
                notes.append(f'--{site}-sensor takes the label of the {site}\'s sensor, or its number, as in "#2".')
            else:
                notes.append("No label names the tibia. If a sensor was on the shin, add --tibia-sensor.")
    for site, sensor in chosen.items():
        if (survey := surveys[sensors.index(sensor)]) is None or survey.forward is None:
            arguments.append(f"--{site}-forward=AXIS")
            level = [sign + axis for axis in "xyz" for sign in "+-" if not (survey and survey.up and axis in survey.up)]
            notes.append(f"--{site}-forward is the sensor's axis that points most nearly forward: {', '.join(level)}.")
    if any(each.endswith("=AXIS") for each in arguments):
        notes.append("If the recording holds a few steps, --steps START:END finds the forward axes instead.")
    if "SACRUM" in arguments or any(each.startswith("--tibia") for each in arguments) or len(chosen) == 2:
        notes.append("For the COP and joint moments, add the person's --height in metres.")
    return arguments, notes


def _flags(**options: object) -> list[str]:
    return [f"--{name.replace('_', '-')}={value}" for name, value in options.items() if value is not None]


def _argument(path: Path) -> str:
    return f"{os.curdir}{os.sep}{path}" if str(path).startswith("-") else str(path)


def _command(*arguments: str) -> str:
    quote = _quote_for_windows if sys.platform == "win32" else shlex.quote
    return " ".join(map(quote, ["stancekit", *arguments, "--out", "results"]))


def _quote_for_windows(argument: str) -> str:
    """Double quotes serve both the command prompt and PowerShell, and no file's name holds one."""
    return argument if re.fullmatch(r"[\w+=:./\\-]+", argument) else f'"{argument}"'
