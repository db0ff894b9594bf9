"""Whether the two recordings really are one trial on one clock.

This only warns. Shifting one recording to fit the other would erase the phase that is being measured.
"""

import numpy as np

from stancekit.findings import Finding, Severity
from stancekit.signals.spectra import Spectra
from stancekit.standing.checks.translation import RATE_HZ, Translation, correlation_by_lag

MAX_LAG_S = 10.0
MIN_TRIAL_S = 15.0
MIN_CORRELATION = 0.6
MIN_GAIN = 0.05  # over no lag, so that a periodic sway, which fits at many lags, raises no alarm
NOTICED_LAG_S = 0.05
SERIOUS_LAG_S = 0.2
UNRELATED_CORRELATION = 0.35
UNRELATED_OVER_NOISE = 4.0
_ADVICE = "Use sensors that share a clock, or align the recordings by a tap on both."


def check(hips: Translation, shank: Translation) -> list[Finding]:
    """Look for drift, then an offset, then for no shared movement at any lag."""
    count = len(hips.values)
    if count < MIN_TRIAL_S * RATE_HZ:
        return []
    third = count // 3
    early, late = (_best_lag(hips.values[part], shank.values[part]) for part in (slice(third), slice(-third, None)))
    if min(early[1], late[1]) > MIN_CORRELATION and max(early[2], late[2]) > MIN_GAIN:
        drift_s = abs(late[0] - early[0]) * count / (count - third)
        if drift_s > 2 * NOTICED_LAG_S:
            observation = f"The sensors' clocks seem to drift apart by {drift_s:.2f} s over the trial."
            return [_timing("clock_drift", drift_s / 2, observation)]
    lag_s, correlation, gain = _best_lag(hips.values, shank.values)
    if correlation > MIN_CORRELATION and gain > MIN_GAIN and abs(lag_s) > NOTICED_LAG_S:
        when = f"{abs(lag_s):.2f} s {'earlier' if lag_s > 0 else 'later'}"
        observation = f"The same movements appear {when} in the tibia's recording, so the clocks seem not to agree."
        return [_timing("clock_offset", abs(lag_s), observation)]
    if correlation < UNRELATED_CORRELATION and min(hips.over_noise, shank.over_noise) > UNRELATED_OVER_NOISE:
        return [
            Finding(
                Severity.WARNING,
                "sensors_unrelated",
                "The two sensors share almost no movement, as the hips and shank of one person should.",
                "Check that the files are from one trial and one clock, and that the straps were tight.",
            )
        ]
    return []


def _best_lag(upper: Spectra, lower: Spectra) -> tuple[float, float, float]:
    """The best lag in seconds, the correlation there, and its gain over no lag."""
    max_lag = min(round(MAX_LAG_S * RATE_HZ), len(upper) // 3)
    correlation = correlation_by_lag(upper, lower, max_lag)
    size = np.abs(correlation)
    peak = int(size[1:-1].argmax()) + 1
    before, at, after = size[peak - 1 : peak + 2]
    curvature = 2 * at - before - after
    between = np.clip((after - before) / (2 * curvature), -0.5, 0.5) if curvature > 0 else 0.0
    return float(peak - max_lag + between) / RATE_HZ, float(at), float(at - size[max_lag])


def _timing(code: str, error_s: float, observation: str) -> Finding:
    severity = Severity.ERROR if error_s > SERIOUS_LAG_S else Severity.WARNING
    return Finding(severity, code, f"{observation} That distorts coherence, the strategy and the COP.", _ADVICE)
