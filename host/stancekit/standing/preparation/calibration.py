"""Applies a lean, a bow or a few steps to a trial: the span it leaves, each sensor's heading, and doubts about it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stancekit.model import directions
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.signals.runs import Span
from stancekit.standing.options import Options
from stancekit.standing.preparation import headings
from stancekit.standing.preparation.timebase import Samples

MAX_LEAN_RATIO = 2.0
SWAPPED_RATIO = 1.5
DISAGREEMENT_RAD = math.radians(70)
MAX_TURN_RAD_S = 15.0  # nothing turns faster in walking, so larger numbers are in deg/s
_MOVEMENTS = {"lean": "The lean shows", "bow": "The bow shows", "steps": "The steps show"}


@dataclass(frozen=True, eq=False)
class Calibration:
    """`forwards` are by site, after the sensors have been `exchanged` if they had to be.

    After a bow, the tibia's direction may still point backward: the trial's own sway must tell.
    """

    kind: str
    forwards: Mapping[str, Array]
    exchanged: bool
    findings: list[Finding]


def request_around(sensors: list[Samples], options: Options) -> tuple[float | None, float | None]:
    """The requested start and end, narrowed to the longer side of the calibration."""
    start_s, end_s = options.start_s, options.end_s
    if options.calibration is None:
        return start_s, end_s
    kind, (from_s, to_s) = options.calibration
    for sensor in sensors:
        first_s, last_s = sensor.span_s
        if len(sensor.during((from_s, to_s)).time_s) < 0.8 * (to_s - from_s) * sensor.rate_hz:
            raise InputError(
                f"{sensor.source}: too few samples lie in --{kind} {from_s:g}:{to_s:g}. "
                f"Counted from the first sample, it covers {first_s:.2f}-{last_s:.2f} s."
            )
    last_s = min(sensor.span_s[1] for sensor in sensors) if end_s is None else end_s
    if last_s - to_s >= from_s - (start_s or 0):
        return max(start_s or 0, to_s), end_s
    return start_s, min(last_s, from_s)


def calibrate(sensors: list[Samples], kind: str, span_s: Span) -> Calibration:
    """`sensors` holds the sacrum's first, as the user gave them."""
    rows = [each.on_grid((max(span_s[0], each.span_s[0]), min(span_s[1], each.span_s[1]))) for each in sensors]
    sources = [each.source for each in sensors]
    return {"lean": _by_lean, "bow": _by_bow, "steps": _by_steps}[kind](rows, sources)


def _by_lean(rows: list[Array], sources: list[str]) -> Calibration:
    tilts = [headings.tilt(each[:, :3]) for each in rows]
    forwards = [
        headings.forward_by_tilt(each, headings.MIN_LEAN_RAD, source, "--lean")
        for each, source in zip(tilts, sources, strict=True)
    ]
    observation = "The person is still leaning when --lean ends, so their return may be counted as sway."
    advice = "Make --lean include the return to upright, or set --start after it."
    findings = [Finding(Severity.WARNING, "lean_unfinished", observation, advice)] * any(not t.returned for t in tilts)
    angles_deg = [math.degrees(each.angle_rad) for each in tilts]
    if max(angles_deg) > MAX_LEAN_RATIO * min(angles_deg):
        observation = (
            f"During --lean the trunk tilts {angles_deg[0]:.0f}° and the shank {angles_deg[1]:.0f}°, so the person "
            "bent at the hips or knees. One sensor may have tilted backward, which reverses the strategy."
        )
        advice = "Repeat the lean with the body straight, or give that span as --bow instead."
        findings.append(Finding(Severity.ERROR, "lean_not_rigid", observation, advice))
    return _calibration("lean", forwards, False, findings)


def _by_bow(rows: list[Array], sources: list[str]) -> Calibration:
    if all(len(headings.footfalls(each[:, :3])) > headings.MIN_FOOTFALLS for each in rows):
        raise InputError(f"{sources[0]}: the person seems to walk during --bow. Give that span as --steps instead.")
    tilts = [headings.tilt(each[:, :3]) for each in rows]
    exchanged = tilts[-1].angle_rad > max(SWAPPED_RATIO * tilts[0].angle_rad, headings.MIN_BOW_RAD)
    if exchanged:
        rows, sources, tilts = rows[::-1], sources[::-1], tilts[::-1]
    forwards = [headings.forward_by_tilt(tilts[0], headings.MIN_BOW_RAD, sources[0], "--bow")]
    forwards += [headings.rocking_line(each, sources[1]) for each in rows[1:]]
    if not tilts[0].returned:  # a span that starts in mid-bow would take the way back for forward
        raise InputError(f"{sources[0]}: --bow must start and end with the person upright. Check the times.")
    return _calibration("bow", forwards, exchanged, [])


def _by_steps(rows: list[Array], sources: list[str]) -> Calibration:
    for values, source in zip(rows, sources, strict=True):
        if values.shape[1] == 3:
            raise InputError(f"{source}: --steps needs the gyroscope. Without one, use --lean or --bow.")
    rows = [
        np.hstack([each[:, :3], np.radians(each[:, 3:])])
        if headings.fastest_turn_rad_s(each) > MAX_TURN_RAD_S
        else each
        for each in rows
    ]
    turns_rad_s = [headings.fastest_turn_rad_s(each) for each in rows]
    exchanged = turns_rad_s[0] > SWAPPED_RATIO * turns_rad_s[-1]
    if exchanged:
        rows, sources = rows[::-1], sources[::-1]
    shins = [headings.forward_by_swing(each, sources[1]) for each in rows[1:]]
    return _calibration("steps", [headings.forward_by_travel(rows[0], sources[0]), *shins], exchanged, [])


def _calibration(kind: str, forwards: list[Array], exchanged: bool, findings: list[Finding]) -> Calibration:
    if exchanged:
        observation = (
            f"{_MOVEMENTS[kind]} that the two sensors were swapped: the one given as the sacrum's was on the shin. "
            "They were exchanged for this analysis."
        )
        advice = "Give the sacrum's file first, and check the person's other trials."
        findings.append(Finding(Severity.WARNING, "sensors_swapped", observation, advice))
    return Calibration(kind, dict(zip(("sacrum", "tibia"), forwards, strict=False)), exchanged, findings)


def level_forward(sensor: Samples, calibration: Calibration, up: Array) -> Array:
    """The calibration's direction, made horizontal for the posture of the trial."""
    found = calibration.forwards[sensor.site]
    if abs(directions.elevation_rad(found, up)) > directions.STEEP_RAD:
        raise InputError(
            f"{sensor.source}: the sensor's position during --{calibration.kind} is not the one it has in the trial."
        )
    return np.asarray(directions.body_axes(up, found)[:, 0])


def heading_finding(kind: str, site: str, forward: Array, up: Array, stated: Array | None) -> Finding:
    nearest = directions.parse_direction(directions.nearest_axis(forward), "") if stated is None else stated
    heading_rad = math.atan2(nearest @ np.cross(up, forward), nearest @ forward)
    found = Finding(
        Severity.INFO,
        "lean_calibration",
        f"{_MOVEMENTS[kind]} that the {site} sensor's {directions.describe_direction(nearest)} axis faces "
        f"{abs(math.degrees(heading_rad)):.0f}° {'left' if heading_rad > 0 else 'right'} of straight ahead.",
        f"While it stays in place, other trials can use --{site}-forward={directions.describe_direction(forward)}.",
    )
    if abs(heading_rad) <= DISAGREEMENT_RAD:
        return found
    advice = f"--{kind} was used. Check the stated axis, and that the span starts upright and moves forward."
    return replace(found, severity=Severity.WARNING, code="lean_disagrees", advice=advice)
