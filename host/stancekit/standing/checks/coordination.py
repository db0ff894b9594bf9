"""Trials in which the Strategy Index or the cancellation index does not mean what it seems to."""

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.catalogue.standing import CANCELLATION, STRATEGY, names
from stancekit.model.findings import Finding, Severity
from stancekit.signals.filters import lowpass_gain
from stancekit.signals.spectra import density
from stancekit.standing.body.orientation import BANDWIDTH_HZ
from stancekit.standing.measures.cancellation import Cancellation
from stancekit.standing.measures.strategy import TILT_CUTOFF_HZ, Strategy
from stancekit.standing.preparation.segment import Segment
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ

SWAY_BAND_HZ = (0.0, 2.0)
OPPOSED_CORRELATION = -0.5
FAST_SHARE = 0.8
MAX_NOISE_SHARE = 0.2


def brisk_sway(sacrum: Segment, tibia: Segment, strategy: Strategy) -> list[Finding]:
    """Above 0.5 Hz the sacrum's accelerometer follows the legs, so brisk hip sway scores as ankle strategy."""
    if strategy.label != "ankle":
        return []
    if sacrum.gyr_rad_s is not None and tibia.gyr_rad_s is not None:
        trunk, leg = (each.gyro_lean_spectra(SWAY_BAND_HZ)[:, 0] for each in (sacrum, tibia))
        if np.vdot(trunk, leg).real >= OPPOSED_CORRELATION * np.linalg.norm(trunk) * np.linalg.norm(leg):
            return []
        evidence = "the gyroscopes show trunk and leg turning against each other"
    else:
        fast, whole = (
            density(tibia.acc_spectra((low_hz, SWAY_BAND_HZ[1]))[:, 0]).sum() for low_hz in (TILT_CUTOFF_HZ, 0)
        )
        if fast <= FAST_SHARE * whole:
            return []
        evidence = "most of this sway is faster"
    observation = (
        f"The Strategy Index describes sway below {TILT_CUTOFF_HZ:g} Hz and suggests an ankle strategy, "
        f"but {evidence}. A brisk hip strategy gives the same index."
    )
    advice = "Judge the strategy by the cancellation index too."
    return [Finding(Severity.WARNING, "brisk_sway", observation, advice, measures=names(STRATEGY))]


def noisy_cancellation(cancellation: Cancellation, gyro_density: Array) -> list[Finding]:
    """Independent noise pulls the index toward 1. `gyro_density` holds the tibia's floor, then the sacrum's."""
    frequency_hz, step_hz = np.linspace(0, 3 * BANDWIDTH_HZ, 150, retstep=True)
    gain = 2 * np.pi * frequency_hz * lowpass_gain(frequency_hz, BANDWIDTH_HZ, rate_hz=ANALYSIS_RATE_HZ)
    noise = float(gyro_density @ np.square(cancellation.weights) * (gain @ gain) * step_hz)
    if not noise > MAX_NOISE_SHARE * cancellation.least_variance:
        return []
    return [
        Finding(
            Severity.INFO,
            "noisy_cancellation",
            "Gyroscope noise or tremor is a large part of the angular accelerations, which pulls the cancellation "
            "index toward 1 and its correlation toward 0.",
            "Compare it only between trials with the same sensors and similar sway.",
            measures=names(CANCELLATION),
        )
    ]
