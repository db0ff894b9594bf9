"""From recordings to a trial: one time base, the body frame, and everything the checks noticed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stancekit.arrays import Array
from stancekit.errors import InputError
from stancekit.findings import Finding, Severity
from stancekit.recording import GRAVITY_M_S2, Recording
from stancekit.signals.filters import median
from stancekit.signals.runs import Span
from stancekit.standing import calibration, frame
from stancekit.standing.checks import gyro, movement, noise, pair, sampling, strap
from stancekit.standing.lean import Lean
from stancekit.standing.options import Options
from stancekit.standing.segment import Segment
from stancekit.standing.span import choose_span
from stancekit.standing.timebase import ANALYSIS_RATE_HZ, Samples, usable_samples

GRAVITY_TOLERANCE = 0.25
GRAVITY_WARNING = 0.06  # beyond the offset and gain errors of an uncalibrated sensor
VERTICAL_RAD = math.radians(55)  # the axis nearest to forward can never rise more than 54.7°


@dataclass(frozen=True, eq=False)
class Trial:
    """Body-frame signals over `span_s`, which counts from the first sample of the recordings."""

    sacrum: Segment
    tibia: Segment | None
    span_s: Span
    findings: tuple[Finding, ...]
    unworn_sites: tuple[str, ...]
    feet_moved: bool
    tibia_turn_rad: float | None

    @property
    def segments(self) -> list[Segment]:
        return [self.sacrum] if self.tibia is None else [self.sacrum, self.tibia]

    @property
    def duration_s(self) -> float:
        return len(self.sacrum.acc_m_s2) / ANALYSIS_RATE_HZ

    @property
    def time_s(self) -> Array:
        return self.span_s[0] + np.arange(len(self.sacrum.acc_m_s2)) / ANALYSIS_RATE_HZ


def prepare_trial(recordings: Mapping[str, Recording], options: Options) -> Trial:
    """Align and check the recordings, which are keyed `sacrum` and optionally `tibia`."""
    sensors, findings = usable_samples(recordings)
    findings += [finding for recording in recordings.values() for finding in recording.findings]
    span_s, noticed = choose_span(sensors, *calibration.request_around_lean(sensors, options))
    findings += noticed

    leans = {} if options.lean_s is None else calibration.find_leans(sensors, options.lean_s, findings)
    segments = []
    for sensor in sensors:
        faults = sampling.check(sensor, span_s)
        findings += faults
        if any(finding.code == "gyro_stuck" for finding in faults):
            sensor = replace(sensor, values=sensor.values[:, :3])
        stated = options.forward(sensor.site)
        stated = recordings[sensor.site].forward if stated is None else stated
        segments.append(_to_body_frame(sensor, span_s, stated, leans.get(sensor.site), findings))

    unworn = [segment for segment in segments if noise.is_motionless(segment)]
    findings += [noise.not_worn(segment) for segment in unworn]
    for index, segment in enumerate(segments):
        if segment not in unworn:
            segments[index], noticed = gyro.check(segment)
            findings += noticed + noise.motionless_stretch(segment, span_s[0])
    moved = movement.check(segments, span_s)
    findings += moved
    if not moved:
        findings += [finding for segment in segments for finding in strap.check(segment, span_s[0])]
    turn_rad = None
    if len(segments) == 2 and not unworn and not moved:
        noticed, turn_rad = pair.check(*segments)
        findings += noticed
    tibia = segments[1] if len(segments) == 2 else None
    unworn_sites = tuple(each.site for each in unworn)
    return Trial(segments[0], tibia, span_s, tuple(findings), unworn_sites, bool(moved), turn_rad)


def _to_body_frame(
    sensor: Samples, span_s: Span, stated: frame.Direction | None, lean: Lean | None, findings: list[Finding]
) -> Segment:
    values = sensor.on_grid(span_s)
    up = _up(sensor, values[:, :3], findings)
    option = f"--{sensor.site}-forward"
    forward = None if stated is None else frame.parse_direction(stated, option)
    if lean is not None:
        forward = calibration.forward_from_lean(sensor, lean, up, forward, findings)
    elif forward is None:
        raise InputError(
            f"{sensor.source}: the {sensor.site} sensor's forward axis is not known. Quiet stance cannot show "
            f"it, and a wrong one reverses the Strategy Index. Give {option}=AXIS. {frame.how_to_find_forward(up)}"
        )
    elif abs(elevation_rad := frame.elevation_rad(forward, up)) > frame.STEEP_RAD:
        vertical = abs(elevation_rad) > VERTICAL_RAD
        findings.append(
            Finding(
                Severity.ERROR,
                "forward_axis_vertical" if vertical else "forward_axis_steep",
                f"The {sensor.site} sensor's forward axis, {frame.describe_direction(forward)}, points "
                f"{'up' if elevation_rad > 0 else 'down'}, {abs(math.degrees(elevation_rad)):.0f}° from the "
                f"horizontal, so it {'cannot' if vertical else 'may not'} show which way is forward.",
                f"Check {option}. {frame.how_to_find_forward(up)}",
            )
        )
        forward = None if vertical else forward
    axes = frame.body_axes(up, forward)
    # Computed transposed so that each column is contiguous, which the filters and sums prefer.
    acc, gyr = ((axes.T @ part.T).T if part.size else None for part in (values[:, :3], values[:, 3:]))
    assert acc is not None
    return Segment(sensor.site, sensor.source, acc, gyr, up, forward, round(sensor.rate_hz, 3))


def _up(sensor: Samples, acc_m_s2: Array, findings: list[Finding]) -> Array:
    reading = float(median(np.linalg.norm(acc_m_s2, axis=1)))
    error = abs(reading / GRAVITY_M_S2 - 1)
    mean = acc_m_s2.mean(axis=0)
    if error > GRAVITY_TOLERANCE or not mean.any():
        raise InputError(
            f"{sensor.source}: the acceleration is about {reading:.3g} m/s² in size, where a standing person's "
            'is 9.81. Export it with gravity (not "linear" or "free" acceleration), and check --acc-unit.'
        )
    if error > GRAVITY_WARNING:
        findings.append(
            Finding(
                Severity.WARNING,
                "gravity_off",
                f"The {sensor.site} sensor reads gravity as {reading:.2f} m/s², so the amount of sway may be "
                f"{100 * error:.0f} % out.",
                "Calibrate the accelerometer.",
            )
        )
    return np.asarray(mean / np.linalg.norm(mean))
