"""95 % intervals: where the mean of many such trials by this person, on this day, is likely to lie.

Each rests on how much the measure varies within the trial. Those of the COP and the ankle moment also allow for the
body model's error, so they are meant to hold what a force plate would give.
"""

import math
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from stancekit.model.arrays import Array
from stancekit.signals.spectra import in_band
from stancekit.signals.uncertainty import Doubt, doubt_of_mean
from stancekit.standing.measures.acceleration import ISway, sway_angle_deg
from stancekit.standing.measures.cancellation import Cancellation
from stancekit.standing.measures.coherence import BANDS_HZ, Coherence
from stancekit.standing.measures.strategy import STEP_S, THRESHOLD, Strategy
from stancekit.standing.measures.sway import CopSway
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ

Interval: TypeAlias = tuple[float, float]
Intervals: TypeAlias = dict[str, Interval]

SECONDS_PER_TERM = 5.0
TERMS_RANGE = (3, 24)
# RMS of the logarithm of the estimate over the truth in lifelike simulated people: of the COP's size and its speed.
TWO_LINK_ERRORS = (0.05, 0.14)
PENDULUM_ERRORS = (0.31, 0.25)
UNSEEN_DRIFT_S = 1.3  # over the trial's length, the variance that slow drift adds to a relative power
STRATEGY_MEMORY_S = 1.2  # the index's windows count as independent no more often than this


def of_known(intervals: Intervals, measures: Mapping[str, float | None]) -> Intervals:
    """In the order of the measures, and only for those that have a value."""
    known = [name for name, value in measures.items() if value is not None and name in intervals]
    return {name: intervals[name] for name in known if all(map(math.isfinite, intervals[name]))}


def of_strategy(strategy: Strategy) -> Intervals:
    in_phase, opposed = strategy.covariance_index > THRESHOLD, strategy.covariance_index < -THRESHOLD
    low, high = _share((1.0 + in_phase - opposed) / 2)
    intervals = {"strategy_index": (2 * low - 1, 2 * high - 1)}
    for name, inside in (("in_phase_pct", in_phase), ("counter_phase_pct", opposed)):
        low, high = _share(inside.astype(np.float64))
        intervals[name] = 100 * low, 100 * high
    return intervals


def of_coherence(coherence: Coherence) -> Intervals:
    """By the jackknife over Welch's segments, which takes three of them. Two rule nothing out."""
    count, intervals = coherence.segments, dict.fromkeys(("msc_low", "msc_high"), (0.0, 1.0))
    for band, band_hz in BANDS_HZ.items() if count > 2 else ():
        means = coherence.msc_without_each[:, in_band(coherence.frequency_hz, *band_hz)].mean(axis=1)
        value, half_width = coherence.band_mean(band), Doubt((count - 1) * float(means.var()), count - 1).half_width
        intervals[f"msc_{band}"] = max(value - half_width, 0.0), min(value + half_width, 1.0)
    return intervals


def of_cancellation(cancellation: Cancellation) -> Intervals:
    leg, trunk = (each - each.mean() for each in cancellation.parts)
    influence = _relative(leg**2 + trunk**2) - _relative((leg + trunk) ** 2)
    return {"cancellation_index": _around(cancellation.index, _doubt(influence).scaled(0.5))}


def of_sacrum(isway: ISway) -> Intervals:
    squares, steps = isway.trace_m_s2.T**2, np.diff(isway.trace_m_s2.T)
    intervals = {"acc_jerk_m2_s5": _around(isway.jerk_m2_s5, _doubt(_relative((steps**2).sum(axis=0))))}
    for axis, values in (("", squares.sum(axis=0)), ("_ap", squares[0]), ("_ml", squares[1])):
        low, high = intervals[f"acc_rms{axis}_m_s2"] = _rms(values, 0.0)
        intervals[f"sway_rms{axis}_deg"] = sway_angle_deg(low), sway_angle_deg(high)
    return intervals


def of_cop(cop: CopSway, *, is_pendulum: bool) -> Intervals:
    error, speed_error = PENDULUM_ERRORS if is_pendulum else TWO_LINK_ERRORS
    (ap, ml), steps = cop.trace_mm.T, np.diff(cop.trace_mm.T)
    speed = _doubt(_relative(np.sqrt((steps**2).sum(axis=0))))
    # The ellipse's area follows the mean of each point's squared distance, measured in the ellipse's own radii.
    radii = (ml @ ml) * ap**2 - 2 * (ap @ ml) * ap * ml + (ap @ ap) * ml**2
    area = _size_doubt(radii) + Doubt(2 * error**2)
    return {
        "cop_rdist_mm": _rms(ap**2 + ml**2, error),
        "cop_mvelo_mm_s": _around(cop.planar.mean_speed, speed + Doubt(speed_error**2)),
        "cop_area_ce_mm2": _around(cop.planar.confidence_ellipse, area),
    }


def of_ankle_moment(sagittal_nm_kg: Array) -> Intervals:
    return {"ankle_moment_rms_sagittal_nm_kg": _rms(sagittal_nm_kg**2, TWO_LINK_ERRORS[0])}


def _rms(squares: Array, model_error: float) -> Interval:
    return _around(math.sqrt(squares.mean()), _size_doubt(squares).scaled(0.5) + Doubt(model_error**2))


def _size_doubt(squares: Array) -> Doubt:
    """A trial that happens to hold no slow drift also shows no sign of one, so some doubt is always added."""
    return _doubt(_relative(squares)) + Doubt(UNSEEN_DRIFT_S * ANALYSIS_RATE_HZ / len(squares))


def _share(values: Array) -> Interval:
    """Wilson's interval for the mean of values from 0 to 1, which stays open when they are all alike."""
    mean, duration_s = float(values.mean()), len(values) * STEP_S
    count = duration_s / STRATEGY_MEMORY_S
    seen = doubt_of_mean(values, _terms(duration_s))
    if seen.variance * count > mean * (1 - mean) > 0:
        count = mean * (1 - mean) / seen.variance
    pull = Doubt(1.0).half_width ** 2 / max(count, 1.0)
    half_width = math.sqrt(pull * mean * (1 - mean) + pull**2 / 4)
    return max((mean + pull / 2 - half_width) / (1 + pull), 0.0), min((mean + pull / 2 + half_width) / (1 + pull), 1.0)


def _around(value: float, of_logarithm: Doubt) -> Interval:
    factor = math.exp(of_logarithm.half_width)
    return value / factor, value * factor


def _relative(values: Array) -> Array:
    return np.asarray(values / (values.mean() or 1))


def _doubt(values: Array) -> Doubt:
    return doubt_of_mean(values, _terms(len(values) / ANALYSIS_RATE_HZ))


def _terms(duration_s: float) -> int:
    return min(max(round(duration_s / SECONDS_PER_TERM), TERMS_RANGE[0]), TERMS_RANGE[1])
