"""Whether the two sensors are where, and face the way, they are said to.

Their shared translation points the same way in ankle and hip strategy alike, so it tells a reversed sensor from a
true hip strategy.
"""

import cmath
import math

import numpy as np

from stancekit.findings import Finding, Severity
from stancekit.signals.spectra import Spectra
from stancekit.standing.checks.translation import Translation, correlation_by_lag
from stancekit.standing.segment import Segment
from stancekit.standing.strategy import Strategy

TILT_BAND_HZ = (0.0, 0.5)
MIN_CORRELATION = 0.6
MIN_OVER_NOISE = 3.0
SWAPPED_RATIO = 1.5
ASKEW_RAD = math.radians(8)
TURNED_RAD = math.radians(25)
REVERSED_RAD = math.radians(60)


def check(
    sacrum: Segment, tibia: Segment, hips: Translation, shank: Translation, turn_rad: float | None
) -> list[Finding]:
    """Look for swapped sensors, and for sensors turned against each other. `turn_rad` is `clear_turn_rad`'s."""
    findings = []
    if turn_rad is not None and shank.power > SWAPPED_RATIO**2 * hips.power:
        findings.append(
            Finding(
                Severity.ERROR,
                "sensors_swapped",
                f"The tibia sensor is carried {math.sqrt(shank.power / hips.power):.1f} times as far "
                "as the sacrum sensor, which sits higher and should move more. The two look swapped.",
                "Give the sacrum's file first and the tibia's second.",
            )
        )
    if sacrum.forward is None or tibia.forward is None:
        return findings
    if turn_rad is None:
        # Slow tilt can show a quarter turn, but a half turn looks just like a hip strategy.
        correlation, turn_rad = _relative_heading(sacrum.acc_spectra(TILT_BAND_HZ), tibia.acc_spectra(TILT_BAND_HZ))
        if correlation < MIN_CORRELATION or abs(turn_rad) < REVERSED_RAD:
            return findings
        if abs(turn_rad) > math.pi - REVERSED_RAD:
            return [*findings, _UNVERIFIED]
    if abs(turn_rad) > TURNED_RAD:
        findings.append(_turned(turn_rad))
    return findings


def clear_turn_rad(hips: Translation, shank: Translation) -> float | None:
    """How far left of the sacrum's the tibia's forward axis faces, to about 3°, or None without evidence."""
    correlation, turn_rad = cmath.polar(correlation_by_lag(hips.values, shank.values, 0)[0])
    # Only a shared movement well above the noise is evidence: a trembling knee is neither.
    is_clear = correlation > MIN_CORRELATION and max(hips.over_noise, shank.over_noise) > MIN_OVER_NOISE
    return turn_rad if is_clear else None


def askew(turn_rad: float | None, strategy: Strategy) -> list[Finding]:
    """In hip sway the COP is the small difference of the links' terms, so a slight turn between them spoils it."""
    if turn_rad is None or strategy.label == "ankle" or not ASKEW_RAD < abs(turn_rad) <= TURNED_RAD:
        return []
    observation = (
        f"The tibia's forward axis faces about {abs(math.degrees(turn_rad)):.0f}° "
        f"{'left' if turn_rad > 0 else 'right'} of the sacrum's. With sway at the hips, that inflates the COP's "
        "speed and areas."
    )
    advice = "Turn both sensors to face straight ahead, or calibrate them with --lean."
    return [Finding(Severity.WARNING, "sensors_askew", observation, advice)]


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
