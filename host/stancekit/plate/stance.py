"""The stretch of a plate recording in which someone stands on it, evenly sampled."""

import math
from dataclasses import dataclass

import numpy as np

from stancekit.arrays import Array, Mask
from stancekit.errors import InputError
from stancekit.findings import Finding, Severity
from stancekit.plate.recording import PlateRecording
from stancekit.recording import GRAVITY_M_S2, mean_rate_hz
from stancekit.signals.resample import even_out
from stancekit.signals.runs import Span, runs
from stancekit.standing.timebase import MAX_BRIDGED_SHARE, MAX_RATE_HZ, MAX_TRIAL_S, MIN_TRIAL_S

MIN_RATE_HZ = 10.0  # twice the top of the sway band
MIN_WEIGHT_N = 50.0
LOADED_SHARE = 0.5  # of body weight
STEADY_SHARE = 0.1
UNSTEADY_SHARE = 0.25
MAX_BRIDGED_GAP_S = 0.25
HARMLESS_GAP_S = 0.05
SETTLE_S = 1.0  # after the full weight arrives, and before it starts to leave
MAX_ZERO_JUMP_M = 0.003
MAX_QUIET_RANGE_M = 0.15
MAX_STANCE_RANGE_M = 0.5  # longer than a foot, and wider than a stance
MAX_FROZEN_S = 3.0
MAX_COP_M = 1e3
MAX_SAMPLES = 20_000_000


@dataclass(frozen=True, eq=False)
class Stance:
    """COP in the plate's own axes. `start_s` counts from the recording's first sample."""

    cop_m: Array
    load_n: Array | None
    start_s: float
    rate_hz: float
    masked_share: float
    findings: tuple[Finding, ...]

    @property
    def time_s(self) -> Array:
        return self.start_s + np.arange(len(self.cop_m)) / self.rate_hz

    @property
    def duration_s(self) -> float:
        return len(self.cop_m) / self.rate_hz

    @property
    def mass_kg(self) -> float | None:
        return None if self.load_n is None else float(np.median(self.load_n)) / GRAVITY_M_S2


def find_stance(plate: PlateRecording, start_s: float | None = None, end_s: float | None = None) -> Stance:
    """Mask unloaded samples, bridge short runs of them, and keep the longest unbroken stretch."""
    for option, seconds in (("--start", start_s), ("--end", end_s)):
        if seconds is not None and not 0 <= seconds < math.inf:
            raise InputError(f"{option} has {seconds:g}. Give seconds from the first sample, 0 or more.")
    time_s = plate.time_s - plate.time_s[0]
    asked = (time_s >= (start_s or 0) - 1e-6) & (time_s < (math.inf if end_s is None else end_s) - 1e-6)
    _require_length(
        plate,
        time_s[asked],
        "can be analysed" + (start_s is not None or end_s is not None) * f" of its {time_s[-1]:.2f} s",
    )
    rate_hz = mean_rate_hz(time_s[asked])
    if not 0.98 * MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            f"{plate.source}: its rows come at {rate_hz:.4g} Hz, and the analysis needs {MIN_RATE_HZ:g} to "
            f"{MAX_RATE_HZ:g} Hz. If its times are wrong, give --rate."
        )
    time_s, cop_m = time_s[asked], plate.cop_m[asked]
    load_n = None if plate.load_n is None else np.nan_to_num(np.abs(plate.load_n[asked]))
    weight_n = 0.0 if load_n is None else _weight_n(plate.source, load_n)
    loaded = (np.abs(cop_m) < MAX_COP_M).all(axis=1) & ~_placeholders(cop_m, rate_hz)
    if load_n is not None:
        loaded &= load_n > LOADED_SHARE * weight_n
    steady = loaded if load_n is None else loaded & (np.abs(load_n - weight_n) < STEADY_SHARE * weight_n)
    first_s, last_s = _longest_stretch(time_s, loaded, steady, rate_hz)
    within = (time_s >= first_s) & (time_s <= last_s)
    used = loaded & within
    _require_length(plate, time_s[used], "pass without a break in the load on the plate")
    if last_s - first_s > MAX_TRIAL_S or (last_s - first_s) * rate_hz > MAX_SAMPLES:
        raise InputError(
            f"{plate.source}: it is over the limit of {MAX_TRIAL_S / 3600:g} h or {MAX_SAMPLES:,} samples for one "
            "analysis. Choose the trial with --start and --end."
        )

    columns = cop_m if load_n is None else np.column_stack([cop_m, load_n])
    even = even_out(time_s[used], columns[used], rate_hz=rate_hz)
    findings = [
        *_masking_findings(time_s, used, rate_hz),
        *_movement_findings(time_s[used], cop_m[used], None if load_n is None else load_n[used] / weight_n),
    ]
    even_load_n = None if load_n is None else even.values[:, 2]
    return Stance(even.values[:, :2], even_load_n, even.start_s, even.rate_hz, 1 - float(used.mean()), tuple(findings))


def _require_length(plate: PlateRecording, time_s: Array, cause: str) -> None:
    duration_s = (time_s[-1] - time_s[0]) * len(time_s) / (len(time_s) - 1) if len(time_s) > 3 else 0.0
    if duration_s < MIN_TRIAL_S - 1e-6:
        raise InputError(f"{plate.source}: only {duration_s:.2f} s {cause}, and a trial needs {MIN_TRIAL_S:g} s.")


def _weight_n(source: str, load_n: Array) -> float:
    """The usual load while someone is on the plate, however long it stands empty."""
    if (load_n > MIN_WEIGHT_N).sum() < 4:
        raise InputError(
            f"{source}: the vertical force stays under {MIN_WEIGHT_N:g} N, so nobody stood on the plate, or it was "
            "zeroed under the person. If the force is not in newtons, put its unit in the header, as in Fz (kN)."
        )
    return float(np.median(load_n[load_n > max(MIN_WEIGHT_N, 0.2 * np.percentile(load_n, 99))]))


def _placeholders(cop_m: Array, rate_hz: float) -> Mask:
    """Rows of exactly (0, 0) that stand for no value, as opposed to a trace passing through its origin."""
    zeros = np.asarray((cop_m == 0).all(axis=1))
    for first, last in runs(zeros):
        around = np.abs(cop_m[max(first - 1, 0) : last + 1])
        zeros[first:last] = last - first > MAX_BRIDGED_GAP_S * rate_hz or not (around <= MAX_ZERO_JUMP_M).all()
    return zeros


def _longest_stretch(time_s: Array, loaded: Mask, steady: Mask, rate_hz: float) -> Span:
    """Between long breaks, less the step on or off beside each of them."""
    loaded_s, steady_s = time_s[loaded], time_s[steady]
    if not len(steady_s):
        return 0.0, -1.0
    longest_step_s = MAX_BRIDGED_GAP_S + 1.5 / rate_hz
    breaks = np.flatnonzero(np.diff(loaded_s) > longest_step_s)
    starts_s, ends_s = loaded_s[np.append(0, breaks + 1)], loaded_s[np.append(breaks, -1)]
    first_s, last_s = (float(each[(ends_s - starts_s).argmax()]) for each in (starts_s, ends_s))
    if first_s - time_s[0] > longest_step_s:
        first_s = steady_s[steady_s >= first_s].min(initial=last_s) + SETTLE_S
    if time_s[-1] - last_s > longest_step_s:
        last_s = steady_s[steady_s <= last_s].max(initial=time_s[0]) - SETTLE_S
    return first_s, last_s


def _masking_findings(time_s: Array, used: Mask, rate_hz: float) -> list[Finding]:
    findings, used_s = [], time_s[used]
    length_s = used_s[-1] - used_s[0]
    if (left_out_s := time_s[-1] - time_s[0] - length_s) > 0:
        findings.append(
            Finding(
                Severity.WARNING if left_out_s > SETTLE_S else Severity.INFO,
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
                f"The plate's samples are unloaded or missing in {len(gaps_s)} place{'s' * (len(gaps_s) > 1)}, "
                f"{gaps_s.sum():.2f} s in all, bridged by straight lines.",
                "Sway inside a gap is lost.",
            )
        )
    return findings


def _movement_findings(time_s: Array, cop_m: Array, load_share: Array | None) -> list[Finding]:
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
    if range_m < 1e-4:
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
