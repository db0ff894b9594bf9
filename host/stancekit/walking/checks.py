"""What to tell the user about a trial's markers and cycles."""

from collections.abc import Iterable, Mapping

import numpy as np

from stancekit.model.arrays import Array, Mask
from stancekit.model.findings import Finding, Severity
from stancekit.model.phrases import counted
from stancekit.signals.runs import runs
from stancekit.walking.body import LEFT, RIGHT, Body, dot, length, middle
from stancekit.walking.cycles import MAX_TURN_DEG, Cycles, at, ground_velocity, pelvis_velocity
from stancekit.walking.gaps import MAX_GAP_S
from stancekit.walking.progression import Progression

FEW_CYCLES = 4
MANY_LEFT_OUT = 0.25
MANY_STRAYS = 0.03  # of the frames with every marker
MAX_SIDE_RATIO = 1.2
MAX_SPANS_LISTED = 4
STATIC_RANGE_M = 0.03
MAX_SLOPE_DEG = 3.0
MIN_SURE_SLOPE_DEG = 8.0  # well beyond what a walker leans forward or back
MAX_SIDE_LEAN_DEG = 6.0
PELVIS_HEIGHT_SHARES = (0.42, 0.66)  # of stature, above the heel markers
LEFT_OUT_REASONS = {
    "gap": (
        f"markers are missing for over {MAX_GAP_S:g} s or jump",
        "Fill the gaps in the capture software to use them.",
    ),
    "turn": (f"the person turns by more than {MAX_TURN_DEG:g}°", "The measures are defined for straight walking."),
    "irregular": (
        "the feet do not land and lift in the order of walking",
        "Running, walking backward, a stumble, or a missing or wrong event does that.",
    ),
    "flight": ("both feet are off the ground at once", "The measures are defined for walking, not running."),
    "pause": ("the person pauses", ""),
    "not_forward": ("the person does not move forward", ""),
    "sidestep": ("a foot steps further sideways than forward", "The measures are defined for straight walking."),
    "feet_swapped": ("the feet have each other's labels", "Correct the labelling to use them."),
}


def cycle_findings(body: Body, cycles: Cycles, left_out: Mapping[str, Cycles], *, start_s: float) -> list[Finding]:
    """Say which cycles were left out and why, and whether enough remain."""
    if not len(cycles) and _is_static(body):
        observation = "The feet do not move past each other: this is a static trial, with no gait cycle."
        return [Finding(Severity.ERROR, "static", observation, "Choose a walking trial.")]
    findings = []
    total = len(cycles) + sum(map(len, left_out.values()))
    for reason, dropped in left_out.items():
        cause, advice = LEFT_OUT_REASONS[reason]
        severity = Severity.WARNING if len(dropped) > MANY_LEFT_OUT * total else Severity.INFO
        spans = _spans(zip(dropped.strike, dropped.end, strict=True), body.rate_hz, start_s)
        verb = "was" if len(dropped) == 1 else "were"
        observation = f"{len(dropped)} of {counted(total, 'cycle')} {verb} left out because {cause} ({spans})."
        findings.append(Finding(severity if len(cycles) else Severity.ERROR, reason, observation, advice))
    if not len(cycles):
        seen_s = max((last - first for first, last in runs(body.seen)), default=0) / body.rate_hz
        observation = (
            "There is no usable gait cycle, from one heel strike to the next of the same foot. The longest stretch "
            f"with every marker lasts {seen_s:.1f} s."
        )
        findings.append(Finding(Severity.ERROR, "no_cycles", observation, "Record at least two straight strides."))
    elif len(cycles) < FEW_CYCLES or len(set(cycles.side)) < 2:
        left, right = (int((cycles.side == side).sum()) for side in (LEFT, RIGHT))
        observation = f"The measures rest on only {counted(len(cycles), 'cycle')}: {left} left and {right} right."
        findings.append(Finding(Severity.WARNING, "few_cycles", observation, "Average several trials in a study."))
    return findings


def marker_findings(body: Body, strays: int) -> list[Finding]:
    """Strays are judged by the usual distances, so a marker that is wrong for most of the trial needs its own check."""
    findings, advice = [], "Check the labelling: a misplaced marker moves D_N."
    if strays:
        frames = counted(strays, "frame")
        observation = f"In {frames} a marker was far from its place on the body, and was taken as missing."
        if strays > MANY_STRAYS * body.seen.sum():
            findings.append(Finding(Severity.WARNING, "stray_markers", observation, advice))
        else:
            findings.append(Finding(Severity.INFO, "stray_markers", observation))
    links = {
        "heel to toe": body.pairs["toe"] - body.pairs["heel"],
        "ASIS to the back of the pelvis": body.pairs["asis"] - body.back,
    }
    for name, link in links.items():
        left_m, right_m = np.median(length(link[:, body.seen]), axis=1)
        if max(left_m, right_m) > MAX_SIDE_RATIO * min(left_m, right_m):
            observation = f"From {name} is {left_m:.2f} m on the left, but {right_m:.2f} m on the right."
            findings.append(Finding(Severity.WARNING, "uneven_markers", observation, advice))
    return findings


def misplaced_findings(misplaced: Mapping[str, Mask], *, rate_hz: float) -> list[Finding]:
    times = [f"{name} ({mask.sum() / rate_hz:.2f} s)" for name, mask in misplaced.items() if mask.any()]
    if not times:
        return []
    observation = f"These markers were not in their place on the leg, and went unused there: {', '.join(times)}."
    return [Finding(Severity.INFO, "misplaced_markers", observation, "D_N is not affected.")]


def gap_findings(filled: Mapping[str, int], unseen: Mapping[str, Mask], *, rate_hz: float) -> list[Finding]:
    """Name the markers with filled gaps and those with longer ones."""
    findings = []
    if counts := [f"{name} ({count})" for name, count in filled.items() if count]:
        observation = f"Gaps of up to {MAX_GAP_S:g} s were filled in {', '.join(counts)}."
        findings.append(Finding(Severity.INFO, "gaps_filled", observation))
    if times := [f"{name} ({mask.sum() / rate_hz:.2f} s)" for name, mask in unseen.items() if mask.any()]:
        observation = f"No cycle is taken from where these markers are missing: {', '.join(times)}."
        findings.append(Finding(Severity.INFO, "markers_missing", observation))
    return findings


def tilt_findings(body: Body, cycles: Cycles, course: Progression, *, up_given: bool) -> list[Finding]:
    """A slope, or a laboratory out of level, moves the CoM's projection on the ground and with it D_N."""
    climb_m_s = pelvis_velocity(body, cycles)[:, 2]
    if course.on_treadmill:
        climb_m_s = climb_m_s - ground_velocity(body, cycles)[:, 2]
    climb_deg = np.degrees(np.arctan2(climb_m_s.mean(), course.speed_m_s.mean()))
    slope_deg = abs(climb_deg)
    upright = at(body.pelvis - middle(body.feet), cycles.even()[:, :-1:10]).mean(axis=1)
    lean_deg = abs(np.degrees(np.arctan2(dot(upright[:, :2], course.left), upright[:, 2]).mean()))
    if slope_deg > MAX_SLOPE_DEG:
        observation = f"The walk slopes by about {slope_deg:.0f}°."
    elif lean_deg > MAX_SIDE_LEAN_DEG:
        observation = f"On average the pelvis is {lean_deg:.0f}° to one side of the feet."
    else:
        return []
    # Tilted axes tip the body along with the floor. On stairs or a ramp it stays upright, and --up would do harm.
    back_deg = -np.degrees(np.arctan2(dot(upright[:, :2], course.forward), upright[:, 2]).mean())
    is_real_slope = slope_deg > MIN_SURE_SLOPE_DEG and back_deg / climb_deg < 0.5
    if is_real_slope or (up_given and slope_deg > MAX_SLOPE_DEG):
        advice = "The measures are defined for level ground. Do not compare stairs or a ramp with a level walk."
    elif up_given:
        advice = "A lean to one side moves D_N and the sideways margin of stability."
    else:
        advice = "If the laboratory's axes are not level, D_N is off by about 0.2 a degree: give --up."
    return [Finding(Severity.WARNING, "tilted", observation, advice)]


def height_findings(body: Body, height_m: float) -> list[Finding]:
    pelvis_m = float(np.median((body.pelvis[:, 2] - body.pairs["heel"][..., 2].min(axis=0))[body.seen]))
    low, high = PELVIS_HEIGHT_SHARES
    if low <= pelvis_m / height_m <= high:
        return []
    observation = f"A height of {height_m:g} m does not fit a pelvis {pelvis_m:.2f} m above the heels."
    return [Finding(Severity.WARNING, "height_mismatch", observation, "Check --height: CoM lengths are divided by it.")]


def _is_static(body: Body) -> bool:
    apart: Array = (body.feet[LEFT] - body.feet[RIGHT])[body.seen]
    return len(apart) > 0 and bool(length(np.ptp(apart, axis=0)) < STATIC_RANGE_M)


def _spans(spans: Iterable[tuple[float, float]], rate_hz: float, start_s: float) -> str:
    merged: list[list[float]] = []
    for first, last in spans:
        if merged and first <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], last)
        else:
            merged.append([first, last])
    texts = [f"{start_s + first / rate_hz:.1f} to {start_s + last / rate_hz:.1f} s" for first, last in merged]
    return ", ".join(texts[:MAX_SPANS_LISTED]) + (" and later" if len(texts) > MAX_SPANS_LISTED else "")
