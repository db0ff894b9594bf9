"""How the person moves over the ground or the belt: direction, speed, steps and timing."""

from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.walking.body import Body, dot, leftward, length, unit
from stancekit.walking.cycles import Cycles, ground_velocity, pelvis_velocity

MIN_BELT_SPEED_M_S = 0.04
MIN_BELT_SHARE = 0.3  # of the walking speed


@dataclass(frozen=True, eq=False)
class Progression:
    """One row a cycle. `forward` is a horizontal unit vector, and `belt_m_s` is zero overground."""

    on_treadmill: bool
    forward: Array
    belt_m_s: Array
    speed_m_s: Array

    @property
    def left(self) -> Array:
        return leftward(self.forward)


@dataclass(frozen=True, eq=False)
class Steps:
    """One value a cycle. The step in a cycle is the one that the other foot takes."""

    stride_s: Array
    stance_s: Array
    double_support_s: Array
    length_m: Array
    width_m: Array


def progression(body: Body, cycles: Cycles) -> Progression:
    """On a treadmill the standing foot moves: it gives the belt's direction, and its speed in each cycle."""
    ground, pelvis = ground_velocity(body, cycles)[:, :2], pelvis_velocity(body, cycles)[:, :2]
    travel = pelvis - ground
    belt_m_s = np.median(-dot(ground, unit(travel)))
    if belt_m_s < max(MIN_BELT_SPEED_M_S, MIN_BELT_SHARE * np.median(length(travel))):
        return Progression(False, unit(pelvis), np.zeros(len(cycles)), length(pelvis))
    # The feet roll outward alike, so each side gets an equal say in the direction.
    sides = [unit(ground[cycles.side == side].sum(axis=0)) for side in np.unique(cycles.side)]
    forward = np.tile(-unit(np.sum(sides, axis=0)), (len(cycles), 1))
    return Progression(True, forward, -dot(ground, forward), dot(travel, forward))


def steps(body: Body, cycles: Cycles, course: Progression) -> Steps:
    """Step length and width run from one heel's print to the next, each taken as the other foot lifts.

    The belt's travel in between is added, so a treadmill and a walkway give the same lengths.
    """
    heels = body.pairs["heel"][..., :2]
    shift = cycles.other(heels, cycles.off) - cycles.own(heels, cycles.other_off)
    both_down = cycles.other_off - cycles.strike + cycles.off - cycles.other_strike
    return Steps(
        stride_s=(cycles.end - cycles.strike) / body.rate_hz,
        stance_s=(cycles.off - cycles.strike) / body.rate_hz,
        double_support_s=both_down / body.rate_hz,
        length_m=dot(shift, course.forward) + course.belt_m_s * (cycles.off - cycles.other_off) / body.rate_hz,
        width_m=-cycles.outward * dot(shift, course.left),
    )
