"""A marker set that walks, with known footprints, events and sway. It is kinematic: no force is modelled."""

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.marker_recording import LabelledEvent, MarkerRecording
from stancekit.model.targets import Targets
from stancekit.sim.body import SIMULATED

HEIGHT_M = 1.75
FOOT_M = 0.2  # from the heel marker to the toe marker
PELVIS_HEIGHT_M = 0.94
PELVIS_WIDTH_M = 0.24
SEGMENT_M = 0.45  # thigh and shank alike
STANCE_SHARE = 0.62
_MARGIN_STEPS = 6


def simulate_walk(
    *,
    duration_s: float = 20.0,
    rate_hz: float = 100.0,
    speed_m_s: float = 1.1,
    step_length_m: float = 0.55,
    step_width_m: float = 0.12,
    treadmill: bool = False,
    lead_m: float = 0.0,
    sway_m: tuple[float, float, float] = (0.01, 0.02, 0.015),
    targets: Targets | None = None,
    error_m: tuple[float, float] = (0.0, 0.0),
    scatter_m: float = 0.0,
    noise_m: float = 0.0,
    seed: int = 0,
) -> MarkerRecording:
    """Plug-in Gait's lower-body markers with x forward and z up, and the true events as labels.

    The pelvis runs `lead_m` ahead of the middle of the feet, and sways with the AP, ML and vertical amplitudes
    `sway_m`. The toe marker lands on `targets`, or at even steps, off by `error_m` (anterior, lateral) and a random
    `scatter_m`. `noise_m` is the standard deviation of each marker's noise.
    """
    if not (duration_s > 0 and speed_m_s > 0 and step_length_m > 0):
        raise InputError("A simulated walk needs a positive duration, speed and step length.")
    chance = np.random.default_rng(seed)
    time_s = np.arange(round(duration_s * rate_hz) + 1) / rate_hz
    prints, outward = _footprints(targets, speed_m_s * duration_s, step_length_m, step_width_m)
    prints += (np.array(error_m) + chance.normal(0, scatter_m, prints.shape)) * np.c_[np.ones(len(prints)), outward]

    # A foot lands as the pelvis passes the middle of the step, and the other lifts a double support later.
    strikes_s = ((prints[1:, 0] + prints[:-1, 0]) / 2 - FOOT_M / 2) / speed_m_s
    prints, outward = prints[1:], outward[1:]
    offs_s = strikes_s[1:-1] + (2 * STANCE_SHARE - 1) * np.diff(strikes_s)[1:]
    phase = np.pi * np.interp(time_s, strikes_s, np.arange(len(strikes_s)))
    shape = np.c_[np.sin(2 * phase), outward[0] * np.sin(phase), -np.cos(2 * phase)]
    pelvis = shape * sway_m + np.outer(time_s, [speed_m_s, 0, 0]) + [lead_m, 0, PELVIS_HEIGHT_M]

    points: dict[str, Array] = {}
    events = []
    for letter, name, sign in (("L", "Left", 1.0), ("R", "Right", -1.0)):
        own = np.flatnonzero(outward[:-2] == sign)
        toe = _foot(time_s, prints[own], strikes_s[own], offs_s[own])
        ankle = toe + np.array([0.05 - FOOT_M, 0.04 * sign, 0.04])
        asis = pelvis + np.array([0.08, sign * PELVIS_WIDTH_M / 2, 0])
        points |= {
            f"{letter}ASI": asis,
            f"{letter}PSI": pelvis + np.array([-0.08, 0.04 * sign, 0]),
            f"{letter}KNE": _knee(asis - PELVIS_WIDTH_M * np.array([0.19, 0, 0.3]), ankle),
            f"{letter}ANK": ankle,
            f"{letter}HEE": toe - np.array([FOOT_M, 0, 0]),
            f"{letter}TOE": toe,
        }
        for kind, times_s in (("Strike", strikes_s[own]), ("Off", offs_s[own])):
            events += [LabelledEvent(f"{name} Foot {kind}", float(at)) for at in times_s if 0 <= at <= duration_s]
    belt = np.outer(time_s, [speed_m_s * treadmill, 0, 0])
    return MarkerRecording(
        source="simulated walk",
        rate_hz=rate_hz,
        points={label: track - belt + chance.normal(0, noise_m, track.shape) for label, track in points.items()},
        events=tuple(events),
        height_m=HEIGHT_M,
        findings=(SIMULATED,),
    )


def _footprints(targets: Targets | None, distance_m: float, length_m: float, width_m: float) -> tuple[Array, Array]:
    """Each step's place on the ground, and +1 for the left foot or -1 for the right. Even steps frame the targets."""
    aimed, first_side = np.array([[0.0, -width_m / 2]]), -1.0
    if targets is not None:
        aimed, first_side = np.c_[targets.forward_at(0), targets.left_m], 1.0 if targets.is_left[0] else -1.0
    before = _MARGIN_STEPS + int(max(aimed[0, 0], 0) / length_m)
    after = _MARGIN_STEPS + int(max(distance_m - aimed[-1, 0], 0) / length_m)
    steps = np.arange(-before, len(aimed) + after)
    outward = np.where(steps % 2, -first_side, first_side)
    nearest = np.clip(steps, 0, len(aimed) - 1)
    prints = np.c_[aimed[nearest, 0] + (steps - nearest) * length_m, outward * width_m / 2]
    prints[before : before + len(aimed)] = aimed
    return prints, outward


def _foot(time_s: Array, prints: Array, strikes_s: Array, offs_s: Array) -> Array:
    """The toe marker: still in stance, and along a raised half cosine to the next print in swing."""
    knots_s = np.c_[strikes_s, offs_s].ravel()
    step, swing = np.divmod(np.interp(time_s, knots_s, np.arange(len(knots_s)) // 2), 1)
    eased = step + (1 - np.cos(np.pi * swing)) / 2
    ground = [np.interp(eased, np.arange(len(prints)), column) for column in prints.T]
    return np.column_stack([*ground, 0.03 + 0.06 * np.sin(np.pi * swing) ** 2])


def _knee(hip: Array, ankle: Array) -> Array:
    line = (ankle - hip) * [1, 0, 1]
    reach_m = np.linalg.norm(line, axis=1, keepdims=True)
    bend_m = np.sqrt(np.maximum(SEGMENT_M**2 - reach_m**2 / 4, 0))
    return np.asarray((hip + ankle) / 2 + bend_m * line[:, ::-1] * [-1, 0, 1] / reach_m)
