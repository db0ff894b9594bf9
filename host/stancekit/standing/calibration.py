"""Applies a calibration lean to a trial: the span it leaves, each sensor's heading, and doubts about it."""

import math
from dataclasses import replace

import numpy as np

from stancekit.arrays import Array
from stancekit.errors import InputError
from stancekit.findings import Finding, Severity
from stancekit.signals.runs import Span
from stancekit.standing import frame
from stancekit.standing.lean import Lean, find_lean
from stancekit.standing.options import Options
from stancekit.standing.timebase import ANALYSIS_RATE_HZ, Samples

MAX_LEAN_RATIO = 2.0
LEAN_DISAGREEMENT_RAD = math.radians(70)


def request_around_lean(sensors: list[Samples], options: Options) -> tuple[float | None, float | None]:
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


def find_leans(sensors: list[Samples], lean_s: Span, findings: list[Finding]) -> dict[str, Lean]:
    leans = {}
    for sensor in sensors:
        covered_s = max(lean_s[0], sensor.span_s[0]), min(lean_s[1], sensor.span_s[1])
        acc_m_s2 = sensor.on_grid(covered_s)[:, :3]
        leans[sensor.site] = find_lean(acc_m_s2, rate_hz=ANALYSIS_RATE_HZ, source=sensor.source)
    angles_deg = [math.degrees(lean.angle_rad) for lean in leans.values()]
    if max(angles_deg) > MAX_LEAN_RATIO * min(angles_deg):
        findings.append(
            Finding(
                Severity.ERROR,
                "lean_not_rigid",
                f"During --lean the trunk tilts {angles_deg[0]:.0f}° and the shank {angles_deg[1]:.0f}°, so the person "
                "bent at the hips or knees. One sensor may have tilted backward, which reverses the strategy.",
                "Repeat the lean with the body straight, or give the forward axes instead of --lean.",
            )
        )
    return leans


def forward_from_lean(sensor: Samples, lean: Lean, up: Array, stated: Array | None, findings: list[Finding]) -> Array:
    if abs(frame.elevation_rad(lean.forward, up)) > frame.STEEP_RAD:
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
