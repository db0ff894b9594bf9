"""`stancekit inspect` as a Python function."""

import json
import os
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path

from stancekit.errors import InputError
from stancekit.files.plates import is_plate_file, read_plate
from stancekit.files.sensors.assemble import Hints, assemble
from stancekit.files.sensors.choose import at_site, names_site
from stancekit.files.sensors.discover import find_sensors
from stancekit.files.sensors.interface import Sensor
from stancekit.findings import Finding, Severity
from stancekit.inspection.survey import Survey, survey_plate, survey_sensor
from stancekit.version import __version__

INSPECTION_FORMAT = 1


@dataclass(frozen=True)
class Inspection:
    """`sensors` has None for one that cannot be read, with the reason in `findings`.

    `command` is the one to try, and `notes` say what to put in it.
    """

    path: str
    sensors: Sequence[Survey | None]
    command: str
    notes: Sequence[str] = ()
    findings: Sequence[Finding] = ()

    @property
    def file_format(self) -> str:
        return ", ".join(dict.fromkeys(each.file_format for each in self.sensors if each))

    def to_json(self) -> str:
        def listed(findings: Sequence[Finding]) -> list[dict[str, str]]:
            return [{"severity": each.severity.value, "code": each.code, "message": each.message} for each in findings]

        described = {
            "version": __version__,
            "format": INSPECTION_FORMAT,
            "file": self.path,
            "file_format": self.file_format,
            "sensors": [each and asdict(each) | {"findings": listed(each.findings)} for each in self.sensors],
            "findings": listed(self.findings),
            "try": self.command,
            "notes": list(self.notes),
        }
        return json.dumps(described, indent=2, allow_nan=False)


def inspect_file(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    cop_unit: str | None = None,
    plate_number: int | None = None,
) -> Inspection:
    """Describe a sensor's or a force plate's file. Raises `InputError` if nothing in it can be read."""
    path, hints = Path(path), Hints(rate_hz, acc_unit, gyro_unit)
    name = os.path.join(os.curdir, path) if str(path).startswith("-") else str(path)  # noqa: PTH118 - Path drops "./"
    try:
        sensors = find_sensors(path)
    except InputError:
        if not is_plate_file(path):
            raise
        plate = read_plate(path, rate_hz=rate_hz, cop_unit=cop_unit, plate_number=plate_number)
        flags = _flags(rate=rate_hz, cop_unit=cop_unit, plate_number=plate_number)
        return Inspection(str(path), [survey_plate(plate)], _command("plate", name, *flags))

    surveys, findings = list[Survey | None](), []
    for sensor in sensors:
        try:
            surveys.append(survey_sensor(assemble(sensor, hints)))
        except InputError as error:
            surveys.append(None)
            findings.append(Finding(Severity.ERROR, "unreadable", f"{error} (Read as {sensor.file_format}.)"))
    if not any(surveys):
        raise InputError(findings[0].observation)
    arguments, notes = _analyze_arguments(name, sensors, surveys)
    flags = _flags(rate=rate_hz, acc_unit=acc_unit, gyro_unit=gyro_unit)
    return Inspection(str(path), surveys, _command("analyze", *arguments, *flags), notes, findings)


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
        notes.append("For strategy, coherence and COP, add the tibia's file and the person's --height in metres.")
    else:
        chosen = {}
        for site in ("sacrum", "tibia"):
            if len(found := at_site(sensors, site)) == 1:
                chosen[site] = found[0]
            elif found or site == "sacrum":
                arguments += [f"--{site}-sensor=LABEL", f"--{site}-forward=AXIS"]
                notes.append(f"--{site}-sensor takes the label or number, such as '#2', of the {site}'s sensor.")
            else:
                notes.append("No label names the tibia. If a sensor was on the shin, add --tibia-sensor.")
    for site, sensor in chosen.items():
        if (survey := surveys[sensors.index(sensor)]) is None or survey.forward is None:
            arguments.append(f"--{site}-forward=AXIS")
            level = [sign + axis for axis in "xyz" for sign in "+-" if not (survey and survey.up and axis in survey.up)]
            notes.append(f"--{site}-forward is the sensor's axis that points most nearly forward: {', '.join(level)}.")
    if "SACRUM" in arguments or any(each.startswith("--tibia") for each in arguments) or len(chosen) == 2:
        notes.append("For the COP and joint moments, add the person's --height in metres.")
    return arguments, notes


def _flags(**options: object) -> list[str]:
    return [f"--{name.replace('_', '-')}={value}" for name, value in options.items() if value is not None]


def _command(*arguments: str) -> str:
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(["stancekit", *arguments, "--out", "results"])
