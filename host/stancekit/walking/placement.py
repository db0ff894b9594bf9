"""How near the feet land to their targets."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from stancekit.model.arrays import Array, Mask
from stancekit.model.findings import Finding, Severity
from stancekit.model.targets import Targets
from stancekit.walking.body import LEFT, leftward, unit
from stancekit.walking.roles import SIDES
from stancekit.walking.trial import Trial

MAX_AP_ERROR_M = 0.3  # in the paper, one foot's targets are at least 0.64 m apart
MAX_ML_ERROR_M = 0.2
MIN_MATCHED_SHARE = 0.8
MAX_AP_SD_M = 0.12  # steps that ignore the targets give 0.17
MAX_AP_SD_SHARE = 0.2  # of the mean stride between targets; steps that ignore them give 0.29
MAX_AXIS_OFFSET_DEG = 3.0
MAX_SPEED_MISMATCH = 0.05
STEADY_BELT_M_S = 0.03
NEIGHBOURS = 9  # of a foot's targets, to try as the ones that it really aimed at
MIN_STEPS_TO_SHIFT = 8
MIN_SCATTER_TO_SHIFT_M = 0.02
SHIFTS_M = np.arange(-4, 4.1, 0.2)
BETTER_FIT = 0.6  # of the scatter


@dataclass(frozen=True, eq=False)
class Placement:
    """One value for each step that met a target: anterior and lateral are positive. `missed` steps met none."""

    is_left: Mask
    time_s: Array
    ap_m: Array
    ml_m: Array
    radius_m: Array
    missed: int


def placement(
    trial: Trial, targets: Targets, *, start_s: float, origin_m: tuple[float, float]
) -> tuple[Placement | None, list[Finding]]:
    """Second metatarsal minus the centre of that foot's nearest target, at mid-stance (Mohammadzada 2022).

    The targets' clock reads zero `start_s` after the first frame, and their origin lies `origin_m` forward and
    left of the laboratory's. If the steps do not follow the targets, there is no placement, and a finding.
    """
    assert trial.course is not None
    body, cycles = trial.body, trial.cycles
    forward, findings = _forward_axis(unit(trial.course.forward.sum(axis=0)))
    if "mt2" not in body.pairs:
        names = " and ".join(trial.roles.name(f"{side}_toe") for side in SIDES)
        observation = f"No marker is named as the second metatarsal, so placement is measured at {names}."
        findings.append(
            Finding(Severity.INFO, "no_mt2", observation, "If they lie elsewhere, the errors include that.")
        )
    foot = cycles.own(body.pairs.get("mt2", body.pairs["toe"])[..., :2], cycles.mid_stance)
    foot_forward_m, foot_left_m = foot @ forward - origin_m[0], foot @ leftward(forward) - origin_m[1]
    time_s = trial.start_s + cycles.mid_stance / body.rate_hz
    is_left = cycles.side == LEFT

    nearest, around_m = _nearest_targets(targets, time_s - start_s, foot_forward_m, is_left)
    ap_m, ml_m = around_m[:, 0], (foot_left_m - targets.left_m[nearest]) * cycles.outward
    met = (np.abs(ap_m) <= MAX_AP_ERROR_M) & (np.abs(ml_m) <= MAX_ML_ERROR_M)
    findings += _speed_mismatch(targets, trial.course.belt_m_s)
    if mismatch := _mismatch(targets, around_m, met):
        advice = "Check that the file belongs to this trial, and give --target-start and --target-origin."
        return None, [*findings, Finding(Severity.WARNING, "targets_mismatch", mismatch, advice)]
    radius_m, missed = targets.diameter_m[nearest] / 2, int((~np.isnan(ap_m) & ~met).sum())
    return Placement(is_left[met], time_s[met], ap_m[met], ml_m[met], radius_m[met], missed), findings


def _nearest_targets(targets: Targets, time_s: Array, foot_m: Array, is_left: Mask) -> tuple[NDArray[np.intp], Array]:
    """Each step's nearest target for that foot, and its AP errors from the NEIGHBOURS nearest, the nearest first.

    The errors are NaN for a step before or after all the targets, and infinite where that foot has no more.
    """
    order = np.argsort(targets.along_belt_m(), kind="stable")
    nearest, around_m = np.zeros(len(time_s), np.intp), np.full((len(time_s), NEIGHBOURS), np.nan)
    for step in np.flatnonzero(np.isfinite(foot_m)):
        ahead = bisect_left(order, foot_m[step], key=partial(targets.forward_at, time_s[step]))
        rows = order[max(ahead - 2 * NEIGHBOURS, 0) : ahead + 2 * NEIGHBOURS]
        errors_m = foot_m[step] - targets.forward_at(time_s[step], rows)
        if errors_m.min() < MAX_AP_ERROR_M and errors_m.max() > -MAX_AP_ERROR_M:
            errors_m[targets.is_left[rows] != is_left[step]] = np.inf
            closest = np.argsort(np.abs(errors_m))[:NEIGHBOURS]
            nearest[step], around_m[step] = rows[closest[0]], np.inf
            around_m[step, : len(closest)] = errors_m[closest]
    return nearest, around_m


def _mismatch(targets: Targets, around_m: Array, met: Mask) -> str | None:
    """Why the steps seem not to have been aimed at these targets, if so."""
    ap_m, opening = around_m[:, 0], f"The steps do not follow {targets.source}"
    if shift_m := _better_shift(around_m[np.isfinite(ap_m)]):
        way = "ahead" if shift_m > 0 else "back"
        return f"{opening} where it puts the targets, but fit them about {abs(shift_m):.1f} m further {way}."
    among = int((~np.isnan(ap_m)).sum())
    if met.any() and met.sum() >= MIN_MATCHED_SHARE * among and ap_m[met].std() <= _max_scatter_m(targets):
        return None
    scatter = f", scattered by {100 * ap_m[met].std():.0f} cm" if met.sum() > 1 else ""
    return f"{opening}: {met.sum()} of the {among} steps taken among the targets land near one{scatter}."


def _max_scatter_m(targets: Targets) -> float:
    """Where a foot's targets lie close together, any step lands near one, so chance gives less scatter."""
    along_m = targets.along_belt_m()
    strides_m = np.concatenate([np.diff(np.unique(along_m[side])) for side in (targets.is_left, ~targets.is_left)])
    return min(MAX_AP_SD_M, MAX_AP_SD_SHARE * float(np.mean(strides_m))) if len(strides_m) else MAX_AP_SD_M


def _better_shift(around_m: Array) -> float | None:
    """With the clock a stride out, each foot still lands near a target, but fits that target's neighbour better.

    `around_m` holds each step's AP errors from its nearest targets, the nearest first.
    """
    if len(around_m) < MIN_STEPS_TO_SHIFT:
        return None

    def fit(shift_m: float) -> tuple[float, float]:
        errors_m = around_m[np.arange(len(around_m)), np.abs(around_m - shift_m).argmin(axis=1)]
        centre_m = float(np.median(errors_m))
        return float(np.quantile(np.abs(errors_m - centre_m), 0.68)), centre_m

    own_m = fit(0)[0]
    if own_m < MIN_SCATTER_TO_SHIFT_M:
        return None
    scatter_m, centre_m = min(map(fit, SHIFTS_M))
    return centre_m if scatter_m < BETTER_FIT * own_m and abs(centre_m) > MAX_AP_ERROR_M else None


def _forward_axis(walked: Array) -> tuple[Array, list[Finding]]:
    """A treadmill is calibrated to lie along an axis, which is then known better than the feet can show it."""
    axis = np.round(walked)
    if np.abs(walked).max() > np.cos(np.radians(MAX_AXIS_OFFSET_DEG)):
        return axis, []
    observation = "The walk follows no axis of the laboratory, so the targets were laid along the measured direction."
    return walked, [Finding(Severity.WARNING, "targets_off_axis", observation, "ML errors are less certain.")]


def _speed_mismatch(targets: Targets, belt_m_s: Array) -> list[Finding]:
    stated, measured = float(np.median(targets.speed_m_s)), float(np.median(belt_m_s))
    if abs(stated - measured) <= max(MAX_SPEED_MISMATCH * stated, STEADY_BELT_M_S):
        return []
    observation = f"The targets move at {stated:.2f} m/s, but the ground under the feet moves at {measured:.2f} m/s."
    return [Finding(Severity.WARNING, "target_speed", observation, "Check speed_m_s in the targets file.")]
