"""The regular numeric streams of an XDF file, as Lab Streaming Layer records them, each as a table's text."""

import logging
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from stancekit.files.tables.arrays import MAX_NUMBERS, free_name, table_text
from stancekit.files.tables.decoding import MAX_FILE_BYTES
from stancekit.files.times.repeats import without_jitter
from stancekit.model.errors import InputError

_OTHER_TYPES = re.compile(r"eeg|meg|ecog|nirs|audio|video.*", re.IGNORECASE)  # large, and never ours
_NO_UNIT = re.compile(r"|none|unknown|n/?a|a\.?u\.?|-", re.IGNORECASE)


def stream_texts(path: Path) -> tuple[dict[str, Callable[[], str]], set[str]]:
    """The streams by name, and the names of those whose times are on the recording's one clock."""
    streams = [each for each in _load(path) if _is_signal(each)]
    if not streams:
        raise InputError(f"{path}: this XDF file has no stream of numbers at a regular rate, other than EEG or media.")
    # The recorder measures each sender's clock against its own. Unmeasured ones agree only on one computer.
    is_one_host = len({_text(each["info"], "hostname") for each in streams}) == 1
    is_unmeasured = not any(len(each["clock_times"]) for each in streams)
    texts, synchronised = dict[str, Callable[[], str]](), set[str]()
    for stream in sorted(streams, key=lambda each: each["time_series"].size > MAX_NUMBERS):
        name = free_name(_text(stream["info"], "name"), list(texts))
        if len(stream["clock_times"]) or (is_one_host and is_unmeasured):
            synchronised.add(name)
        texts[name] = partial(_stream_text, path / name, stream, "time_s" if name in synchronised else "time (s)")
    return texts, synchronised


def _load(path: Path) -> list[Any]:
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is over the limit of {MAX_FILE_BYTES // 10**6} MB. Record shorter files.")
    log = logging.getLogger("pyxdf")
    level = log.level
    log.setLevel(logging.CRITICAL)  # a damaged part is skipped, and shows as a gap
    try:
        # Its own removal of jitter would close every gap of under 500 samples, and stretch the rest to fit.
        return list(pyxdf.load_xdf(str(path), dejitter_timestamps=False)[0])
    except Exception as error:  # it lets through whatever its parsers raise
        raise InputError(f"{path}: this XDF file is damaged ({str(error)[:100]}). Copy it again.") from None
    finally:
        log.setLevel(level)


def _is_signal(stream: Any) -> bool:
    info = stream["info"]
    return (
        _text(info, "channel_format") != "string"
        and float(_text(info, "nominal_srate")) > 0
        and len(stream["time_stamps"]) > 1
        and not _OTHER_TYPES.fullmatch(_text(info, "type"))
    )


def _stream_text(place: Path, stream: Any, time_name: str) -> str:
    time_s, values = stream["time_stamps"], stream["time_series"]
    if not np.isfinite(time_s).all():
        raise InputError(f"{place}: this stream's time stamps are damaged. Copy the file again.")
    names = [time_name, *_channel_names(stream["info"], values.shape[1])]
    return table_text(place, [], names, [without_jitter(time_s), *values.T])


def _channel_names(info: Any, count: int) -> list[str]:
    channels = _children(_first(_first(info, "desc"), "channels"), "channel")
    channels = channels if len(channels) == count else [None] * count
    names = []
    for number, channel in enumerate(channels):
        label = _text(channel, "label") or _text(channel, "name") or ("xyz"[number] if count == 3 else "")
        if label.lower() in ("x", "y", "z"):  # only the type says of what
            label = f"{_text(channel, 'type') or _text(info, 'type') or _text(info, 'name')} {label}"
        label, unit = label or f"channel {number + 1}", _text(channel, "unit")
        names.append(label if _NO_UNIT.fullmatch(unit) or label.endswith((")", "]")) else f"{label} ({unit})")
    return names


def _children(element: Any, tag: str) -> list[Any]:
    return list(element.get(tag) or []) if isinstance(element, dict) else []


def _first(element: Any, tag: str) -> Any:
    return next(iter(_children(element, tag)), None)


def _text(element: Any, tag: str) -> str:
    return text.strip() if isinstance(text := _first(element, tag), str) else ""
