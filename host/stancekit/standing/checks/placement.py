"""Whether the two sensors are where, and face the way, they are said to.

Once tilt is taken out, what is left of either accelerometer's reading comes mostly from the legs swinging
about the ankles. That holds in ankle and hip strategy alike: the hips move the same way as the shank, and
about three times as far. So a reversed sensor can be told from a true hip strategy.
"""

import cmath
import math

import numpy as np

from stancekit.findings import Finding, Severity
from stancekit.recording import GRAVITY_M_S2
from stancekit.signals.spectra import Spectra
from stancekit.standing.segment import Segment

WITH_GYRO_BAND_HZ = (0.4, 2.5)
WITHOUT_GYRO_BAND_HZ = (2.0, 5.0)  # where inertia outweighs tilt unaided
TILT_BAND_HZ = (0.0, 0.5)
MIN_CORRELATION = 0.6
MIN_OVER_NOISE = 3.0
SWAPPED_RATIO = 1.5
TURNED_RAD = math.radians(25)
REVERSED_RAD = math.radians(60)


def check(sacrum: Segment, tibia: Segment) -> list[Finding]:
    """Look for the same recording twice, swapped sensors, and sensors turned against each other."""
    if (
        np.allclose(sacrum.acc_m_s2[:, 2], tibia.acc_m_s2[:, 2], rtol=0, atol=1e-9)
        and sacrum.acc_m_s2[:, 2].std() > 1e-6
    ):
        return [
            Finding(
                Severity.ERROR,
                "same_recording",
                "The sacrum and tibia recordings hold the same samples.",
                "Give each sensor's own file, the sacrum's first.",
            )
        ]
    with_gyro = sacrum.gyr_rad_s is not None and tibia.gyr_rad_s is not None
    band_hz = WITH_GYRO_BAND_HZ if with_gyro else WITHOUT_GYRO_BAND_HZ
    hips, shank = (_translation(each, band_hz, with_gyro) for each in (sacrum, tibia))
    hips_power, shank_power = (float(np.mean(np.abs(each) ** 2)) for each in (hips, shank))
    correlation, turn_rad = _relative_heading(hips, shank)
    # Only a shared movement well above the noise is evidence: a trembling knee is neither.
    clear = (
        correlation > MIN_CORRELATION
        and max(
            hips_power / MIN_OVER_NOISE - sacrum.acc_noise_density[:2].mean(),
            shank_power / MIN_OVER_NOISE - tibia.acc_noise_density[:2].mean(),
        )
        > 0
        and max(hips_power, shank_power) > 1e-8
    )

    findings = []
    if clear and shank_power > SWAPPED_RATIO**2 * hips_power:
        findings.append(
            Finding(
                Severity.ERROR,
                "sensors_swapped",
                f"The tibia sensor is carried {math.sqrt(shank_power / max(hips_power, 1e-12)):.1f} times as far "
                "as the sacrum sensor, which sits higher and should move more. The two look swapped.",
                "Give the sacrum's file first and the tibia's second.",
            )
        )
    if sacrum.forward is None or tibia.forward is None:
        return findings
    if not clear:
        # Slow tilt can show a quarter turn, but a half turn looks just like a hip strategy.
        correlation, turn_rad = _relative_heading(sacrum.acc_spectra(TILT_BAND_HZ), tibia.acc_spectra(TILT_BAND_HZ))
        if correlation < MIN_CORRELATION or abs(turn_rad) < REVERSED_RAD:
            return findings
        if abs(turn_rad) > math.pi - REVERSED_RAD:
            return [*findings, _UNVERIFIED]
    if abs(turn_rad) > TURNED_RAD:
        findings.append(_turned(turn_rad))
    return findings


def _translation(segment: Segment, band_hz: tuple[float, float], with_gyro: bool) -> Spectra:
    spectra = segment.acc_spectra(band_hz)
    return spectra + GRAVITY_M_S2 * segment.gyro_lean_spectra(band_hz) if with_gyro else spectra


def _relative_heading(upper: Spectra, lower: Spectra) -> tuple[float, float]:
    """Correlation of two horizontal movements at the turn that matches them best, and that turn."""
    along = np.vdot(lower, upper).real
    across = (np.vdot(lower[:, 0], upper[:, 1]) - np.vdot(lower[:, 1], upper[:, 0])).real
    size, turn_rad = cmath.polar(complex(along, across))
    scale = float(np.linalg.norm(upper) * np.linalg.norm(lower))
    return (size / scale if scale else 0.0), turn_rad


def _turned(turn_rad: float) -> Finding:
    reversed_ = abs(turn_rad) > REVERSED_RAD
    return Finding(
        Severity.ERROR if reversed_ else Severity.WARNING,
        "sensors_turned",
        f"The sensors look turned against each other: the tibia's forward axis faces about "
        f"{5 * round(abs(math.degrees(turn_rad)) / 5)}° {'left' if turn_rad > 0 else 'right'} of the sacrum's. "
        + ("The strategy and the COP are then wrong." if reversed_ else "That mixes sideways into forward sway."),
        "Check --sacrum-forward and --tibia-forward, or calibrate both with --lean.",
    )


_UNVERIFIED = Finding(
    Severity.WARNING,
    "heading_unverified",
    "Trunk and leg tilt in opposite directions. That is a hip strategy, unless one forward axis has the "
    "wrong sign, which this recording cannot rule out.",
    "Check --sacrum-forward and --tibia-forward, or calibrate both with --lean.",
)
