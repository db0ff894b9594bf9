"""Bringing one signal of a sensor onto the sample times of another."""

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import is_gap, mean_rate_hz

MIN_FILTERED_RATIO = 1.2  # of the two rates
ANTI_ALIAS_SHARE = 0.4  # of the slower rate
MAX_BRIDGED_GAP_S = 0.05
BUNCHED_SHARE = 0.3  # of the usual step


def values_at(wanted_s: Array, time_s: Array, values: Array) -> Array:
    """Rows at the wanted times, with NaN before the first sample, after the last and inside a gap."""
    if np.array_equal(wanted_s, time_s):
        return values
    from scipy.interpolate import CubicSpline  # SciPy is slow to import, and most files need no join

    from stancekit.signals.filters import lowpass

    present = np.isfinite(values).all(axis=1)
    joined = np.full((len(wanted_s), values.shape[1]), np.nan)
    if present.sum() < 2:
        return joined
    wanted_s, time_s, values = wanted_s - wanted_s[0], time_s[present] - wanted_s[0], values[present]
    steps_s = np.diff(time_s)
    if steps_s.min() < 1e-9:
        return joined
    rate_hz, wanted_hz = mean_rate_hz(time_s), mean_rate_hz(wanted_s)
    if MIN_FILTERED_RATIO * wanted_hz < rate_hz < 1000 * wanted_hz:
        values = lowpass(values, ANTI_ALIAS_SHARE * wanted_hz, rate_hz=rate_hz)
    before = np.clip(np.searchsorted(time_s, wanted_s) - 1, 0, len(steps_s) - 1)
    lost = (is_gap(steps_s) & (steps_s > MAX_BRIDGED_GAP_S))[before] & (wanted_s < time_s[before + 1] - 1e-6)
    inside = (wanted_s >= time_s[0] - 1e-6) & (wanted_s <= time_s[-1] + 1e-6) & ~lost
    # A spline keeps the amplitude that straight lines lose, but rings where samples are bunched.
    if steps_s.min() > BUNCHED_SHARE / rate_hz:
        joined[inside] = CubicSpline(time_s, values)(wanted_s[inside])
    else:
        joined[inside] = np.array([np.interp(wanted_s[inside], time_s, column) for column in values.T]).T
    return joined
