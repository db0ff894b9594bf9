"""The sliding covariance index and the Strategy Index (Baston 2014)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stancekit.model.arrays import Array
from stancekit.signals.filters import lowpass

TILT_CUTOFF_HZ = 0.5
WINDOW_S = 2.0
STEP_S = 0.1
THRESHOLD = 0.4
LABEL_THRESHOLD = 0.4  # ours: the paper gives the index no classes
CHANCE_VARIANCE_S = 1.7  # variance of the index between unrelated signals, times their length


@dataclass(frozen=True, eq=False)
class Strategy:
    """The covariance index of each window, timed at the window's middle."""

    time_s: Array
    covariance_index: Array

    @property
    def in_phase_pct(self) -> float:
        return float(100 * np.mean(self.covariance_index > THRESHOLD))

    @property
    def counter_phase_pct(self) -> float:
        return float(100 * np.mean(self.covariance_index < -THRESHOLD))

    @property
    def undefined_pct(self) -> float:
        return float(100 * np.mean(np.abs(self.covariance_index) <= THRESHOLD))

    @property
    def index(self) -> float:
        """Share of time in ankle strategy minus share in hip strategy, from -1 to +1."""
        return (self.in_phase_pct - self.counter_phase_pct) / 100

    @property
    def chance_sd(self) -> float:
        """Standard deviation of the index between unrelated signals of this length."""
        return float(np.sqrt(CHANCE_VARIANCE_S / (self.time_s[-1] - self.time_s[0] + WINDOW_S)))

    @property
    def label(self) -> Literal["ankle", "mixed", "hip"]:
        return strategy_label(self.index)


def strategy_label(index: float) -> Literal["ankle", "mixed", "hip"]:
    if abs(index) <= LABEL_THRESHOLD:
        return "mixed"
    return "ankle" if index > 0 else "hip"


def strategy(trunk_ap: Array, leg_ap: Array, *, rate_hz: float, start_s: float = 0.0) -> Strategy:
    """Pearson's r of two AP accelerations after 0.5 Hz, in 2 s windows that start every 0.1 s (Baston 2014).

    The filter mirrors the record's ends, which the paper leaves open, and a motionless window is in neither phase.
    """
    tilts = lowpass(np.column_stack([trunk_ap, leg_ap]), TILT_CUTOFF_HZ, rate_hz=rate_hz)
    length = round(WINDOW_S * rate_hz)
    if len(tilts) < length:
        raise ValueError(f"The covariance index needs {WINDOW_S:g} s of signal.")
    starts = np.rint(np.arange(0, len(tilts) - length + 0.5, STEP_S * rate_hz)).astype(np.intp)

    def window_means(values: Array) -> Array:
        total = np.concatenate([[0.0], np.cumsum(values)])
        return np.asarray((total[starts + length] - total[starts]) / length)

    trunk, leg = (tilts - tilts.mean(axis=0)).T
    trunk_mean, leg_mean = window_means(trunk), window_means(leg)
    covariance = window_means(trunk * leg) - trunk_mean * leg_mean
    variances = np.array([window_means(trunk**2) - trunk_mean**2, window_means(leg**2) - leg_mean**2])
    # Below this the variance is rounding error, and a motionless window is in neither phase.
    moving = (variances > 1e-10 * np.mean(tilts**2, axis=0)[:, None]).all(axis=0)
    index = np.zeros(len(starts))
    index[moving] = covariance[moving] / np.sqrt(variances[:, moving].prod(axis=0))
    return Strategy(start_s + (starts + length / 2) / rate_hz, np.clip(index, -1, 1))
