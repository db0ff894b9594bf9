"""`stancekit export` as a Python function."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from os import PathLike
from pathlib import Path

from stancekit.clocks.align import share_a_clock
from stancekit.files.plates import is_plate_file, read_plate
from stancekit.files.results import load_result
from stancekit.files.sensors.assemble import Hints
from stancekit.files.sensors.read import File, read_sensors
from stancekit.files.sensors.signal_units import ASSUMED
from stancekit.files.tables.decoding import read_start
from stancekit.files.writing import bids
from stancekit.files.writing.folder import encoded, replace_files
from stancekit.files.writing.recordings import plate_csv, recording_files, safe_names
from stancekit.files.writing.result_tables import result_tables
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity, worst_first
from stancekit.model.plate_recording import PlateAxes, PlateRecording
from stancekit.model.sensor_recording import Recording


@dataclass(frozen=True)
class Exported:
    """The files that were written, and what was noticed in the inputs."""

    paths: tuple[Path, ...]
    findings: tuple[Finding, ...] = ()


def export_files(
    inputs: File | Sequence[File],
    folder: File,
    *,
    to: str = "csv",
    sensors: str | Sequence[str] = (),
    gyro: File | None = None,
    subject: str = "01",
    session: str | None = None,
    task: str = "stance",
    run: int | None = None,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    acc_sign: str | None = None,
    columns: str | None = None,
    cop_unit: str | None = None,
    plate_number: int | None = None,
    plate_forward: str | None = None,
    plate_left: str | None = None,
    surface_z_m: float | None = None,
    overwrite: bool = False,
) -> Exported:
    """Write one trial's recordings as `"csv"` or `"bids"`, or stored results as `"csv"` or `"xlsx"`.

    Samples are neither filtered nor aligned. All files are written or none. One that exists with other content
    is replaced only with `overwrite`, and an input never.
    """
    paths = [Path(inputs)] if isinstance(inputs, str | PathLike) else [Path(each) for each in inputs]
    sensors = [sensors] if isinstance(sensors, str) else sensors
    if not paths:
        raise InputError("There is nothing to export. Give at least one file.")
    if to not in ("csv", "bids", "xlsx"):
        raise InputError(f"--to is {to!r}. Give csv, bids or xlsx.")
    if any(_result_file(path, to) for path in paths):
        return _export_results(paths, Path(folder), to, overwrite=overwrite)
    if to == "xlsx":
        raise InputError("--to xlsx is for results: give a result.json or its folder. Recordings go to csv or bids.")
    entities = bids.Entities(subject, task, session, run)
    if gyro is not None and (len(paths) > 1 or len(sensors) > 1):
        raise InputError("--gyro belongs to one sensor. Export each sensor --to csv first, then those tables together.")

    recordings, plates = list[Recording](), list[PlateRecording]()
    for path in paths:
        try:
            recordings += read_sensors(path, sensors, gyro, Hints(rate_hz, acc_unit, gyro_unit, acc_sign, columns))
        except InputError:
            if not is_plate_file(path, columns):
                raise
            plates.append(
                read_plate(
                    path,
                    rate_hz=rate_hz,
                    cop_unit=cop_unit,
                    plate_number=plate_number,
                    surface_z_m=surface_z_m,
                    columns=columns,
                )
            )
    if plates and to == "bids":
        raise InputError(f"{plates[0].source}: Motion-BIDS has no channel type for a force plate. Export it --to csv.")
    names = safe_names([*map(_label, recordings), *(Path(plate.source).stem for plate in plates)])
    named, findings = dict(zip(names, recordings, strict=False)), _findings(recordings)
    sources = [*paths, *(Path(path) for each in recordings if each.origin for path in each.origin.paths)]
    if to == "bids":
        return Exported(_write_bids(Path(folder), named, entities, sources, overwrite=overwrite), worst_first(findings))

    files = {key: text for name, each in named.items() for key, text in recording_files(name, each).items()}
    for name, plate in zip(names[len(named) :], plates, strict=True):
        axes = plate.axes_with(plate_forward, plate_left)
        files[f"{name}.csv"] = plate_csv(plate, axes)
        findings += [*plate.findings, *_axis_findings(axes)]
    return Exported(_write(Path(folder), files, sources, overwrite=overwrite), worst_first(findings))


def _export_results(paths: Sequence[Path], folder: Path, to: str, *, overwrite: bool) -> Exported:
    results = [found for path in paths if (found := _result_file(path, to))]
    if len(results) < len(paths) or to == "bids":
        raise InputError(f"{results[0]}: this is a result. Export results on their own, --to csv or --to xlsx.")
    tables = result_tables({str(path): load_result(path) for path in results}, to)
    notes = tuple(
        Finding(Severity.INFO, "logs_not_exported", f"{path} was read as a result.", "To export its logs, name them.")
        for path in paths
        if path.is_dir() and any(path.glob("*.skr"))
    )
    return Exported(_write(folder, tables, results, overwrite=overwrite), notes)


def _result_file(path: Path, to: str) -> Path | None:
    """A result.json, or the one in an output folder."""
    if read_start(path / "result.json") and to != "bids":
        return path / "result.json"
    return path if re.match(rb"(\xef\xbb\xbf)?\s*\{", read_start(path, 64)) and "_motion" not in path.name else None


def _label(recording: Recording) -> str:
    """The sensor's label, or its file's name. A phone's Accelerometer.csv is better known by its folder's."""
    if recording.origin and recording.origin.label and not _is_nameless(recording.origin.label):
        return recording.origin.label
    parts = Path(recording.source).absolute().parts
    return next((Path(part).stem for part in reversed(parts) if not _is_nameless(Path(part).stem)), "sensor")


def _is_nameless(label: str) -> bool:
    return bool(re.fullmatch(r"accelerometer(uncalibrated)?|totalacceleration|raw data|inertial", label, re.IGNORECASE))


def _findings(recordings: Sequence[Recording]) -> list[Finding]:
    findings = [finding for recording in recordings for finding in recording.findings]
    for recording in recordings:
        origin = recording.origin
        for option, unit in [("--acc-unit", origin.acc_unit), ("--gyro-unit", origin.gyro_unit)] if origin else []:
            if unit and unit.endswith(ASSUMED):
                observation = f"{recording.source} states no unit, so {unit.removesuffix(ASSUMED)} was assumed."
                findings.append(Finding(Severity.WARNING, "unit_assumed", observation, f"If not, give {option}."))
    if not all(
        share_a_clock(*pair) or {each.clock.kind for each in pair} == {"synced"} for pair in combinations(recordings, 2)
    ):
        observation = "These recordings may be on separate clocks. Their times were written as they are."
        advice = "Keep the JSON files with them: stancekit reads there that they need aligning. Other tools will not."
        findings.append(Finding(Severity.WARNING, "clocks_separate", observation, advice))
    return findings


def _axis_findings(axes: PlateAxes) -> list[Finding]:
    observation = f"The plate's {axes.forward} was written as forward (AP) and its {axes.left} as left (ML)."
    finding = Finding(Severity.WARNING, "plate_axes_assumed", observation, "If that is wrong, give --plate-forward.")
    return [] if axes.forward_stated else [finding]


def _write(
    folder: Path, files: Mapping[str, str | bytes], inputs: Sequence[Path], *, overwrite: bool
) -> tuple[Path, ...]:
    if not overwrite and (changed := _changed(folder, files)):
        raise InputError(f"{folder / changed[0]}: this file exists already. Give another --out, or --overwrite.")
    replace_files(folder, files, protect=inputs)
    return tuple(folder / name for name in files)


def _write_bids(
    root: Path, recordings: Mapping[str, Recording], entities: bids.Entities, inputs: Sequence[Path], *, overwrite: bool
) -> tuple[Path, ...]:
    """A trial is replaced whole: a tracking system left over from another recording would pass for part of it."""
    files, acquired = bids.motion_files(recordings, entities)
    stale = [name for name in bids.earlier_files(root, entities) if name not in files]
    if not overwrite and (changed := _changed(root, files) + stale):
        raise InputError(
            f"{root / changed[0]}: this trial exists already. Give another --subject, --session, --task or --run, "
            "or --overwrite to replace all of its sensors."
        )
    files |= bids.dataset_files(root, entities, acquired, stale)
    replace_files(root, {**dict.fromkeys(stale), **files}, protect=inputs)
    return tuple(root / name for name in files)


def _changed(folder: Path, files: Mapping[str, str | bytes]) -> list[str]:
    """The files that exist with other content."""
    existing = {name: encoded(content) for name, content in files.items() if os.path.lexists(folder / name)}
    return [name for name, content in existing.items() if read_start(folder / name, len(content) + 1) != content]
