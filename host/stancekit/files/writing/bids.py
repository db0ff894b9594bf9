"""One trial's recordings as Motion-BIDS."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from stancekit.files.sensors import sidecar
from stancekit.files.tables.decoding import read_text
from stancekit.files.tables.typed_lists import read_cells
from stancekit.files.writing.tables import number_rows
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import UNIX_TIME_S, Recording
from stancekit.version import __version__

BIDS_VERSION = "1.10.0"
UNDATED = datetime(1900, 1, 1)  # BIDS marks a date that is not the real one by a year up to 1925
_EPOCH = datetime(1970, 1, 1)
_DATES_S = (-2e10, 1e11)  # Unix times that give a year of four digits
README = """Inertial sensor recordings, exported by stancekit.

Acceleration is in m/s^2 and includes gravity. Angular velocity is in rad/s. Both are in each sensor's own axes.
The latency channel gives each sample's time, so a gap in a recording shows as a jump in it.
An acq_time in the year 1900 is not a real date: it only aligns the tracking systems of one trial.
"""


@dataclass(frozen=True)
class Entities:
    """Where a trial belongs in a dataset."""

    subject: str
    task: str
    session: str | None = None
    run: int | None = None

    def __post_init__(self) -> None:
        for option, label in (("--subject", self.subject), ("--task", self.task), ("--session", self.session)):
            if label is not None and not re.fullmatch("[A-Za-z0-9]{1,40}", label):
                raise InputError(f"{option} is {label!r}. A BIDS label has only letters and digits, as in eyesClosed.")
        if self.run is not None and not 0 <= self.run < 10**6:
            raise InputError(f"--run is {self.run}. Give a small whole number.")

    @property
    def folders(self) -> list[str]:
        return [f"sub-{self.subject}", *([f"ses-{self.session}"] if self.session else [])]

    def stem(self, system: str) -> str:
        run = [] if self.run is None else [f"run-{self.run}"]
        return "_".join([*self.folders, f"task-{self.task}", f"tracksys-{system}", *run])


def motion_files(recordings: Mapping[str, Recording], entities: Entities) -> tuple[dict[str, str], dict[str, str]]:
    """The trial's files by path in the dataset, and each `_motion.tsv`'s `acq_time` by path in the session.

    Sensors with the same sample times form one tracking system. Otherwise each is its own.
    """
    first = next(iter(recordings.values()))
    if all(np.array_equal(each.time_s, first.time_s) for each in recordings.values()):
        systems = {"imu": recordings}
    else:
        systems = {name.replace("_", ""): {name: recording} for name, recording in recordings.items()}
    files, acquired = {}, {}
    for system, members in systems.items():
        stem = f"motion/{entities.stem(system)}"
        acquired[f"{stem}_motion.tsv"] = _acq_time(next(iter(members.values())))
        for suffix, content in _system_files(members, entities.task).items():
            files["/".join([*entities.folders, f"{stem}_{suffix}"])] = content
    return files, acquired


def earlier_files(root: Path, entities: Entities) -> list[str]:
    """What stancekit wrote for this trial before, in any tracking system. Other programs' systems are not ours."""
    folder = "/".join([*entities.folders, "motion"])
    # In any letter case, since Windows and macOS take such names for one file.
    pattern = re.compile(f"({entities.stem('[a-z0-9]+')})_motion.json", re.IGNORECASE)
    stems = [
        match[1]
        for path in sorted((root / folder).glob("*.json"))
        if (match := pattern.fullmatch(path.name)) and f'"{sidecar.KEY}"' in read_text(path)
    ]
    return [f"{folder}/{stem}_{suffix}" for stem in stems for suffix in ("motion.tsv", "motion.json", "channels.tsv")]


def dataset_files(
    root: Path, entities: Entities, acquired: Mapping[str, str], removed: Sequence[str]
) -> dict[str, str]:
    """The scans and participants tables brought up to date, and the root's files where they are missing."""
    session = "/".join(entities.folders)
    scans = f"{session}/{'_'.join(entities.folders)}_scans.tsv"
    files = {scans: _scans(root / scans, acquired, [name.removeprefix(f"{session}/") for name in removed])}
    if not (root / "dataset_description.json").is_file():
        description = {
            "Name": root.absolute().name or "stancekit",
            "BIDSVersion": BIDS_VERSION,
            "DatasetType": "raw",
            "GeneratedBy": [{"Name": "stancekit", "Version": __version__}],
        }
        files["dataset_description.json"] = _json(description)
    if not any(root.glob("README*")):
        files["README"] = README
    if (participants := root / "participants.tsv").is_file():
        cells = read_cells(participants, is_known=lambda name: name == "participant_id", expected="participant_id")
        if not any(entities.folders[0] in row.cells for row in cells.rows):
            added = [entities.folders[0] if name == "participant_id" else "n/a" for name in cells.names]
            files["participants.tsv"] = _tsv([cells.names, *(row.cells for row in cells.rows), added])
    return files


def _scans(path: Path, acquired: Mapping[str, str], removed: Sequence[str]) -> str:
    names, rows = ["filename", "acq_time"], {}
    if path.is_file():
        cells = read_cells(path, is_known=lambda name: name in names, expected="filename")
        names = list(dict.fromkeys([*cells.names, *names]))
        listed = [dict(zip(cells.names, row.cells, strict=True)) for row in cells.rows]
        rows = {row.get("filename", ""): row for row in listed if row.get("filename") not in removed}
    for name, acq_time in acquired.items():
        rows[name] = rows.get(name, {}) | {"filename": name, "acq_time": acq_time}
    return _tsv([names, *([row.get(name) or "n/a" for name in names] for row in rows.values())])


def _system_files(members: Mapping[str, Recording], task: str) -> dict[str, str]:
    first = next(iter(members.values()))
    latency_s = first.time_s - first.time_s[0]
    channels, columns = [["name", "component", "type", "tracked_point", "units"]], []
    for name, recording in members.items():
        for short, kind, unit, values in (
            ("acc", "ACCEL", "m/s^2", recording.acc_m_s2),
            ("gyr", "GYRO", "rad/s", recording.gyr_rad_s),
        ):
            if values is not None:
                channels += [[f"{name}_{short}_{axis}", axis, kind, name, unit] for axis in "xyz"]
                columns.append(values)
    channels.append(["latency", "n/a", "LATENCY", "n/a", "s"])
    kinds = [channel[2] for channel in channels[1:]]
    facts = {
        "TaskName": task,
        "SamplingFrequency": float(f"{first.rate_hz:.4g}"),
        "SamplingFrequencyEffective": round(first.rate_hz, 6),
        "RecordingDuration": round(float(latency_s[-1]) + 1 / first.rate_hz, 6),
        "MissingValues": "n/a",
        "MotionChannelCount": len(kinds),
        "TrackedPointsCount": len(members),
        **{f"{kind}ChannelCount": kinds.count(kind) for kind in ("ACCEL", "GYRO", "LATENCY")},
        sidecar.KEY: {name: sidecar.describe(recording) for name, recording in members.items()},
    }
    return {
        "motion.tsv": number_rows(np.column_stack([*columns, latency_s]), delimiter="\t", missing="n/a"),
        "motion.json": _json(facts),
        "channels.tsv": _tsv(channels),
    }


def _acq_time(recording: Recording) -> str:
    start_s = float(recording.time_s[0])
    if not _DATES_S[0] < start_s < _DATES_S[1]:
        raise InputError(f"{recording.source}: its first time, {start_s:g} s, is no date that BIDS can hold.")
    if abs(start_s) > UNIX_TIME_S:
        return (_EPOCH + timedelta(seconds=start_s)).isoformat(timespec="microseconds") + "Z" * (start_s > 0)
    return (UNDATED + timedelta(seconds=start_s)).isoformat(timespec="microseconds")


def _tsv(rows: list[list[str]]) -> str:
    return "".join("\t".join(row) + "\n" for row in rows)


def _json(content: object) -> str:
    return json.dumps(content, indent=2) + "\n"
