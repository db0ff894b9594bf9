"""Moving samples onto an even grid."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import is_gap
from stancekit.signals.filters import linear_trend, lowpass

TIMESTAMP_ROUNDING_S = 0.0007  # times written to the millisecond still describe an even grid
ANTI_ALIAS_SHARE = 0.3  # of the new rate


@dataclass(frozen=True, eq=False)
class EvenSignal:
    """Rows of `values` taken `rate_hz` times a second from `start_s`."""

    values: Array
    start_s: float
    rate_hz: float


def even_out(time_s: Array, values: Array, *, rate_hz: float) -> EvenSignal:
    """Put columns of samples on an even grid at about their own rate. Gaps become straight lines."""
    fitted_s = linear_trend(time_s)
    gaps = is_gap(np.diff(time_s))
    if not gaps.any() and np.abs(time_s - fitted_s).max() <= TIMESTAMP_ROUNDING_S:
        return EvenSignal(values, float(fitted_s[0]), float((len(time_s) - 1) / (fitted_s[-1] - fitted_s[0])))
    grid_s = time_s[0] + np.arange(round((time_s[-1] - time_s[0]) * rate_hz) + 1) / rate_hz
    even = _linear(grid_s, time_s, values)
    # A spline keeps the amplitude that straight lines lose, but rings across gaps and bunched samples.
    if len(time_s) > 3 and np.diff(time_s).min() > 0.3 / rate_hz:
        from scipy.interpolate import CubicSpline  # slow to import, and most recordings are even

        outside_gaps = ~gaps[np.clip(np.searchsorted(time_s, grid_s) - 1, 0, len(gaps) - 1)]
        even[outside_gaps] = CubicSpline(time_s, values)(grid_s[outside_gaps])
    return EvenSignal(even, float(time_s[0]), rate_hz)


def resample(signal: EvenSignal, *, start_s: float, count: int, rate_hz: float) -> Array:
    """Return `count` rows at `rate_hz` from `start_s`, true to 0.3 % up to a twentieth of that rate."""
    values = signal.values
    if signal.rate_hz > 1.01 * rate_hz:
        values = lowpass(values, ANTI_ALIAS_SHARE * rate_hz, rate_hz=signal.rate_hz)
    position = (start_s - signal.start_s + np.arange(count) / rate_hz) * signal.rate_hz
    if signal.rate_hz >= 2 * rate_hz:
        return between_rows(position, values)
    return np.column_stack([ndimage.map_coordinates(column, [position], order=5, mode="mirror") for column in values.T])


def between_rows(position: Array, values: Array) -> Array:
    """Straight lines between rows, held at the ends. Columns that are not contiguous are copied at each call."""
    position = np.clip(position, 0, len(values) - 1)
    row = np.minimum(position.astype(np.intp), len(values) - 2)
    before, after = values.T.take(row, axis=1), values.T.take(row + 1, axis=1)
    after -= before
    after *= position - row
    after += before
    return np.asarray(after.T)


def _linear(wanted: Array, known: Array, values: Array) -> Array:
    return np.array([np.interp(wanted, known, column) for column in values.T]).T
