"""The stretch of a plate recording in which someone stands on it, evenly sampled."""

import math
from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array, Mask
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding
from stancekit.model.plate_recording import MIN_WEIGHT_N, PlateRecording
from stancekit.model.ranges import require_span
from stancekit.model.sensor_recording import GRAVITY_M_S2, mean_rate_hz
from stancekit.plate.checks import masking_findings, movement_findings
from stancekit.signals.resample import even_out
from stancekit.signals.runs import Span, runs
from stancekit.standing.preparation.timebase import MAX_RATE_HZ, MAX_TRIAL_S, MIN_TRIAL_S

MIN_RATE_HZ = 10.0  # twice the top of the sway band
LOADED_SHARE = 0.5  # of body weight
STEADY_SHARE = 0.1  # from body weight
MAX_BRIDGED_GAP_S = 0.25
SETTLE_S = 1.0  # after the full weight arrives, and before it starts to leave
MAX_ZERO_JUMP_M = 0.003
MAX_COP_M = 1e3  # more is a division by no load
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
    time_s = plate.time_s - plate.time_s[0]
    asked = _asked_rows(plate, time_s, start_s, end_s)
    rate_hz = _checked_rate_hz(plate, time_s[asked])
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
        *masking_findings(time_s, used, rate_hz=rate_hz),
        *movement_findings(time_s[used], cop_m[used], None if load_n is None else load_n[used] / weight_n),
    ]
    even_load_n = None if load_n is None else even.values[:, 2]
    return Stance(even.values[:, :2], even_load_n, even.start_s, even.rate_hz, 1 - float(used.mean()), tuple(findings))


def _asked_rows(plate: PlateRecording, time_s: Array, start_s: float | None, end_s: float | None) -> Mask:
    require_span(start_s, end_s)
    asked = (time_s >= (start_s or 0) - 1e-6) & (time_s < (math.inf if end_s is None else end_s) - 1e-6)
    of_whole = "" if start_s is None and end_s is None else f" of its {time_s[-1]:.2f} s"
    _require_length(plate, time_s[asked], f"can be analysed{of_whole}")
    return asked


def _checked_rate_hz(plate: PlateRecording, time_s: Array) -> float:
    rate_hz = mean_rate_hz(time_s)
    if not 0.98 * MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            f"{plate.source}: its rows come at {rate_hz:.4g} Hz, and the analysis needs {MIN_RATE_HZ:g} to "
            f"{MAX_RATE_HZ:g} Hz. If its times are wrong, give --rate."
        )
    return rate_hz


def _require_length(plate: PlateRecording, time_s: Array, cause: str) -> None:
    duration_s = (time_s[-1] - time_s[0]) * len(time_s) / (len(time_s) - 1) if len(time_s) > 3 else 0.0
    if duration_s < MIN_TRIAL_S - 1e-6:
        raise InputError(f"{plate.source}: only {duration_s:.2f} s {cause}, and a trial needs {MIN_TRIAL_S:g} s.")


def _weight_n(source: str, load_n: Array) -> float:
    """The usual load while someone is on the plate, however long it stands empty."""
    if (load_n > MIN_WEIGHT_N).sum() < 4:
        raise InputError(
            f"{source}: the vertical force stays under {MIN_WEIGHT_N:g} N, so nobody stood on the plate, or it was "
            "zeroed under the person. If the force is not in newtons, give its unit in --columns."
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
