"""The lag between a force plate and the sensors, by cross-correlation (Whitney 2011)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from stancekit.model.arrays import Array
from stancekit.signals.filters import lowpass
from stancekit.signals.runs import Span
from stancekit.standing.measures.acceleration import WHITNEY_CUTOFF_HZ

MIN_OVERLAP_S = 3.0
MIN_OVERLAP_SHARE = 0.5  # of the shorter record; brief overlaps match by chance


@dataclass(frozen=True)
class Lag:
    """The plate's first row falls `seconds` after the sensors'. `turn` indexes the matrix that fitted best."""

    seconds: float
    correlation: float
    turn: int
    is_at_edge: bool


def find_lag(sensors: Array, plate: Array, turns: Sequence[Array], window_s: Span, *, rate_hz: float) -> Lag | None:
    """The best match of two (n, 2) traces at one rate, over the window and over `plate @ turn` for each turn.

    None if they overlap too little anywhere in the window. The paper correlates the traces after 1.25 Hz.
    Here it is their velocities: slow drift then neither broadens the peak nor raises a false one.
    """
    ours, theirs = (np.diff(lowpass(each, WHITNEY_CUTOFF_HZ, rate_hz=rate_hz), axis=0) for each in (sensors, plate))
    needed = math.ceil(max(MIN_OVERLAP_S * rate_hz, MIN_OVERLAP_SHARE * min(len(ours), len(theirs))))
    earliest = math.floor(max(window_s[0] * rate_hz, needed - len(theirs)))
    latest = math.ceil(min(window_s[1] * rate_hz, len(ours) - needed))
    if earliest > latest or needed > min(len(ours), len(theirs)):
        return None
    lags = np.arange(earliest, latest + 1)
    first, last = np.maximum(lags, 0), np.minimum(lags + len(theirs), len(ours))
    size = fft.next_fast_len(len(ours) + len(theirs), real=True)
    spectra = fft.rfft(ours.T, size)[None, :] * fft.rfft(theirs.T, size).conj()[:, None]
    products = fft.irfft(spectra, size)[..., lags]  # by plate axis, sensor axis and lag
    our_energy, their_energy = (np.append(0, np.cumsum((each**2).sum(axis=1))) for each in (ours, theirs))
    energy = (our_energy[last] - our_energy[first]) * (their_energy[last - lags] - their_energy[first - lags])
    scores = np.einsum("tij,ijk->tk", np.array(turns), products) / np.sqrt(np.maximum(energy, 1e-300))

    turn, peak = (int(each) for each in np.unravel_index(scores.argmax(), scores.shape))
    position, is_at_edge = float(lags[peak]), peak in (0, len(lags) - 1)
    if not is_at_edge:
        before, top, after = scores[turn, peak - 1 : peak + 2]
        position += float((after - before) / (2 * (2 * top - before - after)))  # a parabola's top
    seconds = min(max(position / rate_hz, window_s[0]), window_s[1])
    return Lag(seconds, float(np.clip(scores[turn, peak], -1, 1)), turn, is_at_edge and len(lags) > 3)
