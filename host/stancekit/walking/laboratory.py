"""From the laboratory's axes, units and labels to a right-handed frame in metres with z up."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.directions import Direction, parse_direction
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.marker_recording import METRES_PER_UNIT
from stancekit.walking.body import LEFT, RIGHT, dot, leftward, length, middle, unit
from stancekit.walking.roles import SIDES

PELVIS_HEIGHT_RANGE_M = (0.25, 1.45)  # above the heels: from a toddler to the tallest adult
MIN_SURE_HEIGHT_M = 0.45  # below it, a toddler in centimetres could be an adult in inches
FOOT_LENGTH_RANGE_M = (0.05, 0.42)
MAX_LEAN_DEG = 20.0
MAX_SURVEY_FRAMES = 2000
PASSING_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Laboratory:
    """`positions @ transform` are metres with z up. `swapped` names the pairs whose labels must trade places."""

    transform: Array
    up: Array
    unit: str
    mirrored: bool
    swapped: tuple[str, ...]
    findings: tuple[Finding, ...]


def survey(
    pairs: Mapping[str, Array],
    back: Array,
    *,
    source: str,
    stated_unit: str | None,
    unit: str | None,
    up: Direction | None,
) -> Laboratory:
    """Read the up axis, the unit and the handedness from the body itself."""
    whole = np.flatnonzero(
        np.isfinite(back[:, 0] + sum(middle(pairs[part][..., 0]) for part in ("asis", "heel", "toe")))
    )
    rows = whole[:: -(-len(whole) // MAX_SURVEY_FRAMES)]
    pairs, back = {part: pair[:, rows] for part, pair in pairs.items()}, back[rows]
    pelvis = (middle(pairs["asis"]) + back) / 2
    upright = np.median(pelvis - middle(pairs["heel"] + pairs["toe"]) / 2, axis=0)
    scale, unit, findings = _scale(float(length(upright)), source, stated_unit, unit)
    vertical = _vertical(upright, source, up)

    first = np.roll(np.eye(3)[np.abs(vertical).argmax()], 1)
    first -= (first @ vertical) * vertical
    first /= length(first)
    transform = scale * np.column_stack([first, np.cross(vertical, first), vertical])
    level = {part: (pair @ transform)[..., :2] for part, pair in pairs.items()}
    wrong = _wrong_sides(level, (back @ transform)[:, :2])
    judged = [part for part in ("asis", "psis", "heel", "toe") if part in pairs]
    mirrored = "asis" in wrong and 2 * len(wrong & {*judged}) > len(judged)
    swapped = tuple(part for part in pairs if (part in wrong) != mirrored)
    toes = pairs["toe"][:: -1 if ("toe" in swapped) != ("heel" in swapped) else 1]
    _check_feet((toes - pairs["heel"]) @ transform, (middle(pairs["asis"]) - back) @ transform, source)
    if mirrored:
        transform[:, 1] *= -1
        findings.append(
            Finding(
                Severity.WARNING,
                "mirrored",
                "The markers labelled left lie on the person's right: the axes are mirrored, or all sides are "
                "swapped. The trial was mirrored back, which gives D_N its true sign either way.",
                "Check the laboratory's axes. If the labels are at fault, read left for right in this result.",
            )
        )
    if swapped:
        findings.append(
            Finding(
                Severity.WARNING,
                "swapped_sides",
                f"Left and right are swapped for these markers, and were put back: {', '.join(swapped)}.",
                "Check the labelling of this trial.",
            )
        )
    return Laboratory(transform, vertical, unit, mirrored, swapped, tuple(findings))


def _scale(height: float, source: str, stated: str | None, given: str | None) -> tuple[float, str, list[Finding]]:
    """The factor that makes the recording's positions metres, and the unit that the file was really in."""
    applied = METRES_PER_UNIT[stated] if stated else 1.0
    low, high = PELVIS_HEIGHT_RANGE_M
    for name in [given] if given else [stated or "m", "m", "cm", "mm"]:
        scale = METRES_PER_UNIT[name] / applied
        if low <= height * scale <= high:
            if given or name == stated:
                return scale, name, []
            claim = f"says that its unit is {stated}" if stated else "states no unit"
            observation = f"The file {claim}. It was read in {name}, which puts the pelvis {height * scale:.2f} m high."
            severity = Severity.WARNING if stated or height * scale < MIN_SURE_HEIGHT_M else Severity.INFO
            return scale, name, [Finding(severity, "unit_inferred", observation, "If that is wrong, give --unit.")]
    name = given or stated or "m"
    raise InputError(
        f"{source}: read in {name}, the pelvis is {height * METRES_PER_UNIT[name] / applied:.3g} m from the feet, "
        f"outside {low:g} to {high:g} m. Give the right --unit, or check the labels."
    )


def _vertical(upright: Array, source: str, given: Direction | None) -> Array:
    axis = int(np.abs(upright).argmax())
    vertical = np.eye(3)[axis] * np.sign(upright[axis]) if given is None else unit(parse_direction(given, "--up"))
    lean_deg = np.degrees(np.arccos(np.clip(unit(upright) @ vertical, -1, 1)))
    if lean_deg > MAX_LEAN_DEG:
        raise InputError(
            f"{source}: the line from the feet to the pelvis is {lean_deg:.0f}° from "
            f"{'the nearest axis' if given is None else '--up'}. Either the person is not upright, or the "
            "laboratory is tilted: give its upward direction, as in --up 0,0.6,0.8."
        )
    return np.asarray(vertical)


def _wrong_sides(pairs: Mapping[str, Array], back: Array) -> set[str]:
    """The pairs whose left marker is on the right. Feet are judged as they pass, when they cannot be crossed."""
    forward = unit(middle(pairs["asis"]) - back)
    apart = np.abs(dot(pairs["heel"][LEFT] - pairs["heel"][RIGHT], forward))
    passing = apart <= np.nanquantile(apart, PASSING_SHARE)
    across = {part: dot(pair[LEFT] - pair[RIGHT], leftward(forward))[passing] for part, pair in pairs.items()}
    return {part for part, widths in across.items() if (widths < 0).sum() > (widths > 0).sum()}


def _check_feet(feet: Array, forward: Array, source: str) -> None:
    """`feet` run from heel to toe, and `forward` from the back of the pelvis to its front."""
    low, high = FOOT_LENGTH_RANGE_M
    for side, foot in zip(SIDES, feet, strict=True):
        if not low <= (length_m := np.median(length(foot))) <= high:
            raise InputError(
                f"{source}: the {side} heel and toe markers are {length_m:.2f} m apart, outside {low:g} to {high:g} m. "
                "Name the right ones with --marker."
            )
        if not np.mean(dot(foot, forward) > 0) > 0.5:
            raise InputError(
                f"{source}: the {side} foot and the pelvis face opposite ways. Heel and toe, or the front and back "
                "of the pelvis, have each other's labels: correct them with --marker."
            )
