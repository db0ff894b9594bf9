"""Gait cycles: finding the usable ones, and reading signals through them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stancekit.model.arrays import Array, Mask
from stancekit.walking.body import LEFT, RIGHT, Body, dot, leftward, length, unit
from stancekit.walking.events import Events

CYCLE_PCT = np.linspace(0, 100, 101)
TOE_OFF_PCT = 60.0
MAX_TURN_DEG = 15.0
MAX_CYCLE_S = 6.0
MAX_CYCLE_RATIO = 2.0  # of the median cycle
MIN_STRIDE_M = 0.03
MAX_SIDEWAYS_DEG = 45.0
MIN_SIDESTEP_M = 0.1  # a shuffling foot drifts sideways by a few centimetres
MAX_PLANTED_SHARE = 0.5  # of the walking speed or 1 m/s, for the slower foot in double support
MIN_FLIGHT_RISE_M = 0.01
FLAT_FOOT = (0.1, 0.6)  # of single support: the forefoot is down and the heel has not yet risen


@dataclass(frozen=True, eq=False)
class Cycles:
    """Heel strike to heel strike, in order of time. `side` is LEFT or RIGHT, and the rest are frame numbers."""

    side: NDArray[np.intp]
    strike: Array
    other_off: Array
    other_strike: Array
    off: Array
    end: Array

    def __len__(self) -> int:
        return len(self.side)

    def __getitem__(self, chosen: Mask | slice | NDArray[np.intp]) -> "Cycles":
        return Cycles(**{name: values[chosen] for name, values in vars(self).items()})

    @property
    def outward(self) -> Array:
        """+1 where the cycle's own side is to the left, and -1 where it is to the right."""
        return np.where(self.side == LEFT, 1.0, -1.0)

    @property
    def mid_stance(self) -> Array:
        return (self.strike + self.off) / 2

    def even(self) -> Array:
        """(cycles, 101) frame numbers, evenly spaced in time."""
        return between(self.strike, self.end, CYCLE_PCT / 100)

    def anchored(self) -> Array:
        """The same with toe-off at TOE_OFF_PCT, so that a longer stance does not shift the curve."""
        stance = between(self.strike, self.off, CYCLE_PCT / TOE_OFF_PCT)
        swing = between(self.off, self.end, (CYCLE_PCT - TOE_OFF_PCT) / (100 - TOE_OFF_PCT))
        return np.where(CYCLE_PCT <= TOE_OFF_PCT, stance, swing)

    def own(self, pair: Array, frames: Array) -> Array:
        """A left-right pair of signals at each cycle's `frames`, on the cycle's own side."""
        return _sided(pair, self.side, frames)

    def other(self, pair: Array, frames: Array) -> Array:
        return _sided(pair, 1 - self.side, frames)


def between(first: Array, last: Array, shares: Array) -> Array:
    return first[:, None] + (last - first)[:, None] * shares


def at(values: Array, frames: Array) -> Array:
    """A signal at any array of frame numbers, interpolated linearly."""
    rows, share = _neighbours(frames, len(values), values.ndim - 1)
    return np.asarray(values[rows] * (1 - share) + values[rows + 1] * share)


def _sided(pair: Array, side: NDArray[np.intp], frames: Array) -> Array:
    rows, share = _neighbours(frames, pair.shape[1], pair.ndim - 2)
    side = side.reshape(-1, *[1] * (frames.ndim - 1))
    return np.asarray(pair[side, rows] * (1 - share) + pair[side, rows + 1] * share)


def _neighbours(frames: Array, count: int, extra_axes: int) -> tuple[NDArray[np.intp], Array]:
    rows = np.clip(frames.astype(np.intp), 0, count - 2)
    return rows, (frames - rows).reshape(frames.shape + (1,) * extra_axes)


def ground_velocity(body: Body, cycles: Cycles) -> Array:
    """The velocity of the ground under each cycle's foot, in m/s: the belt's, or about zero overground."""
    frames = between(cycles.other_off, cycles.other_strike, np.array(FLAT_FOOT))
    toe = cycles.own(body.pairs["toe"], frames)
    return np.asarray((toe[:, 1] - toe[:, 0]) / np.diff(frames) * body.rate_hz)


def pelvis_velocity(body: Body, cycles: Cycles) -> Array:
    """The mean over each cycle, in m/s."""
    shift = at(body.pelvis, cycles.end) - at(body.pelvis, cycles.strike)
    return shift / (cycles.end - cycles.strike)[:, None] * body.rate_hz


def find_cycles(body: Body, events: Events) -> tuple[Cycles, Mapping[str, Cycles]]:
    """The cycles of straight, forward walking with every marker seen, and the others by the reason against them."""
    cycles = _candidates(events, len(body.seen))
    left_out = {}
    for reason, test in _TESTS.items():
        if len(cycles) and (failed := test(body, cycles)).any():
            left_out[reason], cycles = cycles[failed], cycles[~failed]
    return cycles, left_out


def _candidates(events: Events, frames: int) -> Cycles:
    columns = []
    for side in (LEFT, RIGHT):
        strikes = events.strikes[side]
        strikes = strikes[(strikes >= 0) & (strikes <= frames - 1)]
        first, last = strikes[:-1], strikes[1:]
        inner = (events.offs[1 - side], events.strikes[1 - side], events.offs[side])
        columns.append([np.full(len(first), side), first, *(_only(each, first, last) for each in inner), last])
    sides, *times = np.hstack(columns)
    return Cycles(sides.astype(np.intp), *times)[np.argsort(times[0])]


def _only(events: Array, first: Array, last: Array) -> Array:
    """The one event in each span, or NaN where there is none or several."""
    start, stop = np.searchsorted(events, first, side="right"), np.searchsorted(events, last)
    return np.where(stop - start == 1, np.r_[events, np.nan][start], np.nan)


def _has_gap(body: Body, cycles: Cycles) -> Mask:
    unseen = np.r_[0, np.cumsum(~body.seen)]
    stop = np.minimum(cycles.end.astype(np.intp) + 2, len(body.seen))
    return np.asarray(unseen[stop] > unseen[cycles.strike.astype(np.intp)])


def _turns(body: Body, cycles: Cycles) -> Mask:
    """The pelvis swings to and fro within a cycle, so its direction is compared between heel strikes."""
    before, after = at(body.facing, cycles.strike), at(body.facing, cycles.end)
    return np.asarray(np.degrees(np.abs(np.arctan2(dot(leftward(before), after), dot(before, after)))) > MAX_TURN_DEG)


def _out_of_order(body: Body, cycles: Cycles) -> Mask:
    return ~((cycles.other_off < cycles.other_strike) & (cycles.other_strike < cycles.off))


def _pauses(body: Body, cycles: Cycles) -> Mask:
    duration_s = (cycles.end - cycles.strike) / body.rate_hz
    return np.asarray(duration_s > min(MAX_CYCLE_S, MAX_CYCLE_RATIO * float(np.median(duration_s))))


def _not_forward(body: Body, cycles: Cycles) -> Mask:
    travel = (pelvis_velocity(body, cycles) - ground_velocity(body, cycles))[:, :2]
    ahead = dot(travel, at(body.facing, cycles.even()[:, ::10]).mean(axis=1))
    stride_m = ahead * (cycles.end - cycles.strike) / body.rate_hz
    return np.asarray((stride_m < MIN_STRIDE_M) | (ahead < np.cos(np.radians(MAX_SIDEWAYS_DEG)) * length(travel)))


def _steps_aside(body: Body, cycles: Cycles) -> Mask:
    """Feet that step together or apart leave the pelvis on its line, so each foot's own stride is judged."""
    duration_s = (cycles.end - cycles.strike)[:, None] / body.rate_hz
    belt_m = ground_velocity(body, cycles) * duration_s
    forward = unit(at(body.facing, cycles.even()[:, ::10]).mean(axis=1))
    strides = np.stack([at(foot, cycles.end) - at(foot, cycles.strike) - belt_m for foot in body.feet])[..., :2]
    limit_m = np.maximum(MIN_SIDESTEP_M, np.tan(np.radians(MAX_SIDEWAYS_DEG)) * dot(strides, forward))
    return np.asarray((np.abs(dot(strides, leftward(forward))) > limit_m).any(axis=0))


def _flies(body: Body, cycles: Cycles) -> Mask:
    """Zeni's strikes come early and toe-offs late, so they can show double support in a run.

    No foot is still then, and the pelvis is higher than at mid-stance, where a walker's is lower.
    """
    frames = ((cycles.other_strike + cycles.off) / 2)[:, None] + [-0.5, 0.5]
    ground = ground_velocity(body, cycles)
    feet = (cycles.own(body.pairs["toe"], frames), cycles.other(body.pairs["heel"], frames))
    slower_m_s = np.minimum(*(length((foot[:, 1] - foot[:, 0]) * body.rate_hz - ground) for foot in feet))
    limit_m_s = MAX_PLANTED_SHARE * np.maximum(length(pelvis_velocity(body, cycles) - ground), 1)
    rise_m = at(body.pelvis[:, 2], frames[:, 0]) - at(body.pelvis[:, 2], cycles.mid_stance)
    return np.asarray((slower_m_s > limit_m_s) & (rise_m > MIN_FLIGHT_RISE_M))


def _feet_swapped(body: Body, cycles: Cycles) -> Mask:
    """One foot cannot swing past the other on the wrong side of it."""
    frames = between(cycles.other_off, cycles.other_strike, np.linspace(0, 1, 15))
    apart, facing = at(body.feet[LEFT, :, :2] - body.feet[RIGHT, :, :2], frames), at(body.facing, frames)
    passing = np.abs(dot(apart, facing)).argmin(axis=1)
    return np.asarray(dot(apart, leftward(facing))[np.arange(len(cycles)), passing] < 0)


_TESTS = {
    "gap": _has_gap,
    "turn": _turns,
    "irregular": _out_of_order,
    "pause": _pauses,
    "not_forward": _not_forward,
    "flight": _flies,
    "feet_swapped": _feet_swapped,
    "sidestep": _steps_aside,
}
