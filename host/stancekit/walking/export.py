"""A walking analysis's signals, curves and lists, in the shape in which they are stored."""

from typing import Any

import numpy as np

from stancekit.model.arrays import Array
from stancekit.walking.angles import JOINTS, Angles
from stancekit.walking.cycles import Cycles
from stancekit.walking.inter_foot import BalanceIndex
from stancekit.walking.placement import Placement
from stancekit.walking.roles import SIDES
from stancekit.walking.trajectory import AXES
from stancekit.walking.trial import Trial


def signals(trial: Trial, index: Array) -> dict[str, Array]:
    """One row a frame. `usable` is 1 within the cycles that the measures use."""
    body = trial.body
    frames = np.arange(len(index))
    usable = np.zeros(len(index))
    for first, last in zip(trial.cycles.strike, trial.cycles.end, strict=True):
        usable[round(first) : round(last) + 1] = 1
    points = {"com": body.com, **{f"{side}_foot": foot for side, foot in zip(SIDES, body.feet, strict=True)}}
    return {
        "time_s": trial.start_s + frames / body.rate_hz,
        "dn": index,
        "usable": usable,
        **{f"{name}_{axis}_m": track[:, at] for name, track in points.items() for at, axis in enumerate("xyz")},
    }


def curves(
    cycles: Cycles, balance: BalanceIndex | None, trajectory_m: Array | None, angles: Angles | None
) -> dict[str, list[float]]:
    """Mean curves at each whole percent of the cycle. One that cannot be computed is left out."""
    named: dict[str, Array] = {}
    if balance is not None:
        named |= {
            f"dn_{SIDES[side]}": balance.curves[cycles.side == side].mean(axis=0) for side in np.unique(cycles.side)
        }
    if trajectory_m is not None:
        named |= {f"com_{axis}_mm": 1000 * path_m for axis, path_m in zip(AXES, trajectory_m.T, strict=True)}
    for side, means in (angles.by_side if angles else {}).items():
        named |= {f"{joint}_{side}_deg": mean for joint, mean in zip(JOINTS, means.T, strict=True)}
    return {name: np.round(values, 6).tolist() for name, values in named.items()}


def cycle_list(trial: Trial, balance: BalanceIndex | None) -> list[dict[str, Any]]:
    """Every cycle found, in order. `left_out` is the code of the finding that explains it, or None if it is used."""
    rows = []
    for reason, cycles in [(None, trial.cycles), *trial.left_out.items()]:
        times_s = np.round(trial.start_s + np.array([cycles.strike, cycles.off, cycles.end]) / trial.body.rate_hz, 4)
        means = np.round(balance.means, 6).tolist() if balance and not reason else [None] * len(cycles)
        rows += [
            {
                "side": SIDES[side],
                "heel_strike_s": strike_s,
                "toe_off_s": None if np.isnan(off_s) else off_s,
                "end_s": end_s,
                "dn_mean": mean,
                "left_out": reason,
            }
            for side, (strike_s, off_s, end_s), mean in zip(cycles.side, times_s.T.tolist(), means, strict=True)
        ]
    return sorted(rows, key=lambda row: row["heel_strike_s"])


def placements(placement: Placement | None) -> list[dict[str, Any]]:
    if placement is None:
        return []
    numbers = np.round([placement.time_s, 1000 * placement.ap_m, 1000 * placement.ml_m], 3).T.tolist()
    return [
        {"side": "left" if is_left else "right", "time_s": time_s, "error_ap_mm": ap_mm, "error_ml_mm": ml_mm}
        for is_left, (time_s, ap_mm, ml_mm) in zip(placement.is_left, numbers, strict=True)
    ]
