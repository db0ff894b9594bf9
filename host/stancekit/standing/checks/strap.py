"""Knocks and slips: changes in one sensor's reading that sway does not make."""

import math

import numpy as np

from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.signals.spectra import Spectra
from stancekit.standing.preparation.segment import Segment
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ, MIN_TRIAL_S

SWAY_CUTOFF_HZ = 3.0
KNOCK_M_S2 = 0.6  # twice the largest jolt in the real recordings
KNOCK_OVER_TYPICAL = 10.0
SERIOUS_KNOCK_M_S2 = 2.0
SHIFT_RAD = math.radians(1)
SHIFT_SURE_S = 30.0  # in a shorter trial one slow swing looks like a shift, so it must be larger
SHIFT_OVER_SWAY = 4.0  # a steady drift reaches 3.5
SHIFT_WITHIN_S = 1.5
SHIFT_ABRUPT_SHARE = 0.7
STRIDE = 10
_LEAVE_OUT = "Leave it out with --start and --end, or tighten the strap and repeat the trial."


def check(segment: Segment, start_s: float) -> list[Finding]:
    horizontal = segment.acc_m_s2[:, :2]
    sway = segment.lowpassed_m_s2(SWAY_CUTOFF_HZ, axes=2)
    findings = []
    jolt = np.linalg.norm(horizontal - sway, axis=1)
    if jolt.max() > KNOCK_M_S2 and jolt.max() > KNOCK_OVER_TYPICAL * np.median(jolt):
        findings.append(
            Finding(
                Severity.ERROR if jolt.max() > SERIOUS_KNOCK_M_S2 else Severity.WARNING,
                "knock",
                f"The {segment.site} sensor shows a knock or a glitch of {jolt.max():.1f} m/s² at "
                f"{start_s + jolt.argmax() / ANALYSIS_RATE_HZ:.1f} s, which distorts JERK, coherence and path lengths.",
                _LEAVE_OUT,
            )
        )
    tilt_rad = sway[::STRIDE] @ np.array([1, 1j]) / GRAVITY_M_S2
    if shift := _lasting_shift(tilt_rad, ANALYSIS_RATE_HZ / STRIDE):
        findings.append(
            Finding(
                Severity.WARNING,
                "posture_shift",
                f"The {segment.site} sensor's tilt shifts by {math.degrees(shift[1]):.1f}° at "
                f"{start_s + shift[0]:.0f} s and stays there: it slipped, or the posture changed. That counts as "
                "sway, and inflates RMS and areas.",
                _LEAVE_OUT,
            )
        )
    return findings


def _lasting_shift(tilt_rad: Spectra, rate_hz: float) -> tuple[float, float] | None:
    """Time and size of the step that best splits the record, if it is large, abrupt and stands out from sway."""
    count, margin, near = len(tilt_rad), round(MIN_TRIAL_S * rate_hz), round(SHIFT_WITHIN_S * rate_hz)
    if count <= 2 * margin:
        return None
    tilt_rad = tilt_rad - tilt_rad.mean()
    before = np.arange(margin, count - margin)
    explained = np.abs(np.cumsum(tilt_rad)[before - 1]) ** 2 / (before * (count - before))
    split = int(before[explained.argmax()])
    shift = tilt_rad[split:].mean() - tilt_rad[:split].mean()
    if abs(shift) < SHIFT_RAD * max(SHIFT_SURE_S * rate_hz / count, 1):
        return None
    along = (tilt_rad * shift.conjugate()).real / abs(shift)
    sway = math.sqrt((along[:split].var() * split + along[split:].var() * (count - split)) / count)
    abrupt = along[split:][:near].mean() - along[:split][-near:].mean()
    if abs(shift) < SHIFT_OVER_SWAY * sway or abrupt < SHIFT_ABRUPT_SHARE * abs(shift):
        return None
    return split / rate_hz, float(abs(shift))
