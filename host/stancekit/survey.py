"""What a file holds: a description of each recording in it, from a sensor, a force plate or motion capture."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from stancekit.model.arrays import Array, Mask
from stancekit.model.directions import nearest_axis
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.marker_recording import MarkerRecording
from stancekit.model.phrases import counted, some
from stancekit.model.plate_recording import PlateRecording
from stancekit.model.sensor_recording import GRAVITY_M_S2, Recording, is_gap, mean_rate_hz
from stancekit.plate.stance import find_stance
from stancekit.signals.runs import Span, runs
from stancekit.standing.checks.noise import is_motionless
from stancekit.standing.preparation.mounting import GRAVITY_TOLERANCE
from stancekit.standing.preparation.segment import Segment
from stancekit.standing.preparation.stretches import quiet_stretches
from stancekit.standing.preparation.timebase import MAX_TRIAL_S, MIN_TRIAL_S, Samples, usable_samples
from stancekit.version import __version__

INSPECTION_FORMAT = 1
WINDOW_S = 10.0


@dataclass(frozen=True, kw_only=True)
class Survey:
    """Times count from the first sample. `gaps_s` are skipped or empty rows; `motionless_s` show only noise.

    `quiet_s` are the stretches in which a sensor's wearer kept still for long enough to make a trial. `columns` has
    a table's column names, each with what it was taken for, or with nothing.
    """

    label: str
    file_format: str
    samples: int
    rate_hz: float
    duration_s: float
    units: dict[str, str]
    gaps_s: list[Span]
    findings: tuple[Finding, ...]
    up: str | None = None
    forward: str | None = None
    clock: str | None = None
    motionless_s: tuple[Span, ...] = ()
    quiet_s: tuple[Span, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Inspection:
    """`sensors` has None for one that cannot be read, with the reason in `findings`.

    `command` is the one to try, and `notes` say what to put in it.
    """

    path: str
    sensors: Sequence[Survey | None]
    command: str
    notes: Sequence[str] = ()
    findings: Sequence[Finding] = ()

    @property
    def file_format(self) -> str:
        return ", ".join(dict.fromkeys(each.file_format for each in self.sensors if each))

    def to_json(self) -> str:
        def listed(findings: Sequence[Finding]) -> list[dict[str, str]]:
            return [{"severity": each.severity.value, "code": each.code, "message": each.message} for each in findings]

        described = {
            "version": __version__,
            "format": INSPECTION_FORMAT,
            "file": self.path,
            "file_format": self.file_format,
            "sensors": [each and asdict(each) | {"findings": listed(each.findings)} for each in self.sensors],
            "findings": listed(self.findings),
            "try": self.command,
            "notes": list(self.notes),
        }
        return json.dumps(described, indent=2, allow_nan=False)


def survey_sensor(recording: Recording) -> Survey:
    acc, origin = recording.acc_m_s2, recording.origin
    assert origin is not None
    present = _has_values(acc)
    duration_s = _duration_s(recording.time_s)
    findings, motionless_s, quiet_s = list(recording.findings), list[Span](), list[Span]()
    size_m_s2 = float(np.median(np.linalg.norm(acc[present], axis=1))) if present.any() else 0.0
    has_gravity = abs(size_m_s2 / GRAVITY_M_S2 - 1) <= GRAVITY_TOLERANCE
    if not has_gravity:
        findings.append(_no_gravity(size_m_s2))
    if duration_s < MIN_TRIAL_S - 1e-6:
        findings.append(_too_short(duration_s))
    elif has_gravity:
        try:
            samples = usable_samples({"sensor": recording})[0][0]
            motionless_s = _motionless_spans(samples)
            quiet_s = quiet_stretches(samples, motionless_s)
        except InputError as error:
            findings.append(Finding(Severity.ERROR, "unusable", str(error)))
    if motionless_s:
        findings.append(_not_worn(motionless_s, duration_s))
    return Survey(
        label=origin.label,
        file_format=origin.file_format,
        samples=len(acc),
        rate_hz=recording.rate_hz,
        duration_s=duration_s,
        units={"accelerometer": origin.acc_unit} | ({"gyroscope": origin.gyro_unit} if origin.gyro_unit else {}),
        gaps_s=_gaps_s(recording.time_s, present),
        findings=tuple(findings),
        up=nearest_axis(np.median(acc[present], axis=0)) if has_gravity else None,
        forward=recording.forward,
        clock=recording.clock.kind,
        motionless_s=tuple(motionless_s),
        quiet_s=tuple(quiet_s),
        columns=origin.columns,
    )


def survey_plate(plate: PlateRecording) -> Survey:
    try:
        findings = find_stance(plate).findings
    except InputError as error:
        findings = (Finding(Severity.ERROR, "unusable", str(error)),)
    return Survey(
        label="force plate",
        file_format=plate.file_format,
        samples=len(plate.time_s),
        rate_hz=mean_rate_hz(plate.time_s),
        duration_s=_duration_s(plate.time_s),
        units={"COP": plate.cop_unit},
        gaps_s=_gaps_s(plate.time_s, _has_values(plate.cop_m)),
        findings=(*plate.findings, *findings),
        forward=plate.axes.forward if plate.axes.forward_stated else None,
        columns=plate.columns,
    )


def survey_markers(markers: MarkerRecording) -> Survey:
    """A gap is a stretch in which no marker is seen."""
    seen = np.any([_has_values(points) for points in markers.points.values()], axis=0)
    return Survey(
        label=counted(len(markers.points), "marker"),
        file_format="motion capture",
        samples=markers.frames,
        rate_hz=markers.rate_hz,
        duration_s=markers.frames / markers.rate_hz,
        units={"markers": markers.unit or "not stated"},
        gaps_s=_gaps_s(np.arange(markers.frames) / markers.rate_hz, seen) if markers.frames > 1 else [],
        findings=markers.findings,
    )


def _no_gravity(size_m_s2: float) -> Finding:
    observation = f"The acceleration is about {size_m_s2:.3g} m/s² in size, where a standing person's is 9.81."
    return Finding(Severity.ERROR, "no_gravity", observation, "Export it with gravity, or give --acc-unit.")


def _too_short(duration_s: float) -> Finding:
    observation = f"The recording lasts {duration_s:.2f} s, too short to analyse: a trial needs {MIN_TRIAL_S:g} s."
    return Finding(Severity.ERROR, "too_short", observation, "Record 60 s.")


def _not_worn(motionless_s: list[Span], duration_s: float) -> Finding:
    spans = some(f"{start_s:.0f}-{end_s:.0f} s" for start_s, end_s in motionless_s)
    observation = f"There is no sway, only noise, during {spans}, so the sensor seems not to have been worn."
    if sum(end_s - start_s for start_s, end_s in motionless_s) > duration_s - WINDOW_S:
        return Finding(Severity.ERROR, "not_worn", observation, "Check that this is the right file and sensor.")
    return Finding(
        Severity.WARNING, "not_worn", observation, "Choose a stretch in which it was, with --start and --end."
    )


def _has_values(rows: Array) -> Mask:
    return np.asarray(np.isfinite(rows).all(axis=1) & rows.any(axis=1))


def _duration_s(time_s: Array) -> float:
    return float(time_s[-1] - time_s[0]) + 1 / mean_rate_hz(time_s)


def _gaps_s(time_s: Array, present: Mask) -> list[Span]:
    time_s, step_s = time_s - time_s[0], 1 / mean_rate_hz(time_s)
    skipped = [(time_s[row] + step_s, time_s[row + 1]) for row in np.flatnonzero(is_gap(np.diff(time_s)))]
    empty = [(time_s[first], time_s[last - 1] + step_s) for first, last in runs(~present)]
    return sorted((round(float(start_s), 6), round(float(end_s), 6)) for start_s, end_s in skipped + empty)


def _motionless_spans(sensor: Samples) -> list[Span]:
    """By the analysis's own test, window by window."""
    first_s, last_s = sensor.span_s
    window_s = min(WINDOW_S, last_s - first_s)
    if window_s < MIN_TRIAL_S - 1e-6:
        return []
    starts_s = first_s + window_s * np.arange(int(min(last_s - first_s, MAX_TRIAL_S) / window_s + 1e-6))
    still = np.array([_is_still(sensor.during((each, each + window_s)), window_s) for each in starts_s])
    return [
        (round(float(starts_s[first]), 2), round(float(starts_s[last - 1] + window_s), 2))
        for first, last in runs(still)
    ]


def _is_still(window: Samples, window_s: float) -> bool:
    if len(window.time_s) < 0.9 * window_s * window.rate_hz:
        return False
    acc_m_s2 = window.on_grid(window.span_s)[:, :3]
    if not (size := np.linalg.norm(mean := acc_m_s2.mean(axis=0))):
        return False
    return is_motionless(Segment.of(window, acc_m_s2, mean / size, None))
