"""The COP measures of one force plate trial."""

import math
from dataclasses import dataclass, field

from stancekit.model.arrays import Array
from stancekit.model.catalogue import plate as catalogue
from stancekit.model.catalogue.standing import AXES
from stancekit.model.catalogue.values import Values, in_catalogue_order
from stancekit.model.errors import InputError
from stancekit.model.findings import worst_first
from stancekit.model.plate_recording import PlateAxes, PlateRecording
from stancekit.model.result import Result
from stancekit.plate.checks import axis_findings, length_findings
from stancekit.plate.stance import Stance, find_stance
from stancekit.signals.filters import lowpass
from stancekit.standing.availability import MIN_WHITNEY_S
from stancekit.standing.columns import cop_measures
from stancekit.standing.measures.acceleration import whitney
from stancekit.standing.measures.sway import CopSway, cop_sway

MIN_LOWPASS_HZ = 0.1


@dataclass(frozen=True, kw_only=True, eq=False)
class PlateResult(Result):
    """A `Result` with the trace and typed measures behind it."""

    cop: CopSway = field(repr=False)


def analyze_plate_recording(
    plate: PlateRecording,
    *,
    lowpass_hz: float | None,
    axes: PlateAxes,
    start_s: float | None = None,
    end_s: float | None = None,
) -> PlateResult:
    """The measures of the longest stretch in which someone stands on the plate, at the plate's own rate."""
    stance = find_stance(plate, start_s, end_s)
    cop = cop_sway(filtered_mm(stance, lowpass_hz, plate.source) @ plate.body_matrix(axes), rate_hz=stance.rate_hz)
    values = cop_measures(cop) | whitney_values("cop", cop.trace_mm, stance.rate_hz, ("mm_s", "mm"))
    values["plate_mass_kg"] = stance.mass_kg or "The file has no vertical force."
    values["plate_masked_pct"] = 100 * stance.masked_share
    measures, unavailable = in_catalogue_order(values, catalogue.SECTIONS)

    findings = [*plate.findings, *stance.findings, *axis_findings(axes, cop)]
    findings += length_findings(stance.duration_s, has_whitney="cop_whitney_rms_ap_mm" not in unavailable)
    signals = {"time_s": stance.time_s, "cop_ap_mm": cop.trace_mm[:, 0], "cop_ml_mm": cop.trace_mm[:, 1]}
    return PlateResult(
        command="plate",
        settings={
            **plate_settings(plate, stance, axes),
            "lowpass_hz": None if lowpass_hz is None else float(lowpass_hz),
            "start_s": round(stance.start_s, 6) + 0.0,
            "end_s": round(stance.start_s + stance.duration_s, 6),
            "duration_s": round(stance.duration_s, 6),
        },
        measures=measures,
        unavailable=unavailable,
        findings=worst_first(findings),
        signals=signals if stance.load_n is None else signals | {"vertical_force_n": stance.load_n},
        cop=cop,
    )


def filtered_mm(stance: Stance, lowpass_hz: float | None, source: str) -> Array:
    """The stance's COP in the plate's axes. A plate at twice the cut-off has nothing above it to remove."""
    if lowpass_hz is None or math.isclose(2 * lowpass_hz, stance.rate_hz, rel_tol=0.02):
        return 1000 * stance.cop_m
    if not MIN_LOWPASS_HZ <= lowpass_hz < stance.rate_hz / 2:
        raise InputError(
            f"{source}: --lowpass is {lowpass_hz:g}. Give none, or from {MIN_LOWPASS_HZ:g} Hz up to half the "
            f"plate's rate, {stance.rate_hz / 2:g} Hz."
        )
    return 1000 * lowpass(stance.cop_m, lowpass_hz, rate_hz=stance.rate_hz)


def plate_settings(plate: PlateRecording, stance: Stance, axes: PlateAxes) -> dict[str, str | float]:
    return {
        "plate": plate.source,
        "plate_format": plate.file_format,
        "plate_rate_hz": round(stance.rate_hz, 6),
        "plate_forward": axes.forward,
        "plate_left": axes.left,
    }


def whitney_values(prefix: str, trace: Array, rate_hz: float, units: tuple[str, str]) -> Values:
    """NPL, RMS and P2P of an AP and ML trace. `units` end the names of NPL and of the other two."""
    values: Values = {}
    for axis, column in zip(AXES, trace.T, strict=True):
        found = whitney(column, rate_hz=rate_hz) if len(trace) >= MIN_WHITNEY_S * rate_hz - 0.5 else None
        for name, unit in (("npl", units[0]), ("rms", units[1]), ("p2p", units[1])):
            values[f"{prefix}_whitney_{name}_{axis}_{unit}"] = getattr(found, name, f"Needs {MIN_WHITNEY_S:g} s.")
    return values
