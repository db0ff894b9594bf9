"""Opening a C3D file safely.

ezc3d trusts the sizes that a file states: a damaged one can crash the process or exhaust memory, and one that
was cut short comes back shorter without a word. So the sizes are checked here before ezc3d sees the file.
"""

import math
import shutil
import struct
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from stancekit.files.tables.decoding import read_start, reading
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError

MAX_C3D_BYTES = 200_000_000  # ezc3d needs over ten times a file's size in memory
_BLOCK_BYTES = 512
_KEY = 0x50
_BYTE_ORDERS = {84: "<", 85: "<", 86: ">"}  # Intel, DEC and MIPS processors
_DEC = 85
_HEAD_BYTES = 2 * 255 * _BLOCK_BYTES  # the parameters start within 255 blocks and fill at most 255
_AGAIN = "Copy or export it again."


@dataclass(frozen=True, eq=False)
class C3d:
    """An opened file. `content` is ezc3d's own object, for `content["data"]["points"]` and the like.

    `fallback_rate_hz` is the frame rate by the rest of the file, for one whose POINT:RATE is 0.
    """

    path: Path
    content: Any
    fallback_rate_hz: float = 0.0

    @property
    def rate_hz(self) -> float:
        """The rate of the points. Analog channels run at a multiple of it."""
        return float(self.content["header"]["points"]["frame_rate"]) or self.fallback_rate_hz

    @property
    def analog_rate_hz(self) -> float:
        frames = self.content["header"]["points"]["last_frame"] - self.content["header"]["points"]["first_frame"] + 1
        per_frame = int(self.content["data"]["analogs"].shape[2] // max(frames, 1))
        return float(self.content["header"]["analogs"]["frame_rate"]) or self.rate_hz * per_frame

    @property
    def start_s(self) -> float:
        """The time of the first frame on the clock of the file's events: a cropped trial does not start at 0."""
        return int(self.content["header"]["points"]["first_frame"]) / self.rate_hz

    def texts(self, group: str, name: str) -> list[str]:
        """A text parameter with its continuations (LABELS, LABELS2, ...), or an empty list."""
        names = (f"{name}{number}" if number > 1 else name for number in count(1))
        parts = takewhile(lambda part: isinstance(part, list), (self._value(group, each) for each in names))
        return [_decoded(text).strip("\0 ") for part in parts for text in part]

    def numbers(self, group: str, name: str) -> Array:
        """A numeric parameter in its stored shape, or an empty array. EVENT:TIMES is always minutes over seconds."""
        value = self._value(group, name)
        numbers = np.asarray(value, np.float64) if isinstance(value, np.ndarray) else np.empty(0)
        if (group, name) == ("EVENT", "TIMES"):
            return _minutes_and_seconds(numbers, len(self.texts("EVENT", "LABELS")))
        return numbers

    def _value(self, group: str, name: str) -> Any:
        return self.content["parameters"].get(group, {}).get(name, {}).get("value")


def is_c3d(path: Path) -> bool:
    """Whether a file is named as C3D or begins like one."""
    return path.suffix.lower() == ".c3d" or _parameter_start(read_start(path, _HEAD_BYTES)) is not None


def open_c3d(path: Path, *, force_plates: bool = False) -> C3d:
    """Read a whole C3D file, or raise `InputError`. `force_plates` fills `content["data"]["platform"]`."""
    try:
        import ezc3d  # slow to import, and a table does not need it
    except ImportError:
        raise InputError(
            f"{path}: C3D files need ezc3d, which has no wheel for Linux on ARM. Build it with `pip install ezc3d`, "
            "or export the trial as text."
        ) from None
    with reading(path):
        size = path.stat().st_size
        if size > MAX_C3D_BYTES:
            raise InputError(
                f"{path}: the file is over the C3D limit of {MAX_C3D_BYTES // 10**6} MB. Export only the trial."
            )
        if not size:
            raise InputError(f"{path}: the file is empty.")
        with path.open("rb") as file:
            fallback_rate_hz = _check_sizes(path, file.read(_HEAD_BYTES), size)
    try:
        with _plain_name(path) as name:
            opened = C3d(path, ezc3d.c3d(name, extract_forceplat_data=force_plates), fallback_rate_hz)
    except (OSError, RuntimeError, ValueError, IndexError, TypeError, MemoryError) as error:
        cause = str(error).splitlines()[0].removesuffix(": iostream error").partition(". If you")[0][:120]
        raise InputError(f"{path}: this C3D file cannot be read ({cause}). {_AGAIN}") from None
    if not 0 < opened.rate_hz < math.inf:
        raise InputError(f"{path}: the file states a frame rate of {opened.rate_hz:g} Hz. {_AGAIN}")
    return opened


def _minutes_and_seconds(times: Array, events: int) -> Array:
    """Writers differ in the dimensions that they declare for these pairs, and some store only the seconds."""
    if times.ndim == 2 and len(times) == 2:
        return times
    stored = times.ravel(order="F")
    if len(stored) != events and not len(stored) % 2:
        for pairs in (stored.reshape(-1, 2).T, stored.reshape(2, -1)):
            if (pairs[0] == pairs[0].round()).all() and (pairs[0] < 60).all():
                return pairs
    return np.stack([np.zeros_like(stored), stored])


def _parameter_start(head: bytes) -> int | None:
    if len(head) < _BLOCK_BYTES or head[0] < 2 or head[1] != _KEY:
        return None
    start = (head[0] - 1) * _BLOCK_BYTES
    known_processor = head[start + 3 : start + 4] in (b"T", b"U", b"V")
    return start if known_processor and b"\0" in head[:_BLOCK_BYTES] else None


def _check_sizes(path: Path, head: bytes, size: int) -> float:
    """Also gives the frame rate by the analog channels or the header, for a file that has no markers to time."""
    start = _parameter_start(head)
    if start is None:
        raise InputError(f"{path}: this is not a C3D file, or its header is damaged. {_AGAIN}")
    processor = head[start + 3]
    order = _BYTE_ORDERS[processor]
    points, analog_values, first, last = struct.unpack_from(f"{order}4H", head, 2)
    data_start = (struct.unpack_from(f"{order}H", head, 16)[0] - 1) * _BLOCK_BYTES
    if size < data_start:
        raise InputError(f"{path}: the file is cut short before its first frame. {_AGAIN}")
    try:
        stated = _read_parameters(head, start + 4, processor)
    except (ValueError, IndexError, struct.error):
        raise InputError(f"{path}: the parameter section of this C3D file is damaged. {_AGAIN}") from None

    # ezc3d prefers the parameters to the header, so the two must agree for the size check to hold.
    point_rate_hz, analog_rate_hz, channels, used_points = (
        stated[name][0] if stated.get(name) else 0
        for name in ("POINT:RATE", "ANALOG:RATE", "ANALOG:USED", "POINT:USED")
    )
    per_frame = channels * analog_rate_hz / point_rate_hz if point_rate_hz > 0 and channels else analog_values
    if used_points != points or not abs(per_frame - analog_values) <= channels:
        raise InputError(f"{path}: the header and the parameters disagree on the size of a frame. {_AGAIN}")
    for name in ("ANALOG:SCALE", "ANALOG:OFFSET"):
        if len(stated.get(name, ())) + len(stated.get(f"{name}2", ())) < min(channels, 2 * 255):
            raise InputError(f"{path}: {name} lacks a value for some of the {channels:g} analog channels. {_AGAIN}")
    frame_bytes = (4 * points + analog_values) * (4 if _real(head[12:16], processor) < 0 else 2)
    frames = int(max(last - first + 1, *(each for each in stated.get("POINT:FRAMES", ()) if each < math.inf), 0))
    if frame_bytes and (held := (size - data_start) // frame_bytes) < frames:
        raise InputError(f"{path}: the file is cut short: it holds {held} of its {frames} frames. {_AGAIN}")
    header_hz = _real(head[20:24], processor)
    if point_rate_hz or not (analog_rate_hz and analog_values and channels):
        return header_hz
    rate_hz = float(analog_rate_hz * channels / analog_values)
    if header_hz and not math.isclose(header_hz, rate_hz, rel_tol=0.01):
        raise InputError(f"{path}: the header and ANALOG:RATE disagree on the sampling rate. {_AGAIN}")
    return rate_hz


def _read_parameters(head: bytes, position: int, processor: int) -> dict[str, list[float]]:
    """Each parameter's numbers (none for a text), by GROUP:NAME. Raises if a record does not fit its place."""
    order = _BYTE_ORDERS[processor]
    groups: dict[int, str] = {}
    numbers: dict[tuple[int, str], list[float]] = {}
    while head[position]:
        name_length, group = struct.unpack_from("2b", head, position)
        link = position + 2 + abs(name_length)
        name = head[position + 2 : link].decode("latin-1").upper()
        (step,) = struct.unpack_from(f"{order}H", head, link)
        end = link + 2
        if group < 0:
            groups[-group] = name
        else:
            width, rank = struct.unpack_from("bB", head, link + 2)
            shape = head[link + 4 : link + 4 + rank]
            too_many = math.prod(filter(None, shape)) > _HEAD_BYTES  # an empty table of texts fills no bytes
            if width not in (-1, 1, 2, 4) or rank > 7 or too_many or (width < 0 and not rank):
                raise ValueError(name)
            end = link + 4 + rank + abs(width) * math.prod(shape)
            cells = [head[at : at + width] for at in range(link + 4 + rank, end, width)] if width > 0 else []
            numbers[group, name] = [
                _real(cell, processor) if width == 4 else int.from_bytes(cell, "big" if order == ">" else "little")
                for cell in cells
            ]
        if not step:
            break
        position = link + step
        if end + 1 + head[end] > position:  # a description closes each record
            raise ValueError(name)
    return {f"{groups.get(group)}:{name}": values for (group, name), values in numbers.items()}


def _real(raw: bytes, processor: int) -> float:
    if processor == _DEC:
        return float(struct.unpack("<f", raw[2:] + raw[:2])[0]) / 4
    return float(struct.unpack(f"{_BYTE_ORDERS[processor]}f", raw)[0])


@contextmanager
def _plain_name(path: Path) -> Iterator[str]:
    """The file under an ASCII name: ezc3d hands the name to C++ as UTF-8, which not every system takes."""
    if str(path).isascii():
        yield str(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        yield str(shutil.copyfile(path, Path(folder) / "trial.c3d"))


def _decoded(text: str) -> str:
    raw = text.encode("utf-8", "surrogateescape")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")
