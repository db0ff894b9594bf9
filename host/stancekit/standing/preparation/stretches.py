"""The stretches of a long recording in which a sensor's wearer keeps still."""

import math

import numpy as np

from stancekit.signals.runs import Span, runs
from stancekit.standing.checks.movement import STEP_JOLT_M_S2
from stancekit.standing.checks.strap import KNOCK_M_S2
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ, MAX_BRIDGED_GAP_S, MAX_TRIAL_S, Samples

MIN_STRETCH_S = 10
MARGIN_S = 1
POSTURE_WINDOW_S = 3
POSTURE_CHANGE_RAD = math.radians(7)
_SMOOTHED_SAMPLES = 5  # leaves about 10 Hz, as the check for steps does


def quiet_stretches(sensor: Samples, unworn_s: list[Span]) -> list[Span]:
    """In whole seconds from the first sample. One sensor cannot tell quiet stance from sitting still."""
    first_s, last_s = math.ceil(sensor.span_s[0] - 1e-6), math.floor(sensor.span_s[1] + 1e-6)
    seconds = min(last_s - first_s, int(MAX_TRIAL_S))
    recorded_s = len(sensor.during((first_s, first_s + seconds)).time_s) / sensor.rate_hz  # less, after a stray time
    if min(seconds, recorded_s + 1) < MIN_STRETCH_S:
        return []
    rows = sensor.on_grid((first_s, first_s + seconds))[:, :3]
    acc_m_s2 = rows.reshape(seconds, round(ANALYSIS_RATE_HZ) // _SMOOTHED_SAMPLES, _SMOOTHED_SAMPLES, 3).mean(axis=2)
    postures = acc_m_s2.mean(axis=1)
    sizes_m_s2 = np.linalg.norm(acc_m_s2, axis=2)
    moving = np.abs(sizes_m_s2 - np.median(sizes_m_s2)).max(axis=1) > min(STEP_JOLT_M_S2.values())
    moving |= np.linalg.norm(np.diff(acc_m_s2, axis=1), axis=2).max(axis=1) > KNOCK_M_S2
    change_m_s2 = np.linalg.norm(postures[POSTURE_WINDOW_S:] - postures[:-POSTURE_WINDOW_S], axis=1)
    moving |= np.convolve(change_m_s2 > POSTURE_CHANGE_RAD * np.median(sizes_m_s2), np.ones(POSTURE_WINDOW_S + 1)) > 0
    gaps_s = [gap for gap in sensor.gaps_s() if gap[1] - gap[0] > MAX_BRIDGED_GAP_S]
    for start_s, end_s in unworn_s + gaps_s:
        moving[max(math.floor(start_s) - first_s, 0) : math.ceil(end_s) - first_s] = True
    still = np.convolve(moving, np.ones(2 * MARGIN_S + 1), "same") == 0
    return [
        (float(first_s + first), float(first_s + last)) for first, last in runs(still) if last - first >= MIN_STRETCH_S
    ]
