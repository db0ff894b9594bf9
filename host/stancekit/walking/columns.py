"""The typed parts of a walking analysis as flat, named values. A text in place of a number says why there is none."""

from collections.abc import Mapping

import numpy as np

from stancekit.model.arrays import Array, Mask
from stancekit.model.catalogue.values import Values
from stancekit.walking.angles import JOINTS, Angles, enclosed_area
from stancekit.walking.body import LEFT
from stancekit.walking.cycles import Cycles
from stancekit.walking.inter_foot import BalanceIndex
from stancekit.walking.placement import Placement
from stancekit.walking.progression import Progression, Steps
from stancekit.walking.roles import SIDES
from stancekit.walking.stability import Margins
from stancekit.walking.trajectory import AXES

NO_CYCLE_ON_SIDE = "No usable cycle shows this side."


def count_measures(cycles: Cycles) -> Values:
    return {"cycles": len(cycles)} | {
        f"cycles_{name}": int((cycles.side == side).sum()) for side, name in enumerate(SIDES)
    }


def balance_measures(index: BalanceIndex, foot_length_m: float) -> Values:
    lowest, highest = float(index.curves.min(axis=1).mean()), float(index.curves.max(axis=1).mean())
    return {
        "dn_mean": _mean(index.means),
        "dn_min": lowest,
        "dn_max": highest,
        "dn_range": highest - lowest,
        "dn_mean_sd": _sd(index.means),
        **{f"dn_strike_{side}": value for side, value in zip(SIDES, index.at_strike, strict=True)},
        **{f"dn_peak_{side}": value for side, value in zip(SIDES, index.peak, strict=True)},
        "dn_asymmetry": index.at_strike[0] - index.at_strike[1],
        "dn_asymmetry_size": abs(index.at_strike[0] - index.at_strike[1]),
        "dn_peak_asymmetry": index.peak[0] - index.peak[1],
        "foot_length_m": foot_length_m,
    }


def step_measures(steps: Steps, cycles: Cycles, course: Progression) -> Values:
    is_left, stance_pct = cycles.side == LEFT, 100 * steps.stance_s / steps.stride_s
    return {
        "speed_m_s": float(np.average(course.speed_m_s, weights=steps.stride_s)),
        "cadence_steps_min": float(120 / steps.stride_s.mean()),
        "stride_time_s": _mean(steps.stride_s),
        "stride_length_m": _mean(course.speed_m_s * steps.stride_s),
        "step_length_m": _both_sides(steps.length_m, is_left),
        **_by_side("step_length_{}_m", steps.length_m, ~is_left),
        "step_width_m": _both_sides(steps.width_m, is_left),
        "stance_time_s": _both_sides(steps.stance_s, is_left),
        "stance_pct": _both_sides(stance_pct, is_left),
        **_by_side("stance_{}_pct", stance_pct, is_left),
        "double_support_time_s": _mean(steps.double_support_s),
        "double_support_pct": _mean(100 * steps.double_support_s / steps.stride_s),
    }


def excursion_measures(trajectory_m: Array, leg_length_m: float) -> Values:
    values: Values = {}
    for axis, path_m in zip(AXES, trajectory_m.T, strict=True):
        values[f"com_range_{axis}_mm"] = 1000 * float(np.ptp(path_m))
        values[f"com_range_{axis}_pct_leg"] = 100 * float(np.ptp(path_m)) / leg_length_m
        values[f"com_peak_{axis}_pct_leg"] = 100 * float(np.abs(path_m).max()) / leg_length_m
    return values


def margin_measures(margins: Margins, cycles: Cycles) -> Values:
    return {
        "mos_ap_mm": _both_sides(1000 * margins.ap_m, cycles.side == LEFT),
        "mos_ml_mm": _both_sides(1000 * margins.ml_m, cycles.side == LEFT),
        **_by_side("mos_ml_{}_mm", 1000 * margins.ml_m, cycles.side == LEFT),
    }


def height_scaled(kind: str, metres: Mapping[str, float], height_m: float) -> Values:
    return {f"com_{kind}_{axes}_pct_height": 100 * value / height_m for axes, value in metres.items()}


def placement_measures(placement: Placement) -> Values:
    hits = int((np.hypot(placement.ap_m, placement.ml_m) <= placement.radius_m).sum())
    values: Values = {
        "target_hits_pct": 100 * hits / (len(placement.ap_m) + placement.missed),
        "target_steps": len(placement.ap_m),
        "target_steps_missed": placement.missed,
    }
    for axis, errors_mm in (("ap", 1000 * placement.ap_m), ("ml", 1000 * placement.ml_m)):
        values |= {f"target_error_{axis}_mm": _mean(errors_mm), f"target_error_{axis}_sd_mm": _sd(errors_mm)}
        values |= _by_side(f"target_error_{axis}_{{}}_mm", errors_mm, placement.is_left)
    return values


def angle_measures(angles: Angles) -> Values:
    values: Values = {}
    for side, curves in angles.by_side.items():
        hip, knee, ankle = curves.T
        values |= {
            f"{joint}_range_{side}_deg": float(np.ptp(each)) for joint, each in zip(JOINTS, curves.T, strict=True)
        }
        values[f"hip_knee_area_{side}_deg2"] = enclosed_area(hip, knee)
        values[f"knee_ankle_area_{side}_deg2"] = enclosed_area(knee, ankle)
    return values


def _mean(values: Array) -> float | str:
    return float(np.nanmean(values)) if np.isfinite(values).any() else NO_CYCLE_ON_SIDE


def _both_sides(values: Array, is_left: Mask) -> float | str:
    """Each side counts alike, or a limp would read differently as a short trial starts on one foot or the other."""
    means = [_mean(values[chosen]) for chosen in (is_left, ~is_left)]
    return _mean(np.array([mean for mean in means if not isinstance(mean, str)]))


def _sd(values: Array) -> float | str:
    return float(values.std(ddof=1)) if len(values) > 1 else "It needs at least two cycles."


def _by_side(name: str, values: Array, is_left: Mask) -> Values:
    return {name.format("left"): _mean(values[is_left]), name.format("right"): _mean(values[~is_left])}
