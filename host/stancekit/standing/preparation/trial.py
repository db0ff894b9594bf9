"""From recordings to a trial: one time base, the body frame, and everything the checks noticed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stancekit.model import directions
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import Recording
from stancekit.signals.runs import Span
from stancekit.standing.body.evidence import SensedBody
from stancekit.standing.checks import gyro, movement, noise, placement, sampling, strap
from stancekit.standing.options import Options
from stancekit.standing.preparation import mounting
from stancekit.standing.preparation.calibration import (
    Calibration,
    calibrate,
    heading_finding,
    level_forward,
    request_around,
)
from stancekit.standing.preparation.handling import examine_ends
from stancekit.standing.preparation.segment import Segment
from stancekit.standing.preparation.span import choose_span
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ, Samples, usable_samples


@dataclass(frozen=True, eq=False)
class Trial:
    """Body-frame signals over `span_s`, which counts from the first sample of the recordings.

    `calibration` is the movement that gave the forward axes, if any did.
    """

    sacrum: Segment
    tibia: Segment | None
    span_s: Span
    findings: tuple[Finding, ...]
    unworn_sites: tuple[str, ...]
    feet_moved: bool
    calibration: Calibration | None

    @property
    def segments(self) -> list[Segment]:
        return [self.sacrum] if self.tibia is None else [self.sacrum, self.tibia]

    @property
    def duration_s(self) -> float:
        return self.sacrum.duration_s

    @property
    def time_s(self) -> Array:
        return self.span_s[0] + np.arange(len(self.sacrum.acc_m_s2)) / ANALYSIS_RATE_HZ


def prepare_trial(recordings: Mapping[str, Recording], options: Options, *, trim: bool) -> Trial:
    """Align and check the recordings, keyed `sacrum` and optionally `tibia`. `trim` leaves out handling at the ends."""
    sensors, findings = usable_samples(recordings)
    findings += [finding for recording in recordings.values() for finding in recording.findings]
    span_s, noticed = choose_span(sensors, *request_around(sensors, options))
    stated = [_stated_forward(each.site, recordings, options) for each in sensors]
    calibration = options.calibration and calibrate(sensors, *options.calibration)
    if calibration and calibration.exchanged:
        sensors = [replace(sensor, site=other.site) for sensor, other in zip(sensors[::-1], sensors, strict=True)]
        stated = [None, None]

    rows = [sensor.on_grid(span_s) for sensor in sensors]
    ends = examine_ends(sensors, rows, span_s[0], trim=trim)
    first, last = ends.handled
    span_s = span_s[0] + first / ANALYSIS_RATE_HZ, span_s[1] - last / ANALYSIS_RATE_HZ
    findings += noticed + (calibration.findings if calibration else [])

    segments, unworn_sites = [], []
    for sensor, values, forward in zip(sensors, rows, stated, strict=True):
        values = values[first : len(values) - last]
        up = mounting.find_up(sensor, values[:, :3], findings)
        if calibration:
            forward = level_forward(sensor, calibration, up)
        else:
            forward = mounting.usable_forward(sensor, forward, up, findings, is_needed=len(sensors) == 2)
        segment, is_worn, noticed = checked_segment(sensor, span_s, values, up, forward)
        findings += noticed + (noise.motionless_stretch(segment, span_s[0]) if is_worn else [noise.not_worn(segment)])
        segments.append(segment)
        unworn_sites += [] if is_worn else [sensor.site]

    moved = movement.check(segments, span_s, ends.carried_s)
    findings += moved or [finding for segment in segments for finding in strap.check(segment, span_s[0])]
    findings += [each for each in ends.findings(span_s) if not moved or each.severity is Severity.INFO]
    if len(segments) == 2:
        findings += placement.same_recording(*segments)
        if calibration and calibration.kind == "bow":
            segments[1] = _facing_like_the_sacrum(segments[0], segments[1], stated[1], options)
    for segment, forward in zip(segments, stated, strict=True):
        if calibration and segment.forward is not None:
            findings.append(heading_finding(calibration.kind, segment.site, segment.forward, segment.up, forward))
    tibia = segments[1] if len(segments) == 2 else None
    return Trial(segments[0], tibia, span_s, tuple(findings), tuple(unworn_sites), bool(moved), calibration)


def checked_segment(
    sensor: Samples, span_s: Span, values: Array, up: Array, forward: Array | None
) -> tuple[Segment, bool, list[Finding]]:
    """A sensor's rows in the body frame with its gyroscope kept, converted or dropped, and whether it was worn."""
    findings = sampling.check(sensor, span_s)
    is_stuck = any(finding.code == "gyro_stuck" for finding in findings)
    segment = Segment.of(sensor, values[:, :3] if is_stuck else values, up, forward)
    if noise.is_motionless(segment):
        return segment, False, findings
    segment, noticed = gyro.check(segment)
    return segment, True, findings + noticed


def _stated_forward(site: str, recordings: Mapping[str, Recording], options: Options) -> Array | None:
    stated = options.forward(site)
    stated = recordings[site].forward if stated is None else stated
    return None if stated is None else directions.parse_direction(stated, f"--{site}-forward")


def _facing_like_the_sacrum(sacrum: Segment, tibia: Segment, stated: Array | None, options: Options) -> Segment:
    """A bow gives only the line along which the shin rocks. Its front is told by the sway, or else by the user."""
    assert tibia.forward is not None
    faces = placement.facing(SensedBody(sacrum, tibia, options.body_or_usual))
    if faces == "unknown" and stated is None:
        raise InputError(
            f"{tibia.source}: the bow shows that the shin faces either {directions.nearest_axis(tibia.forward)} or "
            f"{directions.nearest_axis(-tibia.forward)}, and the sway does not tell which. Give that axis as "
            "--tibia-forward too, or use a few steps and --steps."
        )
    is_reversed = faces == "opposite" or (faces == "unknown" and stated is not None and stated @ tibia.forward < 0)
    return tibia.reversed() if is_reversed else tibia
