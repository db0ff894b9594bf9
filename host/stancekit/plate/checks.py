"""What to tell the user about a trial on a force plate."""

import numpy as np

from stancekit.model.arrays import Array, Mask
from stancekit.model.findings import Finding, Severity
from stancekit.model.phrases import counted
from stancekit.model.plate_recording import PlateAxes
from stancekit.signals.runs import runs
from stancekit.standing.measures.acceleration import WHITNEY_LENGTH_S, WHITNEY_SKIP_S
from stancekit.standing.measures.sway import MIN_SPECTRUM_S, CopSway
from stancekit.standing.preparation.timebase import MAX_BRIDGED_SHARE

HARMLESS_LOSS_S = 1.0
UNSTEADY_SHARE = 0.25  # of body weight
HARMLESS_GAP_S = 0.05
MIN_RANGE_M = 1e-4
MAX_QUIET_RANGE_M = 0.15
MAX_STANCE_RANGE_M = 0.5  # longer than a foot, and wider than a stance
MAX_FROZEN_S = 3.0
SWAPPED_RATIO = 1.5  # of ML sway to AP sway


def masking_findings(time_s: Array, used: Mask, *, rate_hz: float) -> list[Finding]:
    """What was left out at the ends of the recording, and what was bridged within it."""
    findings, used_s = [], time_s[used]
    length_s = used_s[-1] - used_s[0]
    if (left_out_s := time_s[-1] - time_s[0] - length_s) > 0:
        findings.append(
            Finding(
                Severity.WARNING if left_out_s > HARMLESS_LOSS_S else Severity.INFO,
                "plate_unloaded",
                f"The plate is unloaded, or gives no COP, for part of the recording, so {left_out_s:.2f} s were left "
                f"out. The longest unbroken stretch, {used_s[0]:.2f}-{used_s[-1]:.2f} s, was analysed.",
                "Path length and area grow with a trial's length, so compare trials of one length.",
            )
        )
    steps_s = np.diff(used_s)
    is_bridged = (np.diff(np.flatnonzero(used)) > 1) | (steps_s > max(HARMLESS_GAP_S, 2.5 / rate_hz))
    if len(gaps_s := steps_s[is_bridged] - 1 / rate_hz):
        share = gaps_s[gaps_s > HARMLESS_GAP_S].sum() / length_s
        findings.append(
            Finding(
                Severity.ERROR if share > MAX_BRIDGED_SHARE else Severity.WARNING if share else Severity.INFO,
                "plate_gaps",
                f"The plate's samples are unloaded or missing in {counted(len(gaps_s), 'place')}, "
                f"{gaps_s.sum():.2f} s in all, bridged by straight lines.",
                "Sway inside a gap is lost.",
            )
        )
    return findings


def movement_findings(time_s: Array, cop_m: Array, load_share: Array | None) -> list[Finding]:
    """The worst sign that this is not quiet standing. `load_share` is the load over body weight."""
    advice = "If that is a step or a jump, choose the quiet stretch with --start and --end."
    if load_share is not None and (change := np.abs(load_share - 1)).max() > UNSTEADY_SHARE:
        observation = (
            f"The load on the plate is {100 * load_share[change.argmax()]:.0f} % of body weight at "
            f"{time_s[change.argmax()]:.1f} s, which is not quiet standing."
        )
        return [Finding(Severity.ERROR, "plate_load_unsteady", observation, advice)]
    if (range_m := np.ptp(cop_m, axis=0).max()) > MAX_QUIET_RANGE_M:
        furthest_s = time_s[np.linalg.norm(cop_m - np.median(cop_m, axis=0), axis=1).argmax()]
        observation = (
            f"The plate's COP ranges over {1000 * range_m:.0f} mm, furthest out at {furthest_s:.1f} s, which is a lot "
            "for feet that stay still."
        )
        severity = Severity.ERROR if range_m > MAX_STANCE_RANGE_M else Severity.WARNING
        return [Finding(severity, "plate_large_sway", observation, f"{advice} Check the COP's unit too.")]
    if range_m < MIN_RANGE_M:
        observation = f"The plate's COP moves by only {1000 * range_m:.2g} mm, less than any standing person's."
        return [Finding(Severity.ERROR, "plate_no_sway", observation, "Check the file, and the COP's unit.")]
    for first, last in runs(np.abs(np.diff(cop_m, axis=0)).sum(axis=1) == 0):
        if time_s[last] - time_s[first] > MAX_FROZEN_S:
            observation = (
                f"The plate's COP repeats one value during {time_s[first]:.1f}-{time_s[last]:.1f} s, which lowers "
                "the speed and the path."
            )
            return [Finding(Severity.WARNING, "plate_frozen", observation, "Leave that out with --start and --end.")]
    return []


def axis_findings(axes: PlateAxes, cop: CopSway) -> list[Finding]:
    if axes.forward_stated:
        return []
    observation = (
        f"The file does not say which way the person faced, so the plate's {axes.forward} was taken as forward."
    )
    advice = "If that is wrong, give --plate-forward. Only the measures by axis depend on it."
    if cop.ml.rms_distance > SWAPPED_RATIO * cop.ap.rms_distance:
        observation += " Sway is much larger sideways than forward, so AP and ML may be swapped."
        return [Finding(Severity.WARNING, "plate_axes_doubtful", observation, advice)]
    return [Finding(Severity.INFO, "plate_axes_assumed", observation, advice)]


def length_findings(duration_s: float, *, has_whitney: bool) -> list[Finding]:
    findings, lasts = [], f"The trial lasts {duration_s:.1f} s"
    if duration_s < MIN_SPECTRUM_S - 1e-6:
        observation = f"{lasts}, too short for frequency measures."
        findings.append(Finding(Severity.WARNING, "too_short", observation, "Record 60 s."))
    if has_whitney and (used_s := round(duration_s - WHITNEY_SKIP_S, 1)) < WHITNEY_LENGTH_S:
        observation = f"{lasts}, so Whitney's measures use {used_s:.1f} s, short of the paper's {WHITNEY_LENGTH_S:g} s."
        advice = f"Record {WHITNEY_SKIP_S + WHITNEY_LENGTH_S:g} s or more to compare them with the paper."
        findings.append(Finding(Severity.INFO, "short_for_whitney", observation, advice))
    return findings
