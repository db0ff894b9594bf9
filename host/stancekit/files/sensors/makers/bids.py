"""Motion-BIDS: a `_motion.tsv` without a header, described by `_channels.tsv` and `_motion.json`."""

import json
import re
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from stancekit.files.sensors import sidecar
from stancekit.files.sensors.interface import Samples, Sensor
from stancekit.files.sensors.tabular import Triple, table_sensor
from stancekit.files.tables.decoding import read_text
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.sources import Sheet, read_sheet
from stancekit.files.tables.typed_lists import read_cells
from stancekit.files.times.find_column import Timing
from stancekit.files.times.stated_rate import is_rate
from stancekit.files.times.written import clock_seconds
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import Clock

FORMAT = "Motion-BIDS"
_MEMBER = re.compile(r"(?P<stem>.*)_(motion\.tsv|motion\.json|channels\.tsv)")
_COLUMNS = ("name", "component", "type", "tracked_point", "units")
_Channel: TypeAlias = dict[str, str]  # a row of the channels file


def motion_file(path: Path) -> Path | None:
    """The `_motion.tsv` that any of a recording's three files stands for. It has no header to know it by."""
    match = _MEMBER.fullmatch(path.name)
    motion = path.with_name(f"{match['stem']}_motion.tsv") if match else None
    return motion if motion and (motion.name.startswith("sub-") or _described_by(motion, "channels.tsv")) else None


def descriptions(path: Path) -> list[Path]:
    """All the files that are read for one of a recording's three."""
    if (motion := motion_file(path)) is None:
        return []
    return [motion, *_described_by(motion, "channels.tsv"), *_described_by(motion, "motion.json"), *_scans(motion)]


def read(path: Path) -> list[Sensor]:
    sheet, channels, facts = read_sheet(path), _channels(path), _facts(path)
    table = _table(sheet, channels)
    stated = (facts.get(key) for key in ("SamplingFrequencyEffective", "SamplingFrequency"))
    rate_hz = next((float(each) for each in stated if isinstance(each, int | float) and is_rate(each)), None)
    points: dict[str, dict[int, _Channel]] = {}
    for column, row in enumerate(channels):
        points.setdefault(row["tracked_point"], {})[column] = row
    sensors, latencies = [], _of_type(dict(enumerate(channels)), "LATENCY")
    for label, own in points.items():
        if acc := _triple(own, "ACCEL"):
            latency = next(iter(_of_type(own, "LATENCY") or latencies), None)
            unit = "" if latency is None else _unit(channels[latency])
            sensors.append(
                table_sensor(
                    table,
                    FORMAT,
                    Timing(latency, unit or "s", rate_hz=rate_hz, forgiving=True),
                    acc=acc,
                    gyr=_triple(own, "GYRO"),
                    label=label,
                    clock=Clock("own"),
                    adjust=partial(_placed, path, facts, label),
                )
            )
    if not sensors:
        raise InputError(f"{path}: no tracked point in its channels file has ACCEL channels for x, y and z.")
    return sensors


def _table(sheet: Sheet, channels: list[_Channel]) -> Table:
    has_header = sheet.lines[0].split("\t") == [row["name"] for row in channels]  # against the standard, but seen
    names, first = [row["name"] or str(at) for at, row in enumerate(channels, 1)], 1 + has_header
    if (width := len(sheet.lines[-1 if has_header else 0].rstrip("\t").split("\t"))) != len(names):
        raise InputError(
            f"{sheet.path}, line {first}: {width} cells, but its channels file lists {len(names)} channels."
        )
    return Table(
        sheet.path, names, [""] * len(names), 1, "\t", sheet.lines[has_header:], first, open_line=sheet.open_line
    )


def _of_type(channels: dict[int, _Channel], kind: str) -> list[int]:
    return [column for column, row in channels.items() if row["type"].upper() == kind]


def _triple(channels: dict[int, _Channel], kind: str) -> Triple | None:
    by_axis = {channels[column]["component"].lower(): column for column in reversed(_of_type(channels, kind))}
    columns = [by_axis[axis] for axis in "xyz" if axis in by_axis]
    return Triple(columns, [_unit(channels[column]) for column in columns]) if len(columns) == 3 else None


def _unit(channel: _Channel) -> str:
    return channel["units"].replace("n/a", "")


def _described_by(path: Path, suffix: str) -> list[Path]:
    """The files that apply to a recording under BIDS's inheritance, from the dataset's root down."""
    entities = set(path.name.split("_")[:-1])
    folders = [folder for folder in path.absolute().parents if re.match("motion$|sub-|ses-", folder.name)][:3]
    found = []
    for folder in reversed([*folders, folders[-1].parent] if folders else [path.parent]):
        fitting = (each for each in folder.glob(f"*_{suffix}") if set(each.name.split("_")[:-1]) <= entities)
        found += sorted(fitting, key=lambda each: len(each.name))
    return found


def _channels(path: Path) -> list[_Channel]:
    if not (found := _described_by(path, "channels.tsv")):
        raise InputError(f"{path}: there is no _channels.tsv beside it to say what its columns are.")
    cells = read_cells(found[-1], is_known=lambda name: name in _COLUMNS, expected=", ".join(_COLUMNS))
    if missing := [name for name in _COLUMNS if name not in cells.names]:
        raise InputError(f"{found[-1]}, line {cells.header_line}: there is no column {', '.join(missing)}.")
    return [dict(zip(cells.names, row.cells, strict=True)) for row in cells.rows]


def _facts(path: Path) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    for each in _described_by(path, "motion.json"):
        text = read_text(each)
        try:
            facts |= json.loads(text)
        except (ValueError, TypeError, RecursionError) as error:
            raise InputError(f"{each}: this is not a valid JSON object ({error}).") from None
    return facts


def _placed(path: Path, facts: dict[str, Any], label: str, samples: Samples) -> Samples:
    """Count from the `acq_time` in the scans file, by which BIDS aligns tracking systems."""
    if (start_s := _acquired_s(path)) is not None:
        samples = samples.dated(lambda time_s: time_s + start_s)
    stored = facts.get(sidecar.KEY)
    return sidecar.restore(stored[label], samples, path) if isinstance(stored, dict) and label in stored else samples


def _scans(path: Path) -> list[Path]:
    return sorted(path.absolute().parent.parent.glob("sub-*_scans.tsv"))


def _acquired_s(path: Path) -> float | None:
    for scans in _scans(path):
        cells = read_cells(scans, is_known=lambda name: name in ("filename", "acq_time"), expected="filename")
        for row in (dict(zip(cells.names, each.cells, strict=True)) for each in cells.rows):
            if row.get("filename") == f"motion/{path.name}":
                return clock_seconds(row.get("acq_time", ""))
    return None
