"""Two recordings as the motion of two simulated nodes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import Recording
from stancekit.signals.resample import between_rows, even_out, resample
from stancekit.signals.runs import Span
from stancekit.sim.nodes.imu import Motion
from stancekit.standing.body.kinematics import UP
from stancekit.standing.preparation.span import choose_span
from stancekit.standing.preparation.timebase import Samples, usable_samples
from stancekit.standing.preparation.trial import checked_segment
from stancekit_core.sway import LONGEST_TRIAL_S, SHORTEST_TRIAL_S
from stancekit_core.track import TRACK_RATE_HZ

TABLE_RATE_HZ = 512.0  # straight lines between such samples lose 0.5 % at 20 Hz
_UNIT_CODES = ("gyro_in_degrees", "gyro_inconsistent")
_GYRO_ADVICE = "To state its unit, first convert the file with `stancekit export --gyro-unit`."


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
    motions = {}
    for sensor in sensors:
        played, remarks = _as_analyze_has_it(sensor, span_s)
        findings += [*recordings[sensor.site].findings, *remarks]
        if played.values.shape[1] == 3:
            observation = f"The {sensor.site} recording has no usable gyroscope, so that node's reads zero."
            findings.append(Finding(Severity.INFO, "no_gyro_played", observation))
        motions[sensor.site] = _motion(played, span_s)
    return Playback(motions, duration_s, (*findings, *noticed))


def _as_analyze_has_it(sensor: Samples, span_s: Span) -> tuple[Samples, list[Finding]]:
    """A node trusts its own gyroscope, and the simulated IMU would hide faults in the samples from its log."""
    values = sensor.on_grid(span_s)
    mean_m_s2 = values[:, :3].mean(axis=0)
    up = mean_m_s2 / np.linalg.norm(mean_m_s2) if mean_m_s2.any() else UP
    segment, _, findings = checked_segment(sensor, span_s, values, up, None)
    if segment.gyr_rad_s is None:
        sensor = replace(sensor, values=sensor.values[:, :3])
    elif any(finding.code == "gyro_in_degrees" for finding in findings):
        sensor = replace(sensor, values=np.hstack([sensor.values[:, :3], np.radians(sensor.values[:, 3:])]))
    return sensor, [replace(each, advice=_GYRO_ADVICE) if each.code in _UNIT_CODES else each for each in findings]


def _motion(sensor: Samples, span_s: Span) -> Motion:
    near = sensor.during(span_s, margin=1)
    count = round((span_s[1] - span_s[0]) * TABLE_RATE_HZ)
    even = even_out(near.time_s, near.values, rate_hz=sensor.rate_hz)
    table = np.zeros((count, 6), order="F")
    table[:, : near.values.shape[1]] = resample(even, start_s=span_s[0], count=count, rate_hz=TABLE_RATE_HZ)

    def motion(time_s: Array) -> Array:
        return between_rows(time_s * TABLE_RATE_HZ, table)

    return motion
