"""Putting a force plate's COP on the sensors' clock and in their directions."""

from dataclasses import dataclass, replace
from itertools import permutations, product

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.plate_recording import PlateAxes, PlateRecording
from stancekit.plate.analysis import filtered_mm
from stancekit.plate.lag import find_lag
from stancekit.plate.stance import Stance
from stancekit.signals.resample import EvenSignal, resample
from stancekit.signals.runs import Span
from stancekit.standing.body.orientation import BANDWIDTH_HZ
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ

MIN_MATCH = 0.5  # Pearson's r


@dataclass(frozen=True)
class Alignment:
    """The plate's first sample falls `lag_s` after the sensors'. `axes` are the plate's that match best."""

    lag_s: float
    correlation: float
    is_at_edge: bool
    axes: PlateAxes


def align(
    time_s: Array, sway: Array, plate: PlateRecording, stance: Stance, *, axes: PlateAxes, window_s: Span
) -> Alignment:
    """Match the sensors' AP and ML `sway` over the lags in the window, and over the axes that are not stated."""
    candidates = [
        replace(axes, forward=signs[0] + names[0], left=signs[1] + names[1])
        for names, signs in product(permutations(plate.axis_names), product("+-", repeat=2))
        if (not axes.forward_stated or signs[0] + names[0] == axes.forward)
        and (not axes.left_stated or signs[1] + names[1] == axes.left)
    ]
    shift_s = stance.start_s - float(time_s[0])  # from a lag between the files to one between these stretches
    count = int((stance.time_s[-1] - stance.start_s) * ANALYSIS_RATE_HZ) + 1
    lag = find_lag(
        sway,
        resampled_mm(plate, stance, start_s=stance.start_s, count=count),
        [plate.body_matrix(each) for each in candidates],
        (window_s[0] + shift_s, window_s[1] + shift_s),
        rate_hz=ANALYSIS_RATE_HZ,
    )
    if lag is None:
        raise InputError(
            f"{plate.source}: with a lag of {window_s[0]:g} to {window_s[1]:g} s, its loaded stretch "
            f"({stance.start_s:.1f}-{stance.time_s[-1]:.1f} s) overlaps too little with the sensors' "
            f"({time_s[0]:.1f}-{time_s[-1]:.1f} s). Widen --plate-window."
        )
    return Alignment(lag.seconds - shift_s, lag.correlation, lag.is_at_edge, candidates[lag.turn])


def resampled_mm(plate: PlateRecording, stance: Stance, *, start_s: float, count: int) -> Array:
    """The plate's COP with the bandwidth and rate of the sensors' estimate, in its own axes."""
    signal = EvenSignal(filtered_mm(stance, BANDWIDTH_HZ, plate.source), stance.start_s, stance.rate_hz)
    return resample(signal, start_s=start_s, count=count, rate_hz=ANALYSIS_RATE_HZ)


def alignment_findings(alignment: Alignment) -> list[Finding]:
    findings, axes, r = [], alignment.axes, alignment.correlation
    if r < MIN_MATCH or alignment.is_at_edge:
        fault = f"match poorly (r = {r:.2f})" if r < MIN_MATCH else "match best at the window's edge"
        findings.append(
            Finding(
                Severity.WARNING,
                "plate_lag_doubtful",
                f"The plate and the sensors {fault}, so the lag, and the comparison with it, may be wrong.",
                "Check that the files are one trial, and widen the search, as in --plate-window=-30:30. In a hip "
                "strategy the sacrum alone matches poorly: add the tibia and --height.",
            )
        )
    if not (axes.forward_stated and axes.left_stated):
        observation = f"The plate's {axes.forward} was taken as forward and {axes.left} as left, which match best."
        advice = "To test the sensors' directions too, give --plate-forward and --plate-left."
        findings.append(Finding(Severity.INFO, "plate_axes_fitted", observation, advice))
    return findings
