"""The whole walking assessment, from a recording to a result."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.catalogue import walking as catalogue
from stancekit.model.catalogue.values import Values, in_catalogue_order, reasons
from stancekit.model.directions import describe_direction
from stancekit.model.findings import Finding, Severity, worst_first
from stancekit.model.marker_recording import MarkerRecording
from stancekit.model.result import Result
from stancekit.model.targets import Targets
from stancekit.walking import columns, export
from stancekit.walking.angles import Angles, mean_angles
from stancekit.walking.body import LEFT, RIGHT, length
from stancekit.walking.checks import height_findings
from stancekit.walking.cycles import Cycles
from stancekit.walking.gaps import LOWPASS_HZ
from stancekit.walking.inter_foot import BalanceIndex, balance_index, through_cycles
from stancekit.walking.options import GaitOptions
from stancekit.walking.placement import Placement, placement
from stancekit.walking.progression import Progression, steps
from stancekit.walking.roles import SIDES
from stancekit.walking.stability import margins
from stancekit.walking.trajectory import com_trajectory, trajectory_lengths
from stancekit.walking.trial import Trial, prepare_trial

NO_CYCLES = "There is no usable gait cycle."
NO_HEIGHT = "It needs the person's height (--height)."
NO_ANGLES = "It needs the file's hip, knee and ankle angles, or knee and ankle markers, for a cycle."
OFF_TARGET = "The steps do not follow the targets."
_OBSTACLES = {
    catalogue.LENGTHS: NO_HEIGHT,
    catalogue.DISTANCES: "It needs a second condition: --versus FILE.",
    catalogue.PLACEMENT: "It needs the targets: --targets FILE.",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class GaitResult(Result):
    """A `Result` with the typed parts behind its measures. A part is None where it cannot be computed."""

    trial: Trial = field(repr=False)
    balance: BalanceIndex | None = field(repr=False)
    com_trajectory_m: Array | None = field(repr=False)
    angles: Angles | None = field(repr=False)
    placement: Placement | None = field(repr=False)
    versus: "GaitResult | None" = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class _Found:
    """What a trial's cycles give. Without a cycle there are only the reasons, in `values`."""

    values: Values
    findings: list[Finding] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    balance: BalanceIndex | None = None
    trajectory_m: Array | None = None
    angles: Angles | None = None
    placement: Placement | None = None


def analyze_walk(recording: MarkerRecording, options: GaitOptions, targets: Targets | None = None) -> GaitResult:
    """Everything that one recording can support."""
    trial = prepare_trial(recording, options)
    body, cycles = trial.body, trial.cycles
    height_m = options.height_m or recording.height_m
    index = balance_index(body.com, body.feet[LEFT], body.feet[RIGHT], foot_length_m=body.foot_length_m)
    found = _Found(reasons(dict.fromkeys(catalogue.SECTIONS, NO_CYCLES)))
    if trial.course is not None:
        found = _measure(recording, trial, trial.course, index, options, height_m)
        if targets is not None:
            found = _with_placement(found, trial, targets, options)

    measures, unavailable = in_catalogue_order(found.values | columns.count_measures(cycles), catalogue.SECTIONS)
    return GaitResult(
        command="gait",
        settings=_settings(recording, trial, options, height_m, targets) | found.settings,
        measures=measures,
        unavailable=unavailable,
        findings=worst_first([*trial.findings, *found.findings]),
        signals=export.signals(trial, index),
        extras={
            "curves": export.curves(cycles, found.balance, found.trajectory_m, found.angles),
            "cycle_list": export.cycle_list(trial, found.balance),
            "placements": export.placements(found.placement),
        },
        trial=trial,
        balance=found.balance,
        com_trajectory_m=found.trajectory_m,
        angles=found.angles,
        placement=found.placement,
    )


def _measure(
    recording: MarkerRecording,
    trial: Trial,
    course: Progression,
    index: Array,
    options: GaitOptions,
    height_m: float | None,
) -> _Found:
    body, cycles = trial.body, trial.cycles
    side, findings = _loop_side(cycles, options.side)
    balance, margin = through_cycles(index, cycles), margins(body, cycles, course)
    trajectory_m = com_trajectory(body, cycles, course, side)
    angles = mean_angles(body, cycles, course, trial.file_angles_deg)
    leg_length_m, leg_source = _leg_length(recording, trial, options)

    values = reasons(dict.fromkeys(catalogue.SECTIONS, columns.NO_CYCLE_ON_SIDE) | _OBSTACLES)
    values |= columns.balance_measures(balance, body.foot_length_m)
    values |= columns.step_measures(steps(body, cycles, course), cycles, course)
    values |= columns.excursion_measures(trajectory_m, leg_length_m)
    values |= columns.margin_measures(margin, cycles)
    values |= columns.angle_measures(angles) if angles else reasons({catalogue.CYCLOGRAMS: NO_ANGLES})
    if height_m is not None:
        values |= columns.height_scaled("length", trajectory_lengths(trajectory_m), height_m)
        findings += height_findings(body, height_m)
    settings = {
        "surface": "treadmill" if course.on_treadmill else "overground",
        "side": SIDES[side],
        "leg_length_m": round(leg_length_m, 4),
        "leg_length_from": leg_source,
        "pendulum_length_m": round(margin.pendulum_m, 4),
        "foot_edge": margin.edge,
        "angles": angles.source if angles else None,
    }
    return _Found(values, findings, settings, balance, trajectory_m, angles)


def _with_placement(found: _Found, trial: Trial, targets: Targets, options: GaitOptions) -> _Found:
    placed, findings = placement(trial, targets, start_s=options.target_start_s, origin_m=options.target_origin_m)
    findings = [*targets.findings, *findings]
    values = columns.placement_measures(placed) if placed else reasons({catalogue.PLACEMENT: OFF_TARGET})
    return replace(found, values=found.values | values, findings=found.findings + findings, placement=placed)


def _loop_side(cycles: Cycles, wanted: str) -> tuple[int, list[Finding]]:
    side = SIDES.index(wanted)
    if side in cycles.side:
        return side, []
    observation = f"There is no {wanted} cycle, so the CoM loop is that of the {SIDES[1 - side]} side."
    return 1 - side, [Finding(Severity.INFO, "other_side", observation)]


def _leg_length(recording: MarkerRecording, trial: Trial, options: GaitOptions) -> tuple[float, str]:
    """The length in metres, and where it comes from."""
    if stated_m := options.leg_length_m or recording.leg_length_m:
        return stated_m, "given" if options.leg_length_m else "file"
    pairs, cycles = trial.body.pairs, trial.cycles
    for part in ("ankle", "heel"):
        if part in pairs:
            lengths_m = length(
                cycles.own(pairs["asis"], cycles.mid_stance) - cycles.own(pairs[part], cycles.mid_stance)
            )
            if np.isfinite(lengths_m).any():
                break
    return float(np.nanmedian(lengths_m)), f"ASIS to {part}"


def _settings(
    recording: MarkerRecording, trial: Trial, options: GaitOptions, height_m: float | None, targets: Targets | None
) -> dict[str, Any]:
    roles = trial.roles

    def both(part: str) -> list[str]:
        return [roles.name(f"{side}_{part}") for side in SIDES]

    pelvis = both("asis") + (both("psis") if roles.has_pair("psis") else [roles.name("sacrum")])
    return {
        "markers": recording.source,
        "subject": roles.prefix[:-1] or None,
        "rate_hz": recording.rate_hz,
        "unit": trial.laboratory.unit,
        "up": describe_direction(trial.laboratory.up),
        "mirrored": trial.laboratory.mirrored,
        "start_s": round(trial.start_s, 6),
        "end_s": round(trial.start_s + (len(trial.body.seen) - 1) / recording.rate_hz, 6),
        "clock_origin_s": round(recording.start_s, 6),
        "lowpass_hz": LOWPASS_HZ,
        "com": options.com,
        "com_markers": roles.name("com") if options.com == "model" else ", ".join(pelvis),
        "toe": roles.toe,
        "toe_markers": ", ".join(both("toe")),
        "heel_markers": ", ".join(both("heel")),
        "events": trial.event_source,
        "height_m": None if height_m is None else float(height_m),
        "height_from": None if height_m is None else "given" if options.height_m else "file",
        **dict.fromkeys(("surface", "side", "leg_length_m", "leg_length_from", "pendulum_length_m", "foot_edge")),
        "angles": None,
        "versus": None,
        "targets": targets.source if targets else None,
        "target_start_s": float(options.target_start_s) if targets else None,
        "target_origin_m": [float(each) for each in options.target_origin_m] if targets else None,
    }
