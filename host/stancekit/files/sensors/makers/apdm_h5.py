"""APDM Opal HDF5: version 5 with a `Sensors` group, and the earlier versions with `CaseIdList`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from stancekit.files.sensors.interface import Quantity, Samples, Sensor, Stream
from stancekit.files.tables.units import require_unit
from stancekit.files.times.stated_rate import overruled, rates_agree, timed_by_rate
from stancekit.files.times.timed_rows import MAX_READING
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import Clock, mean_rate_hz

FORMAT = "APDM Opal HDF5"
MAX_SAMPLES = 20_000_000  # of all sensors together: six Opals for 7 h at 128 Hz
MAX_SENSORS = 64
_NEW: dict[Quantity, str] = {"acc": "Accelerometer", "gyr": "Gyroscope"}
_OLD: dict[Quantity, str] = {"acc": "Calibrated/Accelerometers", "gyr": "Calibrated/Gyroscopes"}
_UNITS = {"acc": "m/s2", "gyr": "rad/s"}


def read(path: Path) -> list[Sensor]:
    sensors, samples = [], 0
    with _opened(path) as file:
        if (listed := _member(file, "Sensors")) is not None:
            labels, datasets = {f"Sensors/{name}": _label(listed, name) for name in list(listed)[:MAX_SENSORS]}, _NEW
        else:
            lists = (map(_text, file.attrs.get(name, ())) for name in ("CaseIdList", "MonitorLabelList"))
            labels, datasets = dict(zip(*lists, strict=False)), _OLD
        for group, label in labels.items():
            found = {key: f"{group}/{name}" for key, name in datasets.items()}
            found = {key: name for key, name in found.items() if _member(file, name) is not None}
            if "acc" in found:
                samples += max(getattr(file[found["acc"]], "shape", None) or [0])
                load = partial(_load, path, f"{group}/Time", found)
                sensors.append(Sensor(path, FORMAT, label or group, frozenset(found), load))
    if samples > MAX_SAMPLES:
        raise InputError(f"{path}: it is over the limit of {MAX_SAMPLES:,} samples. Export only the trial.")
    if not sensors:
        raise InputError(f"{path}: this HDF5 file holds no APDM Opal accelerometer. Export the recording as CSV.")
    return sensors


def _load(path: Path, times: str, datasets: dict[Quantity, str], rate_hz: float | None) -> Samples:
    with _opened(path) as file:
        time_s = _values(path, file, times, ()) * 1e-6
        if len(time_s) < 2 or not np.isfinite(time_s).all():
            raise InputError(f"{path}, {times}: there are too few usable sample times.")
        rises = np.diff(time_s) > 0
        own_hz = mean_rate_hz(time_s) if rises.all() else None
        findings = []
        if rate_hz is not None and (own_hz is None or not rates_agree(own_hz, rate_hz)):
            time_s = np.arange(len(time_s)) / rate_hz
            findings = [*overruled(path.name, own_hz, rate_hz), timed_by_rate(rate_hz)]
        elif not rises.all():
            raise InputError(f"{path}, {times}: the time does not rise at sample {rises.argmin() + 1}. Give --rate.")
        streams = {}
        for quantity, name in datasets.items():
            values = _values(path, file, name, (3,))
            if len(values) != len(time_s):
                raise InputError(f"{path}, {name}: {len(values)} samples, but {len(time_s)} sample times.")
            unit = _text(file[name].attrs.get("Units", _UNITS[quantity]))
            values[~(np.abs(values) <= MAX_READING)] = np.nan
            streams[quantity] = Stream(time_s, values, require_unit(quantity, unit, f"{path}, {name}"))
    return Samples(streams["acc"], streams.get("gyr"), Clock("own" if findings else "synced", str(path)), (*findings,))


def _values(path: Path, file: Any, name: str, row_shape: tuple[int, ...]) -> Array:
    """A dataset, after checking the size that it unpacks to and that it lies in this file."""
    data = _member(file, name)
    if (
        not isinstance(data, h5py.Dataset)
        or data.dtype.kind not in "fiu"
        or not data.shape
        or data.shape[1:] != row_shape
    ):
        raise InputError(f"{path}, {name}: this is missing, or not the table of numbers that an Opal writes.")
    if data.is_virtual or data.external:
        raise InputError(f"{path}, {name}: its values lie in another file. Export the recording again.")
    if data.shape[0] > MAX_SAMPLES or math.prod(data.chunks or ()) > 3 * MAX_SAMPLES:
        raise InputError(f"{path}, {name}: it is over the limit of {MAX_SAMPLES:,} samples. Export only the trial.")
    with np.errstate(all="ignore"):
        return np.asarray(data[()], dtype=np.float64)


def _member(group: Any, name: str) -> Any:
    """What a path names, or None. Links are not followed: they can lead into other files."""
    for part in filter(None, name.split("/")):
        if not isinstance(group, h5py.Group) or not isinstance(group.get(part, getlink=True), h5py.HardLink):
            return None
        group = group[part]
    return group


def _label(sensors: Any, name: str) -> str:
    configuration = _member(sensors, f"{name}/Configuration")
    return (configuration is not None and _text(configuration.attrs.get("Label 0", ""))) or name


def _text(value: object) -> str:
    return (value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)).partition("\0")[0].strip()


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with h5py.File(path, "r") as file:
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError, MemoryError) as error:
        raise InputError(f"{path}: this HDF5 file cannot be read ({str(error)[:120]}). Copy it again.") from None
