"""One channel that stops changing while its neighbours go on."""

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.findings import Finding, Severity
from stancekit.signals.runs import runs
from stancekit.standing.checks.clipping import CHANNELS
from stancekit.standing.preparation.timebase import Samples

STUCK_S = 1.0
NOISY_TURN_SHARE = 0.45  # white noise turns at two samples in three; a coarse or simulated channel at few


def check(sensor: Samples) -> list[Finding]:
    """A stuck accelerometer channel spoils the trial. A stuck gyroscope is to be ignored."""
    steps = np.diff(sensor.values.T)
    findings = []
    for index, name in enumerate(CHANNELS[: len(steps)]):
        still = steps[index] == 0
        if still.sum() < STUCK_S * sensor.rate_hz:
            continue
        first, last = max(runs(still), key=lambda run: run[1] - run[0])
        siblings = steps[index - index % 3 :][:3, first:last]
        if last - first >= STUCK_S * sensor.rate_hz and _any_noisy(siblings):
            is_gyro = name.startswith("gyr")
            findings.append(
                Finding(
                    Severity.WARNING if is_gyro else Severity.ERROR,
                    "gyro_stuck" if is_gyro else "acc_stuck",
                    f"The {sensor.site} sensor's {name} holds one value from {sensor.time_s[first]:.1f} to "
                    f"{sensor.time_s[last]:.1f} s{', so its gyroscope was ignored' if is_gyro else ''}.",
                    "Check the sensor and the export, or leave that part out with --start and --end.",
                )
            )
    return findings


def _any_noisy(steps: Array) -> bool:
    return bool(((steps[:, 1:] * steps[:, :-1] < 0).mean(axis=1) > NOISY_TURN_SHARE).any())
