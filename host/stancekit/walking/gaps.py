"""Cleaning marker tracks: stray points out, short gaps filled, noise filtered."""

import numpy as np
from scipy.interpolate import CubicSpline

from stancekit.model.arrays import Array, Mask
from stancekit.signals.filters import lowpass
from stancekit.signals.runs import runs
from stancekit.walking.body import length

MAX_GAP_S = 0.1
MIN_STRETCH_S = 0.2
LOWPASS_HZ = 6.0
PADDING_S = 0.5
MAX_STRETCH_SHARE = 0.3
MAX_SPEED_M_S = 12.0  # a swinging foot reaches about 5


def strays(first: Array, second: Array) -> Mask:
    """Frames in which two markers on one segment are far from their usual distance, so one is mislabelled."""
    distance = length(first - second)
    usual = np.nanmedian(distance) if np.isfinite(distance).any() else np.nan
    return np.asarray(np.abs(distance - usual) > MAX_STRETCH_SHARE * usual)


def fill_gaps(values: Array, *, rate_hz: float) -> tuple[Array, int]:
    """Bridge gaps of up to MAX_GAP_S with a cubic spline. Returns the track and the number of gaps filled."""
    missing = np.isnan(values.reshape(len(values), -1)[:, 0])
    short = [
        np.arange(first, last)
        for first, last in runs(missing)
        if first > 0 and last < len(values) and last - first <= round(MAX_GAP_S * rate_hz)
    ]
    if not short:
        return values, 0
    rows, known = np.concatenate(short), np.flatnonzero(~missing)
    filled = values.copy()
    filled[rows] = CubicSpline(known, values[known])(rows)
    return filled, len(short)


def without_jumps(values: Array, *, rate_hz: float) -> Array:
    """Cut a track where it moves faster than any body part, as it does when labels trade places."""
    jumps = length(np.diff(values, axis=0, prepend=values[:1])) * rate_hz > MAX_SPEED_M_S
    return np.where((jumps | np.roll(jumps, -1))[:, None], np.nan, values) if jumps.any() else values


def smoothed(values: Array, *, rate_hz: float) -> Array:
    """Low-pass each unbroken stretch. Its ends are continued at their own slope, since a walker does not stop there."""
    result = np.full_like(values, np.nan)
    pad = round(PADDING_S * rate_hz)
    for first, last in runs(np.isfinite(values[:, 0])):
        if last - first >= MIN_STRETCH_S * rate_hz:
            padded = np.pad(values[first:last], ((pad, pad), (0, 0)), mode="reflect", reflect_type="odd")
            result[first:last] = lowpass(padded, LOWPASS_HZ, rate_hz=rate_hz)[pad:-pad]
    return result
