"""Motion-BIDS: a `_motion.tsv` without a header, described by `_channels.tsv` and `_motion.json`."""

import json
import re
from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from stancekit.errors import InputError
from stancekit.files.cells import read_cells
from stancekit.files.clock_text import clock_seconds
from stancekit.files.rates import is_rate
from stancekit.files.sensors import sidecar
from stancekit.files.sensors.interface import Samples, Sensor, Stream
from stancekit.files.sensors.tabular import Triple, table_sensor
from stancekit.files.sheets import read_sheet
from stancekit.files.table import Table
from stancekit.files.text import read_text
from stancekit.files.time_column import Timing
from stancekit.recording import Clock

FORMAT = "Motion-BIDS"
_MEMBER = re.compile(r"(?P<stem>.*)_(motion\.tsv|motion\.json|channels\.tsv)")
_COLUMNS = ("name", "component", "type", "tracked_point", "units")


def motion_file(path: Path) -> Path | None:
    """The `_motion.tsv` that any of a recording's three files stands for. It has no header to know it by."""
    match = _MEMBER.fullmatch(path.name)
    motion = path.with_name(f"{match['stem']}_motion.tsv") if match else None
    return motion if motion and (motion.name.startswith("sub-") or _described_by(motion, "channels.tsv")) else None


def read(path: Path) -> list[Sensor]:
    sheet, channels, facts = read_sheet(path), _channels(path), _facts(path)
    has_header = sheet.lines[0].split("\t") == [row["name"] for row in channels]  # against the standard, but seen
    names, first = [row["name"] or str(at) for at, row in enumerate(channels, 1)], 1 + has_header
    if (width := len(sheet.lines[-1 if has_header else 0].rstrip("\t").split("\t"))) != len(names):
        raise InputError(f"{path}, line {first}: {width} cells, but its channels file lists {len(names)} channels.")
    table = Table(path, names, [""] * len(names), 1, "\t", sheet.lines[has_header:], first, open_line=sheet.open_line)
    points: dict[str, dict[tuple[str, str], int]] = defaultdict(dict)
    for column, row in enumerate(channels):
        points[row["tracked_point"]].setdefault((row["type"].upper(), row["component"].lower()), column)

    def triple(found: dict[tuple[str, str], int], kind: str) -> Triple | None:
        columns = [found[kind, axis] for axis in "xyz" if (kind, axis) in found]
        return (
            Triple(columns, [channels[at]["units"].replace("n/a", "") for at in columns]) if len(columns) == 3 else None
        )

    latencies = [at for at, row in enumerate(channels) if row["type"].upper() == "LATENCY"]
    stated = (facts.get(key) for key in ("SamplingFrequencyEffective", "SamplingFrequency"))
    rate_hz = next((float(each) for each in stated if isinstance(each, int | float) and is_rate(each)), None)
    sensors = []
    for label, found in points.items():
        if acc := triple(found, "ACCEL"):
            latency = next((at for at in latencies if at in found.values()), next(iter(latencies), None))
            unit = "s" if latency is None else channels[latency]["units"].replace("n/a", "") or "s"
            timing, adjust = (
                Timing(latency, unit, rate_hz=rate_hz, forgiving=True),
                partial(_placed, path, facts, label),
            )
            gyr = triple(found, "GYRO")
            sensors.append(
                table_sensor(table, FORMAT, timing, acc=acc, gyr=gyr, label=label, clock=Clock("own"), adjust=adjust)
            )
    if not sensors:
        raise InputError(f"{path}: no tracked point in its channels file has ACCEL channels for x, y and z.")
    return sensors


def _described_by(path: Path, suffix: str) -> list[Path]:
    """The files that apply to a recording under BIDS's inheritance, from the dataset's root down."""
    entities = set(path.name.split("_")[:-1])
    folders = [folder for folder in path.absolute().parents if re.match("motion$|sub-|ses-", folder.name)][:3]
    found = []
    for folder in reversed([*folders, folders[-1].parent] if folders else [path.parent]):
        fitting = (each for each in folder.glob(f"*_{suffix}") if set(each.name.split("_")[:-1]) <= entities)
        found += sorted(fitting, key=lambda each: len(each.name))
    return found


def _channels(path: Path) -> list[dict[str, str]]:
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

        def moved(stream: Stream | None) -> Stream | None:
            return stream and replace(stream, time_s=stream.time_s + start_s)

        clock = replace(samples.clock, kind="wall")
        samples = replace(samples, acc=moved(samples.acc), gyr=moved(samples.gyr), clock=clock)
    stored = facts.get(sidecar.KEY)
    return sidecar.restore(stored[label], samples, path) if isinstance(stored, dict) and label in stored else samples


def _acquired_s(path: Path) -> float | None:
    for scans in sorted(path.absolute().parent.parent.glob("sub-*_scans.tsv")):
        cells = read_cells(scans, is_known=lambda name: name in ("filename", "acq_time"), expected="filename")
        for row in (dict(zip(cells.names, each.cells, strict=True)) for each in cells.rows):
            if row.get("filename") == f"motion/{path.name}":
                return clock_seconds(row.get("acq_time", ""))
    return None
