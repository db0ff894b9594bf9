"""Whether a gyroscope tells the same story as its accelerometer.

In slow sway both measure tilt, so their sizes and signs must agree.
"""

import math
from dataclasses import replace

import numpy as np

from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.signals.spectra import Spectra
from stancekit.standing.preparation.segment import Segment

SWAY_BAND_HZ = (0.0, 1.0)
TILT_BAND_HZ = (0.0, 0.35)  # where even the sacrum reads mostly tilt
DEGREES_GAIN = (8.0, 120.0)  # 57.3, less whatever the accelerometer reads beyond tilt
DEAD_GAIN = 0.03
REVERSED_CORRELATION = -0.7
CLOSE_CORRELATION = 0.9
TIBIA_GAIN = (0.65, 1.5)
MIN_SLOW_CHECK_S = 15.0  # a shorter trial holds too few slow swings to compare


def check(segment: Segment) -> tuple[Segment, list[Finding]]:
    """Return the segment with its gyroscope kept, converted from deg/s, or dropped."""
    if segment.gyr_rad_s is None:
        return segment, []
    findings = []
    gain, _ = _agreement(segment, SWAY_BAND_HZ)
    if DEGREES_GAIN[0] < gain < DEGREES_GAIN[1] and _agreement(segment, TILT_BAND_HZ)[0] > DEGREES_GAIN[0]:
        findings.append(
            Finding(
                Severity.WARNING,
                "gyro_in_degrees",
                f"Taken as rad/s, the {segment.site} gyroscope turns {gain:.0f} times as far as the "
                "accelerometer tilts, so it was read as deg/s.",
                "Confirm that with --gyro-unit deg/s.",
            )
        )
        segment, gain = replace(segment, gyr_rad_s=np.radians(segment.gyr_rad_s)), math.radians(gain)

    slow_gain, correlation = _agreement(segment, TILT_BAND_HZ)
    if gain >= DEGREES_GAIN[1] or max(gain, slow_gain) < DEAD_GAIN:
        fault = f"turns {gain:.2g} times as far as the accelerometer tilts"
    elif segment.duration_s < MIN_SLOW_CHECK_S:
        return segment, findings
    elif correlation < REVERSED_CORRELATION and 0.7 < slow_gain < 1.4:
        fault = "turns one way while the accelerometer tilts the other"
    elif _is_off_scale(segment, slow_gain, correlation):
        fault = f"turns {slow_gain:.2f} times as far as the accelerometer tilts"
    else:
        return segment, findings
    findings.append(
        Finding(
            Severity.WARNING,
            "gyro_inconsistent",
            f"The {segment.site} gyroscope {fault}, so it was ignored.",
            "Check --gyro-unit and the range setting, and that both share the same right-handed x, y and z axes.",
        )
    )
    return replace(segment, gyr_rad_s=None), findings


def _is_off_scale(segment: Segment, slow_gain: float, correlation: float) -> bool:
    """Only the tibia can be held to a gain near 1: a steadied trunk turns far less than its sensor is carried."""
    mostly_slow = segment.band_rms_m_s2(TILT_BAND_HZ) > 0.5 * segment.band_rms_m_s2((0.0, 5.0))
    in_scale = TIBIA_GAIN[0] < slow_gain < TIBIA_GAIN[1]
    return segment.site == "tibia" and mostly_slow and correlation > CLOSE_CORRELATION and not in_scale


def _agreement(segment: Segment, band_hz: tuple[float, float]) -> tuple[float, float]:
    """Size of the gyroscope's lean over the accelerometer's, and their correlation."""
    by_gyro: Spectra = segment.gyro_lean_spectra(band_hz)
    by_acc = segment.acc_spectra(band_hz) / -GRAVITY_M_S2
    gyro_size, acc_size = float(np.linalg.norm(by_gyro)), float(np.linalg.norm(by_acc))
    if not gyro_size * acc_size:
        return 0.0, 0.0
    return gyro_size / acc_size, float(np.vdot(by_gyro, by_acc).real) / (gyro_size * acc_size)
