"""From recordings to a trial: one time base, the body frame, and everything the checks noticed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stancekit.arrays import Array
from stancekit.errors import InputError
from stancekit.findings import Finding, Severity
from stancekit.recording import GRAVITY_M_S2, Recording
from stancekit.signals.runs import Span
from stancekit.standing import frame
from stancekit.standing.checks import clipping, gyro, movement, noise, placement
from stancekit.standing.lean import find_lean
from stancekit.standing.options import Options
from stancekit.standing.segment import Segment
from stancekit.standing.timebase import ANALYSIS_RATE_HZ, Samples, choose_span, sampling_findings, usable_samples

GRAVITY_TOLERANCE = 0.25
GRAVITY_WARNING = 0.06  # beyond the offset and gain errors of an uncalibrated sensor
STEEP_RAD = math.radians(45)
VERTICAL_RAD = math.radians(55)  # the axis nearest to forward can never rise more than 54.7°
LEAN_DISAGREEMENT_RAD = math.radians(70)


@dataclass(frozen=True, eq=False)
class Trial:
    """Body-frame signals over `span_s`, which counts from the first sample of the recordings."""

    sacrum: Segment
    tibia: Segment | None
    span_s: Span
    findings: tuple[Finding, ...]
    unworn_sites: tuple[str, ...]
    feet_moved: bool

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
    span_s, noticed = choose_span(sensors, *_request_around_lean(sensors, options))
    findings += noticed

    segments = []
    for sensor in sensors:
        findings += sampling_findings(sensor, span_s) + clipping.check(sensor.during(span_s))
        stated = options.forward(sensor.site)
        stated = recordings[sensor.site].forward if stated is None else stated
        segments.append(_to_body_frame(sensor, span_s, stated, options.lean_s, findings))

    unworn = [segment for segment in segments if noise.is_motionless(segment)]
    findings += [noise.not_worn(segment) for segment in unworn]
    for index, segment in enumerate(segments):
        if segment not in unworn:
            segments[index], noticed = gyro.check(segment)
            findings += noticed
    moved = movement.check(segments, span_s)
    findings += moved
    if len(segments) == 2 and not unworn and not moved:
        findings += placement.check(*segments)
    tibia = segments[1] if len(segments) == 2 else None
    return Trial(segments[0], tibia, span_s, tuple(findings), tuple(each.site for each in unworn), bool(moved))


def _request_around_lean(sensors: list[Samples], options: Options) -> tuple[float | None, float | None]:
    """The requested start and end, narrowed to the longer side of the calibration lean."""
    start_s, end_s = options.start_s, options.end_s
    if options.lean_s is None:
        return start_s, end_s
    lean_start_s, lean_end_s = options.lean_s
    for sensor in sensors:
        first_s, last_s = sensor.span_s
        if len(sensor.during(options.lean_s).time_s) < 0.8 * (lean_end_s - lean_start_s) * sensor.rate_hz:
            raise InputError(
                f"{sensor.source}: too few samples lie in --lean {lean_start_s:g}:{lean_end_s:g}. "
                f"Counted from the first sample, it covers {first_s:.2f}-{last_s:.2f} s."
            )
    last_s = min(sensor.span_s[1] for sensor in sensors) if end_s is None else end_s
    if last_s - lean_end_s >= lean_start_s - (start_s or 0):
        return max(start_s or 0, lean_end_s), end_s
    return start_s, min(last_s, lean_start_s)


def _to_body_frame(
    sensor: Samples, span_s: Span, stated: frame.Direction | None, lean_s: Span | None, findings: list[Finding]
) -> Segment:
    values = sensor.on_grid(span_s)
    up = _up(sensor, values[:, :3], findings)
    option = f"--{sensor.site}-forward"
    forward = None if stated is None else frame.parse_direction(stated, option)
    if lean_s is not None:
        forward = _forward_from_lean(sensor, lean_s, up, forward, findings)
    elif forward is None:
        raise InputError(
            f"{sensor.source}: the {sensor.site} sensor's forward axis is not known. Quiet stance cannot show "
            f"it, and a wrong one reverses the Strategy Index. Give {option}=AXIS. {frame.how_to_find_forward(up)}"
        )
    elif abs(elevation_rad := frame.elevation_rad(forward, up)) > STEEP_RAD:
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
    reading = float(np.median(np.linalg.norm(acc_m_s2, axis=1)))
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


def _forward_from_lean(
    sensor: Samples, lean_s: Span, up: Array, stated: Array | None, findings: list[Finding]
) -> Array:
    covered_s = max(lean_s[0], sensor.span_s[0]), min(lean_s[1], sensor.span_s[1])
    lean = find_lean(sensor.on_grid(covered_s)[:, :3], rate_hz=ANALYSIS_RATE_HZ, source=sensor.source)
    if abs(frame.elevation_rad(lean.forward, up)) > STEEP_RAD:
        raise InputError(f"{sensor.source}: the sensor's position during --lean is not the one it has in the trial.")
    forward, left, _ = frame.body_axes(up, lean.forward).T
    nearest = frame.parse_direction(frame.nearest_axis(forward), "") if stated is None else stated
    heading_rad = math.atan2(nearest @ left, nearest @ forward)
    found = Finding(
        Severity.INFO,
        "lean_calibration",
        f"A lean of {math.degrees(lean.angle_rad):.1f}° shows that the {sensor.site} sensor's "
        f"{frame.describe_direction(nearest)} axis faces {abs(math.degrees(heading_rad)):.0f}° "
        f"{'left' if heading_rad > 0 else 'right'} of straight ahead.",
        f"While it stays in place, other trials can use --{sensor.site}-forward={frame.describe_direction(forward)}.",
    )
    if abs(heading_rad) > LEAN_DISAGREEMENT_RAD:
        advice = "The lean was used. Check the stated axis, and that the span starts upright and leans forward."
        found = replace(found, severity=Severity.WARNING, code="lean_disagrees", advice=advice)
    findings.append(found)
    if not lean.returned:
        findings.append(
            Finding(
                Severity.WARNING,
                "lean_unfinished",
                "The person is still leaning when --lean ends, so their return may be counted as sway.",
                "Make --lean include the return to upright, or set --start after it.",
            )
        )
    return np.asarray(forward)
