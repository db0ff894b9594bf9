"""Derive the nodes' filter coefficients from SciPy: `python -m scripts.generate_coefficients`."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from stancekit_core.resample import TAP_ZERO

TARGET = Path(__file__).parents[1] / "shared_algorithms" / "stancekit_core" / "coefficients.py"

IMU_RATE_HZ = 6667 / 16
TAPS, PHASES, TAP_ONE = 16, 64, 1 << 13
# The widest pass band that leaves 59 dB at 128 Hz when the IMU runs 4 % fast.
CUTOFF_HZ, KAISER_BETA = 73.0, 6.0
TRACK_RATE_HZ, SECTION_ONE = 32.0, 1 << 14


def resampler_taps() -> NDArray[np.int64]:
    """One row per phase, from 0 to 1 inclusive, each adding up to exactly one."""
    prototype = signal.firwin(TAPS * PHASES + 1, CUTOFF_HZ, window=("kaiser", KAISER_BETA), fs=IMU_RATE_HZ * PHASES)
    rows = np.array([prototype[PHASES - phase :: PHASES][:TAPS] for phase in range(PHASES + 1)])
    exact = TAP_ONE * rows / rows.sum(axis=1, keepdims=True)
    taps = np.floor(exact).astype(np.int64)
    rank = np.argsort(np.argsort(taps - exact, axis=1, kind="stable"), axis=1)
    return np.asarray(taps + (rank < TAP_ONE - taps.sum(axis=1, keepdims=True)))  # largest remainders go up


def lowpass_sections(cutoff_hz: float) -> tuple[tuple[int, ...], ...]:
    """State-variable coefficients for each pole pair, the best damped first."""
    poles = signal.buttap(4)[1]
    gain = np.tan(np.pi * cutoff_hz / TRACK_RATE_HZ)
    keeps = 1 / (1 + gain * (gain - 2 * np.sort(poles[poles.imag > 0].real)))
    return tuple(tuple(round(SECTION_ONE * value) for value in (keep, gain * keep, gain)) for keep in keeps)


def source() -> str:
    rows = "".join(f"    {', '.join(map(str, row))},\n" for row in resampler_taps() + TAP_ZERO)
    return (
        '"""Written by scripts/generate_coefficients.py. Do not edit."""\n\n'
        "from array import array\n\n"
        f"TILT_LOWPASS = {lowpass_sections(0.5)}  # 0.5 Hz\n"
        f"WORN_LOWPASS = {lowpass_sections(1.0)}  # 1 Hz\n"
        f"RMS_LOWPASS = {lowpass_sections(3.5)}  # 3.5 Hz\n\n"
        "# Each is resample.TAP_ZERO more than the tap. A tuple, unlike a list, would stay on the heap as a constant.\n"
        f'# fmt: off\nRESAMPLER_TAPS = array("H", [\n{rows}])\n# fmt: on\n'
    )


if __name__ == "__main__":
    TARGET.write_text(source(), encoding="utf-8")
