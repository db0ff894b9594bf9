"""The whole walking assessment, from a recording to a result."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from stancekit.arrays import Array
from stancekit.catalogue import walking as catalogue
from stancekit.catalogue.values import Values, in_catalogue_order, reasons
from stancekit.findings import Finding, Severity, worst_first
from stancekit.result import Result
from stancekit.standing.frame import describe_direction
from stancekit.walking import columns, export
from stancekit.walking.angles import Angles, mean_angles
from stancekit.walking.body import LEFT, RIGHT, length
from stancekit.walking.checks import height_findings
from stancekit.walking.gaps import LOWPASS_HZ
from stancekit.walking.inter_foot import BalanceIndex, balance_index, through_cycles
from stancekit.walking.options import GaitOptions
from stancekit.walking.placement import Placement, placement
from stancekit.walking.progression import steps
from stancekit.walking.recording import MarkerRecording
from stancekit.walking.roles import SIDES
from stancekit.walking.stability import margins
from stancekit.walking.targets import Targets
from stancekit.walking.trajectory import com_trajectory, mean_distances, trajectory_lengths
from stancekit.walking.trial import Trial, prepare_trial

NO_CYCLES = "There is no usable gait cycle."
NO_HEIGHT = "It needs the person's height (--height)."
_ALIKE = {
    "surface": "their surface",
    "events": "their events",
    "com_markers": "their CoM markers",
    "height_m": "the person's height",
}
_OBSTACLES = {
    catalogue.LENGTHS: NO_HEIGHT,
    catalogue.DISTANCES: "It needs a second condition: --versus FILE.",
    catalogue.PLACEMENT: "It needs the targets: --targets FILE.",
    catalogue.CYCLOGRAMS: "It needs the file's hip, knee and ankle angles, or knee and ankle markers, for a cycle.",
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


def analyze_walk(recording: MarkerRecording, options: GaitOptions, targets: Targets | None = None) -> GaitResult:
    """Everything that one recording can support."""
    trial = prepare_trial(recording, options)
    body, cycles, course = trial.body, trial.cycles, trial.course
    height_m = options.height_m or recording.height_m
    settings = _settings(recording, trial, options, height_m, targets)
    findings, values = list(trial.findings), columns.count_measures(cycles)
    index = balance_index(body.com, body.feet[LEFT], body.feet[RIGHT], foot_length_m=body.foot_length_m)
    obstacles = dict.fromkeys(catalogue.SECTIONS, NO_CYCLES)
    balance = trajectory_m = angles = placed = None

    if course is not None:
        obstacles = dict.fromkeys(catalogue.SECTIONS, columns.NO_CYCLE_ON_SIDE) | _OBSTACLES
        balance, margin = through_cycles(index, cycles), margins(body, cycles, course)
        side = SIDES.index(options.side)
        if side not in cycles.side:
            side = 1 - side
            observation = f"There is no {options.side} cycle, so the CoM loop is that of the {SIDES[side]} side."
            findings.append(Finding(Severity.INFO, "other_side", observation))
        trajectory_m = com_trajectory(body, cycles, course, side)
        leg_length_m, leg_source = _leg_length(recording, trial, options)
        values |= columns.balance_measures(balance, body.foot_length_m)
        values |= columns.step_measures(steps(body, cycles, course), cycles, course)
        values |= columns.excursion_measures(trajectory_m, leg_length_m)
        values |= columns.margin_measures(margin, cycles)
        if height_m is not None:
            values |= columns.height_scaled("length", trajectory_lengths(trajectory_m), height_m)
            findings += height_findings(body, height_m)
        if angles := mean_angles(body, cycles, course, trial.file_angles_deg):
            values |= columns.angle_measures(angles)
            obstacles[catalogue.CYCLOGRAMS] = columns.NO_CYCLE_ON_SIDE
        if targets is not None:
            placed, noticed = placement(
                trial, targets, start_s=options.target_start_s, origin_m=options.target_origin_m
            )
            findings += noticed
            values |= columns.placement_measures(placed) if placed else {}
            obstacles[catalogue.PLACEMENT] = "The steps do not follow the targets."
        settings |= {
            "surface": "treadmill" if course.on_treadmill else "overground",
            "side": SIDES[side],
            "leg_length_m": round(leg_length_m, 4),
            "leg_length_from": leg_source,
            "pendulum_length_m": round(margin.pendulum_m, 4),
            "foot_edge": margin.edge,
            "angles": angles.source if angles else None,
        }

    measures, unavailable = in_catalogue_order(reasons(obstacles) | values, catalogue.SECTIONS)
    return GaitResult(
        command="gait",
        settings=settings,
        measures=measures,
        unavailable=unavailable,
        findings=worst_first(findings),
        signals=export.signals(trial, index),
        extras={
            "curves": export.curves(cycles, balance, trajectory_m, angles),
            "cycle_list": export.cycle_list(trial, balance),
            "placements": export.placements(placed),
        },
        trial=trial,
        balance=balance,
        com_trajectory_m=trajectory_m,
        angles=angles,
        placement=placed,
    )


def compare_walks(result: GaitResult, versus: GaitResult) -> GaitResult:
    """`result` with the distances from its CoM loop to that of the same person in another condition."""
    name = Path(versus.settings["markers"]).name
    findings = [
        replace(each, code=f"versus_{each.code}", observation=f"In {name}: {each.observation}")
        for each in versus.findings
        if each.severity is not Severity.INFO
    ]
    first, second, height_m = result.com_trajectory_m, versus.com_trajectory_m, result.settings["height_m"]
    values: Values = {}
    if first is None or second is None:
        obstacle = "One of the two trials has no usable gait cycle."
    elif result.settings["side"] != versus.settings["side"]:
        obstacle = "The two CoM loops are of different sides. Try the other --side."
    else:
        obstacle = NO_HEIGHT
        values = columns.height_scaled("distance", mean_distances(first, second), height_m) if height_m else {}
        for key, words in _ALIKE.items():
            if len({result.settings[key], versus.settings[key]} - {None}) > 1:
                observation = (
                    f"The two trials differ in {words}: "
                    f"{result.settings[key]} here, and {versus.settings[key]} in {name}."
                )
                advice = "Part of the distance comes from that." + " Give --events zeni." * (key == "events")
                findings.append(Finding(Severity.WARNING, "versus_differs", observation, advice))
    values = reasons({catalogue.DISTANCES: obstacle}) | values
    measures, unavailable = in_catalogue_order(values, [catalogue.DISTANCES])
    other = {"settings": dict(versus.settings), "measures": dict(versus.measures), "curves": versus.extras["curves"]}
    return replace(
        result,
        settings={**result.settings, "versus": versus.settings["markers"]},
        measures={**result.measures, **measures},
        unavailable={key: why for key, why in result.unavailable.items() if key not in measures} | unavailable,
        findings=worst_first([*result.findings, *findings]),
        extras={**result.extras, "versus": other},
        versus=versus,
    )


def _leg_length(recording: MarkerRecording, trial: Trial, options: GaitOptions) -> tuple[float, str]:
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
