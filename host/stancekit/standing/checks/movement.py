"""Steps, bows and falls, which end quiet stance."""

import math
from collections.abc import Sequence

import numpy as np

from stancekit.model.arrays import Mask
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.signals.filters import lowpass, median
from stancekit.signals.runs import Span, longest_free_span, runs
from stancekit.standing.preparation.mounting import first_posture_m_s2
from stancekit.standing.preparation.segment import Segment
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ, MIN_TRIAL_S

CUTOFF_HZ = 10.0
# Quiet stance in the real recordings stays below 0.3 m/s², 10 °/s and 3°.
STEP_JOLT_M_S2 = {"tibia": 1.0, "sacrum": 1.5}  # change in the size of the acceleration
STEP_TIBIA_RATE_RAD_S = math.radians(35)
FALL_TILT_RAD = {"tibia": math.radians(25), "sacrum": math.radians(35)}
FALL_DROP_M_S2 = 0.4 * GRAVITY_M_S2
FALL_LASTS_S = 0.2
# In real balance tasks the sacrum stays within 5° of its usual posture. Wild hip sway passes 10°, but not for long.
BOW_TILT_RAD = math.radians(14)
HELD_TILT_RAD, HELD_S = math.radians(10), 2.5
BOW_WINDOW_S = 0.5
MARGIN_S = 1.0


def check(segments: list[Segment], span_s: Span, known_steps_s: Sequence[Span]) -> list[Finding]:
    """At most one finding: a fall if there is one, else a step, else a bow."""
    steps, falls = zip(*(_disturbances(segment) for segment in segments), strict=True)
    fallen = _spans(np.logical_or.reduce(falls), span_s[0])
    fallen = [span for span in fallen if span[1] - span[0] >= FALL_LASTS_S]
    stepped = sorted([*_spans(np.logical_or.reduce(steps), span_s[0]), *known_steps_s])
    bowed = sorted(span for segment in segments for span in _bows(segment, span_s[0]))
    disturbed = sorted(stepped + fallen + bowed)
    if not disturbed:
        return []
    quiet_start_s, quiet_end_s = longest_free_span(
        span_s, [(start - MARGIN_S, end + MARGIN_S) for start, end in disturbed]
    )
    advice = "Repeat the trial."
    if quiet_end_s - quiet_start_s >= MIN_TRIAL_S + 0.2:
        advice = (
            f"Repeat the trial, or analyse its longest quiet part with --start "
            f"{math.ceil(quiet_start_s * 10) / 10:g} --end {math.floor(quiet_end_s * 10) / 10:g}."
        )
    if fallen:
        code, what = "fall", f"The person seems to fall or bend over, or a sensor comes off, at {fallen[0][0]:.1f} s."
    elif stepped:
        code, what = "step", f"The person seems to take a step, or a sensor is knocked, at {stepped[0][0]:.1f} s."
        if stepped[-1][0] - stepped[0][0] > 2 * MARGIN_S:
            what += f" The last such movement is at {stepped[-1][0]:.1f} s."
    else:
        code, what = "bow", f"The person seems to bend over or crouch, or a sensor slips, at {bowed[0][0]:.1f} s."
    return [Finding(Severity.ERROR, code, f"{what} This is not quiet stance.", advice)]


def _bows(segment: Segment, start_s: float) -> list[Span]:
    """Each lasts for as long as the tilt stays above a quarter of the limit, since a slow bow takes its time."""
    width = round(BOW_WINDOW_S * ANALYSIS_RATE_HZ)
    postures = segment.acc_m_s2[: len(segment.acc_m_s2) // width * width].T.reshape(3, -1, width).mean(axis=2).T
    postures /= np.linalg.norm(postures, axis=1, keepdims=True)
    tilts_rad = 2 * np.arcsin(np.minimum(np.linalg.norm(postures - median(postures), axis=1) / 2, 1))
    return [
        (start_s + first * BOW_WINDOW_S, start_s + last * BOW_WINDOW_S)
        for first, last in runs(tilts_rad > BOW_TILT_RAD / 4)
        if tilts_rad[first:last].max() > BOW_TILT_RAD
        or (tilts_rad[first:last] > HELD_TILT_RAD).sum() * BOW_WINDOW_S >= HELD_S
    ]


def _disturbances(segment: Segment) -> tuple[Mask, Mask]:
    acc = segment.lowpassed_m_s2(CUTOFF_HZ, axes=3)
    size = np.linalg.norm(acc, axis=1)
    jolt = size - median(size)
    step = np.abs(jolt) > STEP_JOLT_M_S2[segment.site]
    if segment.site == "tibia" and segment.gyr_rad_s is not None:
        rates = lowpass(segment.gyr_rad_s, CUTOFF_HZ, rate_hz=ANALYSIS_RATE_HZ)
        step |= np.linalg.norm(rates - rates.mean(axis=0), axis=1) > STEP_TIBIA_RATE_RAD_S
    posture = first_posture_m_s2(acc)
    tilted = acc @ posture < math.cos(FALL_TILT_RAD[segment.site]) * size * np.linalg.norm(posture)
    if segment.site == "tibia" and tilted.any():
        # A swinging shank reads as tilted too, but not for long.
        tilted = lowpass(tilted.astype(np.float64), 0.5, rate_hz=ANALYSIS_RATE_HZ) > 0.8
    dropping = (jolt < -FALL_DROP_M_S2) & (segment.site == "sacrum")
    return step, tilted | dropping


def _spans(mask: Mask, start_s: float) -> list[Span]:
    return [(start_s + first / ANALYSIS_RATE_HZ, start_s + last / ANALYSIS_RATE_HZ) for first, last in runs(mask)]
