"""A MATLAB file's variables as tables: those of one length are one table's columns."""

import os
import re
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stancekit.files.tables.arrays import free_name, table_text
from stancekit.files.tables.mat_variables import Place, Value, read_variables
from stancekit.model.errors import InputError

MIN_ROWS = 20  # shorter arrays are settings, such as a calibration matrix
MAX_COLUMNS = 2000
_SAME_DURATION = 1.1  # lengths within this ratio may share a rate
_RATE = re.compile(
    r"(?P<before>[a-z\d]+?_)??(?:fs|sr|srate|sfreq|(?:sampl[a-z]*?_?|frame_?)?(?:rate|freq|frequency))"
    r"(?:_?hz)?(?P<after>_[a-z\d]+)?"
)
_LABELS = re.compile(r"(?:col(?:umn)?|chan(?:nel)?|var(?:iable)?)?_?(?:labels|names|headers?)|columns|channels")
_FILLER = ("data", "values", "samples")
_Signals: TypeAlias = dict[Place, NDArray[Any]]  # each with one row a sample


def table_texts(path: Path) -> dict[str, Callable[[], str]]:
    """The tables by name, the longest first."""
    variables = read_variables(path)
    by_length: dict[int, _Signals] = defaultdict(dict)
    for place, value in variables.items():
        if isinstance(value, np.ndarray) and (matrix := np.squeeze(value)).ndim in (1, 2) and matrix.size:
            matrix = matrix.reshape(len(matrix), -1)
            matrix = matrix if len(matrix) >= matrix.shape[1] else matrix.T
            if len(matrix) >= MIN_ROWS and matrix.shape[1] <= MAX_COLUMNS:
                by_length[len(matrix)][place] = matrix
    if not by_length:
        raise InputError(
            f"{path}: this MATLAB file has no vector or matrix of {MIN_ROWS} samples or more. A table or timetable in "
            "it cannot be read: save that with writetable or writetimetable, as CSV."
        )
    lengths = {place: length for length, signals in by_length.items() for place in signals}
    texts = dict[str, Callable[[], str]]()
    for _, signals in sorted(by_length.items(), reverse=True):
        widest = max(signals, key=lambda place: signals[place].shape[1])
        name = free_name("_".join(_shared(signals) or widest), list(texts))
        texts[name] = partial(_text, path, signals, variables, lengths)
    return texts


def _text(path: Path, signals: _Signals, variables: dict[Place, Value], lengths: dict[Place, int]) -> str:
    shared = len(_shared(signals))
    names = [name for place in signals for name in _names(place, shared, signals, variables)]
    rates_hz = _rates_hz(signals, variables, lengths)
    title = [f"Sample rate: {rates_hz.pop():.10g} Hz"] if len(rates_hz) == 1 else []
    return table_text(path, title, names, [column for matrix in signals.values() for column in matrix.T])


def _shared(signals: _Signals) -> Place:
    """The structs that hold all of the signals. One whose fields are axes names their quantity, so it stays."""
    return tuple(os.path.commonprefix([place[: -2 if _needs_owner(place) else -1] for place in signals]))


def _needs_owner(place: Place) -> bool:
    return place[-1].lower() in ("x", "y", "z", "ap", "ml", *_FILLER)


def _names(place: Place, shared: int, signals: _Signals, variables: dict[Place, Value]) -> list[str]:
    """None for a lone matrix whose name does not say what its columns are."""
    width = signals[place].shape[1]
    name = "_".join(part for part in place[shared:] if part.lower() not in _FILLER)
    peers = [each for each, matrix in signals.items() if each[:-1] == place[:-1] and matrix.shape[1] == width]
    for other, value in variables.items() if width > 1 and len(peers) == 1 else ():
        is_labels = other[:-1] == place[:-1] and _LABELS.fullmatch(other[-1].lower())
        if is_labels and isinstance(value, list) and len(value) == width:
            return [" ".join([*place[shared:-1], label]) for label in value]
    unit = _unit(place, variables)
    if width == 1:
        return [f"{name or place[-1]}{unit}"]
    if name and (width == 3 or (width == 2 and "cop" in name.lower())):
        return [f"{name}_{axis}{unit}" for axis in "xyz"[:width]]
    return [] if len(signals) == 1 else [f"{name or place[-1]} column {number + 1}" for number in range(width)]


def _unit(place: Place, variables: dict[Place, Value]) -> str:
    """From a text such as acc_unit, or acc.units beside acc.x."""
    wanted = rf"(?:{re.escape(place[-1])}_?){'?' * _needs_owner(place)}units?"
    for other, value in variables.items():
        is_beside = other[:-1] == place[:-1] and re.fullmatch(wanted, other[-1], re.IGNORECASE)
        if is_beside and isinstance(value, list) and len(value) == 1 and value[0]:
            return f" ({value[0]})"
    return ""


def _rates_hz(signals: _Signals, variables: dict[Place, Value], lengths: dict[Place, int]) -> set[float]:
    """The scalars that can only be these signals' rate. One beside signals of unlike lengths may be another's."""
    rates_hz = set[float]()
    for place, value in variables.items():
        if isinstance(value, list) or value.size != 1 or not (rate_hz := float(value.item())) > 0:
            continue
        if not (match := _RATE.fullmatch(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", place[-1]).lower())):
            continue
        owner, words = place[:-1], [each.strip("_") for each in match.groups("")]
        is_plain = re.search("fs|sr|sampl", match[0], re.IGNORECASE)
        if is_plain and len(owner) and owner[-1].lower() in ("info", "meta", "header", "hdr", "params", "settings"):
            owner = owner[:-1]
        served = {
            each: length
            for each, length in lengths.items()
            if each[: len(owner)] == owner and all(word in "_".join(each).lower() for word in words)
        }
        if served.keys() & signals.keys() and max(served.values()) <= _SAME_DURATION * min(served.values()):
            rates_hz.add(rate_hz)
    return rates_hz
