"""Hof's margin of stability."""

from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.walking.body import Body, dot
from stancekit.walking.cycles import Cycles, at, between
from stancekit.walking.progression import Progression

EDGE_MARKERS = ("mt5", "ankle", "toe")  # for the outer edge of the foot, best first


@dataclass(frozen=True, eq=False)
class Margins:
    """One value a cycle, in metres, positive inside the foot. `edge` is the marker taken as its outer edge."""

    ap_m: Array
    ml_m: Array
    pendulum_m: float
    edge: str


def extrapolated_com(position_m: Array, velocity_m_s: Array, *, pendulum_m: float) -> Array:
    """Hof 2005: the position plus the velocity over the natural frequency of an inverted pendulum."""
    return np.asarray(position_m + velocity_m_s * np.sqrt(pendulum_m / GRAVITY_M_S2))


def margins(body: Body, cycles: Cycles, course: Progression) -> Margins:
    """AP: to the leading toe at heel strike. ML: the least to the foot's outer edge before the other foot lands.

    Both run from the extrapolated CoM, x + v √(l / g). The pendulum's length l is the CoM's height above the heel at
    mid-stance, and v is relative to the belt. Markers stand for the edge of Hof's base of support.
    """
    height = at(body.com, cycles.mid_stance) - cycles.own(body.pairs["heel"], cycles.mid_stance)
    pendulum_m = float(np.abs(height[:, 2]).mean())
    frames = between(cycles.strike, cycles.other_strike, np.linspace(0, 1, 26))
    velocity = at(_velocity(body.com[:, :2]), frames) * body.rate_hz
    velocity += (course.belt_m_s[:, None] * course.forward)[:, None]
    reach = extrapolated_com(at(body.com[:, :2], frames), velocity, pendulum_m=pendulum_m)
    outward = (course.left * cycles.outward[:, None])[:, None]
    for edge in (part for part in EDGE_MARKERS if part in body.pairs):
        ml_m = dot(cycles.own(body.pairs[edge][..., :2], frames) - reach, outward).min(axis=1)
        if all(np.isfinite(ml_m[cycles.side == side]).mean() >= 0.5 for side in np.unique(cycles.side)):
            break
    ap_m = dot(cycles.own(body.pairs["toe"][..., :2], cycles.strike) - reach[:, 0], course.forward)
    return Margins(ap_m, ml_m, pendulum_m, edge)


def _velocity(position: Array) -> Array:
    """Change per frame: central differences, and one-sided ones beside a gap."""
    ahead, behind = np.diff(position, axis=0, append=np.nan), np.diff(position, axis=0, prepend=np.nan)
    return np.asarray((np.where(np.isnan(ahead), behind, ahead) + np.where(np.isnan(behind), ahead, behind)) / 2)
