"""A text export's rate and start, from its column of times."""

from pathlib import Path

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError

RATE_TOLERANCE = 0.02
TIME_ROUNDING_S = 0.01
WHOLE_RATE_TOLERANCE = 0.002


def start_time_s(times_s: Array, rate_hz: float, place: str, rate_name: str) -> float:
    """The first frame's time. The times, one a frame, must agree with the rate that the file states at `place`."""
    timed = np.flatnonzero(np.isfinite(times_s))
    if len(timed) > 1:
        span_s = times_s[timed[-1]] - times_s[timed[0]]
        expected_s = (timed[-1] - timed[0]) / rate_hz
        if abs(span_s - expected_s) > RATE_TOLERANCE * expected_s + TIME_ROUNDING_S:
            raise InputError(
                f"{place}: at a {rate_name} of {rate_hz:g} Hz the frames last {expected_s:.2f} s, "
                f"but the Time column spans {span_s:.2f} s. Correct whichever is wrong."
            )
    return float(times_s[timed[0]] - timed[0] / rate_hz) if len(timed) else 0.0


def fitted_clock(path: Path, times_s: Array, time_name: str, frame_name: str) -> tuple[float, float]:
    """The rate in Hz and the first frame's time, for a file that states no rate."""
    frames = np.flatnonzero(np.isfinite(times_s))
    period_s, start_s = np.polyfit(frames, times_s[frames], 1) if len(frames) > 1 else (0.0, 0.0)
    if not period_s > 1e-6:
        raise InputError(f"{path}: {time_name} does not rise with {frame_name}, so the frame rate is unknown.")
    rate_hz = float(1 / period_s)
    whole = abs(round(rate_hz) / rate_hz - 1) < WHOLE_RATE_TOLERANCE
    return float(round(rate_hz)) if whole else rate_hz, float(start_s)
