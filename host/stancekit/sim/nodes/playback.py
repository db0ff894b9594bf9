"""Two recordings as the motion of two simulated nodes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stancekit.arrays import Array
from stancekit.errors import InputError
from stancekit.findings import Finding, Severity
from stancekit.recording import Recording
from stancekit.signals.resample import even_out, resample
from stancekit.signals.runs import Span
from stancekit.sim.nodes.imu import Motion
from stancekit.standing.checks import sampling
from stancekit.standing.span import choose_span
from stancekit.standing.timebase import Samples, usable_samples
from stancekit_core.sway import LONGEST_TRIAL_S, SHORTEST_TRIAL_S
from stancekit_core.track import TRACK_RATE_HZ

TABLE_RATE_HZ = 512.0  # straight lines between such samples lose 0.5 % at 20 Hz


@dataclass(frozen=True)
class Playback:
    """`findings` are what was noticed about the recordings themselves."""

    motions: Mapping[str, Motion]
    duration_s: float
    findings: tuple[Finding, ...]


def prepare_playback(recordings: Mapping[str, Recording]) -> Playback:
    """Take the stretch that `analyze` would take."""
    sensors, findings = usable_samples(recordings)
    span_s, noticed = choose_span(sensors, None, None)
    duration_s = int((span_s[1] - span_s[0] + 1e-3) * TRACK_RATE_HZ) / TRACK_RATE_HZ
    if not SHORTEST_TRIAL_S <= duration_s <= LONGEST_TRIAL_S:
        raise InputError(
            f"{' and '.join(sensor.source for sensor in sensors)} share {span_s[1] - span_s[0]:.2f} s, and a "
            f"node's trial lasts {SHORTEST_TRIAL_S} to {LONGEST_TRIAL_S} s. `stancekit analyze` takes other lengths."
        )
    if len(sensors) == 2 and np.array_equal(sensors[0].values, sensors[1].values):
        raise InputError(f"{sensors[0].source} and {sensors[1].source} hold the same samples. Give each sensor's file.")
    for sensor in sensors:
        # The simulated IMU's resampling would hide these faults from the checks on the logs.
        findings += [*recordings[sensor.site].findings, *sampling.check(sensor, span_s)]
        if sensor.values.shape[1] == 3:
            observation = f"The {sensor.site} recording has no gyroscope, so that node's reads zero."
            findings.append(Finding(Severity.INFO, "no_gyro_played", observation))
    return Playback({sensor.site: _motion(sensor, span_s) for sensor in sensors}, duration_s, (*findings, *noticed))


def _motion(sensor: Samples, span_s: Span) -> Motion:
    near = sensor.during(span_s, margin=1)
    count = round((span_s[1] - span_s[0]) * TABLE_RATE_HZ)
    even = even_out(near.time_s, near.values, rate_hz=sensor.rate_hz)
    table = np.zeros((count, 6))
    table[:, : near.values.shape[1]] = resample(even, start_s=span_s[0], count=count, rate_hz=TABLE_RATE_HZ)

    def motion(time_s: Array) -> Array:
        position = np.minimum(time_s * TABLE_RATE_HZ, count - 1)
        row = np.minimum(position.astype(np.intp), count - 2)
        return np.asarray(table[row] + (position - row)[:, None] * (table[row + 1] - table[row]))

    return motion
