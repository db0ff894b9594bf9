"""The inertial sensors against a force plate in the same trial (Whitney 2011)."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.catalogue.plate import COMPARISON_SECTIONS, PAIRED_COP_NAMES
from stancekit.model.catalogue.standing import AXES, names
from stancekit.model.catalogue.values import Values, in_catalogue_order, reasons
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity, worst_first
from stancekit.model.plate_recording import PlateAxes, PlateRecording
from stancekit.plate.alignment import MIN_MATCH, align, alignment_findings, resampled_mm
from stancekit.plate.analysis import plate_settings, whitney_values
from stancekit.plate.stance import find_stance
from stancekit.signals.runs import Span
from stancekit.standing.analysis import StandingResult
from stancekit.standing.columns import cop_measures
from stancekit.standing.measures.acceleration import WHITNEY_LENGTH_S, WHITNEY_SKIP_S
from stancekit.standing.measures.sway import cop_sway
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ

WHITNEY_WINDOW_S = (-10.0, 1.0)
LATENCY_S = 0.5  # a device may stamp its samples this late, even on a shared clock
MASS_TOLERANCE = 0.1


def compare_with_plate(
    result: StandingResult, plate: PlateRecording, *, axes: PlateAxes, window_s: Span | None = None
) -> StandingResult:
    """The result with the plate's measures, its COP among the signals, and their agreement with the sensors.

    Of the plate's `axes`, those that are not stated are chosen with the lag, for the best match.
    """
    if window_s is None and plate.clock_name and plate.clock_name == result.clock_name:
        start_s = float(plate.time_s[0]) - result.origin_s
        window_s = start_s - LATENCY_S, start_s + LATENCY_S
    window_s = window_s or WHITNEY_WINDOW_S
    if not -math.inf < window_s[0] <= window_s[1] < math.inf:
        raise InputError(f"--plate-window is {window_s[0]:g}:{window_s[1]:g}. Give the earlier lag first, as in -10:1.")
    time_s, stance = result.signals["time_s"], find_stance(plate)
    acc_m_s2 = _columns(result, "sacrum_acc_{}_m_s2")
    if acc_m_s2 is None or result.measures["acc_rms_ap_m_s2"] is None:
        values = reasons(dict.fromkeys(COMPARISON_SECTIONS, result.unavailable["acc_rms_ap_m_s2"]))
        return _extended(result, plate_settings(plate, stance, axes), values, [], {})
    estimate_mm = _columns(result, "cop_{}_mm")
    # An accelerometer that leans forward reads backward.
    sway = -acc_m_s2 if estimate_mm is None else estimate_mm
    alignment = align(time_s, sway, plate, stance, axes=axes, window_s=window_s)
    lag_s, fitted = alignment.lag_s, alignment.axes

    # Found again within the overlap, so that what happened on the plate outside it raises no finding.
    first_s, last_s = max(time_s[0] - lag_s, stance.start_s), min(time_s[-1] - lag_s, stance.time_s[-1])
    margin_s = 1 / stance.rate_hz
    within = find_stance(plate, max(first_s - margin_s / 2, 0), last_s + margin_s)
    rows = (time_s - lag_s >= first_s - 1e-6) & (time_s - lag_s <= last_s + 1e-6)
    plate_mm = resampled_mm(plate, stance, start_s=time_s[rows][0] - lag_s, count=int(rows.sum()))
    plate_mm = plate_mm @ plate.body_matrix(fitted)
    plate_mm -= plate_mm.mean(axis=0)
    estimate_mm = None if estimate_mm is None else estimate_mm[rows]

    values = _measures(plate_mm, acc_m_s2[rows], estimate_mm, result)
    values |= {"plate_lag_s": lag_s, "plate_lag_r": alignment.correlation}
    findings = [*plate.findings, *within.findings]
    findings += _trial_findings(len(plate_mm) / ANALYSIS_RATE_HZ, within.mass_kg, result.settings["mass_kg"])
    doubts = [*alignment_findings(alignment), *_reversal_findings(values)]
    findings += [
        replace(each, measures=names(*COMPARISON_SECTIONS)) if each.severity is Severity.WARNING else each
        for each in doubts
    ]
    # Shifted to the estimate's mean over the same rows, so that the two overlay.
    shown_mm = np.full((len(time_s), 2), np.nan)
    shown_mm[rows] = plate_mm + (0 if estimate_mm is None else estimate_mm.mean(axis=0))
    signals = {f"plate_cop_{axis}_mm": column for axis, column in zip(AXES, shown_mm.T, strict=True)}
    settings = {**plate_settings(plate, stance, fitted), "plate_window_s": [float(each) for each in window_s]}
    return _extended(result, settings, values, findings, signals)


def _columns(result: StandingResult, name: str) -> Array | None:
    if name.format("ap") not in result.signals:
        return None
    return np.column_stack([result.signals[name.format(axis)] for axis in AXES])


def _measures(plate_mm: Array, acc_m_s2: Array, estimate_mm: Array | None, result: StandingResult) -> Values:
    """From AP and ML over the stretch that both cover. `estimate_mm` is None if the sensors give no COP."""
    rate_hz = ANALYSIS_RATE_HZ
    values: Values = {"plate_overlap_s": len(plate_mm) / rate_hz}
    values |= whitney_values("paired_acc", acc_m_s2, rate_hz, ("m_s3", "m_s2"))
    for prefix, trace_mm in (("plate", plate_mm), ("paired", estimate_mm)):
        if trace_mm is not None:
            cop = cop_measures(cop_sway(trace_mm, rate_hz=rate_hz))
            values |= {f"{prefix}_{name}": cop[name] for name in PAIRED_COP_NAMES}
            values |= whitney_values(f"{prefix}_cop", trace_mm, rate_hz, ("mm_s", "mm"))
    if estimate_mm is None:
        return reasons(dict.fromkeys(COMPARISON_SECTIONS, result.unavailable["cop_rdist_mm"])) | values
    for axis, ours, theirs in zip(AXES, (estimate_mm - estimate_mm.mean(axis=0)).T, plate_mm.T, strict=True):
        scale = float(ours.std() * theirs.std())
        values[f"plate_rmse_{axis}_mm"] = float((ours - theirs).std())
        values[f"plate_r_{axis}"] = float((ours * theirs).mean()) / scale if scale > 1e-12 else math.nan
    return values


def _trial_findings(overlap_s: float, weighed_kg: float | None, mass_kg: float | None) -> list[Finding]:
    findings = []
    if overlap_s < WHITNEY_SKIP_S + WHITNEY_LENGTH_S:
        observation = f"The plate and the sensors overlap for {overlap_s:.1f} s, short of the 45 s that Whitney used."
        findings.append(Finding(Severity.INFO, "plate_short_overlap", observation, "Record both for longer."))
    if mass_kg and weighed_kg and abs(weighed_kg / mass_kg - 1) > MASS_TOLERANCE:
        observation = f"The plate carries {weighed_kg:.1f} kg, but --mass is {mass_kg:g} kg."
        advice = "Check that it is the same person, with both feet on the plate."
        findings.append(Finding(Severity.WARNING, "plate_mass_differs", observation, advice))
    return findings


def _reversal_findings(values: Values) -> list[Finding]:
    """One reversed axis leaves the lag right, so nothing else would show it."""
    return [
        Finding(
            Severity.WARNING,
            "plate_axis_reversed",
            f"The plate's {axis.upper()} runs opposite to the estimate's (r = {r:.2f}), so its RMS error is too large.",
            f"Check --plate-{direction}, and the sensors' forward axes.",
        )
        for axis, direction in zip(AXES, ("forward", "left"), strict=True)
        if isinstance(r := values[f"plate_r_{axis}"], float) and r < -MIN_MATCH
    ]


def _extended(
    result: StandingResult,
    settings: Mapping[str, object],
    values: Mapping[str, float | str],
    findings: list[Finding],
    signals: dict[str, Array],
) -> StandingResult:
    measures, unavailable = in_catalogue_order(dict(values), COMPARISON_SECTIONS)
    return replace(
        result,
        settings={**result.settings, **settings},
        measures={**result.measures, **measures},
        unavailable={**result.unavailable, **unavailable},
        findings=worst_first([*result.findings, *findings]),
        signals={**result.signals, **signals},
    )
