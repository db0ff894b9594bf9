"""The whole standing assessment, from recordings to a result."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.catalogue import standing as catalogue
from stancekit.model.catalogue.values import Values, in_catalogue_order, reasons
from stancekit.model.directions import describe_direction, nearest_axis
from stancekit.model.findings import worst_first
from stancekit.model.options import CALIBRATIONS
from stancekit.model.result import Result
from stancekit.model.sensor_recording import Recording
from stancekit.signals.filters import derivative, lowpass
from stancekit.standing import columns
from stancekit.standing.availability import limits, obstacles
from stancekit.standing.body.evidence import SensedBody
from stancekit.standing.body.mechanics import PENDULUM_BANDWIDTH_HZ, Mechanics, mechanics, pendulum_cop
from stancekit.standing.body.orientation import BANDWIDTH_HZ
from stancekit.standing.body.proportions import Proportions
from stancekit.standing.checks import noise, placement
from stancekit.standing.checks.coordination import brisk_sway, noisy_cancellation
from stancekit.standing.checks.model import implausible_cop
from stancekit.standing.measures import intervals
from stancekit.standing.measures.acceleration import ISway, Whitney, isway, whitney
from stancekit.standing.measures.cancellation import Cancellation, cancellation
from stancekit.standing.measures.coherence import Coherence, coherence
from stancekit.standing.measures.strategy import Strategy, strategy
from stancekit.standing.measures.sway import CopSway
from stancekit.standing.options import Options
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ
from stancekit.standing.preparation.trial import Trial, prepare_trial


@dataclass(frozen=True, kw_only=True, eq=False)
class StandingResult(Result):
    """A `Result` with the typed parts behind its measures. A part is None where it cannot be computed.

    `cop` is that of `mechanics` or, from one sensor, that of a single pendulum. `origin_s` is the first sample's
    time on the clock that `clock_name` names, if it has a name.
    """

    strategy: Strategy | None = field(repr=False)
    coherence: Coherence | None = field(repr=False)
    cancellation: Cancellation | None = field(repr=False)
    sacrum_isway: ISway | None = field(repr=False)
    whitney_ap: Whitney | None = field(repr=False)
    whitney_ml: Whitney | None = field(repr=False)
    mechanics: Mechanics | None = field(repr=False)
    cop: CopSway | None = field(default=None, repr=False)
    clock_name: str = field(default="", repr=False)
    origin_s: float = field(default=0.0, repr=False)


def analyze_recordings(recordings: Mapping[str, Recording], options: Options, *, trim: bool = False) -> StandingResult:
    """Everything that the recordings, keyed `sacrum` and optionally `tibia`, can support."""
    trial = prepare_trial(recordings, options, trim=trim)
    blocked = obstacles(trial, options)
    sacrum, tibia, body, rate_hz = trial.sacrum, trial.tibia, options.body, ANALYSIS_RATE_HZ
    findings = [*trial.findings, *limits(trial, options)]
    values: Values = {}
    ranges: intervals.Intervals = {}
    signals = {"time_s": trial.time_s}
    sensed = model = cop = pattern = spectrum = cancelling = sacrum_isway = whitney_ap = whitney_ml = None
    is_quiet = not (trial.feet_moved or trial.unworn_sites)  # only then is there any sense in weighing noise
    is_aimed = all(segment.forward is not None for segment in trial.segments)

    if tibia is not None and is_quiet and is_aimed:
        sensed = SensedBody(sacrum, tibia, options.body_or_usual)
    if body is not None and catalogue.COP not in blocked:
        model = None if sensed is None else mechanics(sensed)
        cop = model.cop if model else pendulum_cop(sacrum, body)
        values |= columns.cop_measures(cop)
        ranges |= intervals.of_cop(cop, is_pendulum=model is None)
        findings += implausible_cop(cop, body.height_m, is_aimed=is_aimed)
        signals |= {"cop_ap_mm": cop.trace_mm[:, 0], "cop_ml_mm": cop.trace_mm[:, 1]} if is_aimed else {}
    if model is not None:
        signals |= columns.mechanics_signals(model)
        values |= columns.mechanics_measures(model, signals, options.mass_kg)
        ranges |= intervals.of_ankle_moment(signals["ankle_moment_sagittal_nm_kg"])
        findings += model.findings
    if tibia is not None and catalogue.STRATEGY not in blocked:
        pattern = strategy(sacrum.acc_m_s2[:, 0], tibia.acc_m_s2[:, 0], rate_hz=rate_hz, start_s=trial.span_s[0])
        values |= columns.strategy_measures(pattern)
        ranges |= intervals.of_strategy(pattern)
        findings += brisk_sway(sacrum, tibia, pattern)
        signals["covariance_index"] = np.interp(
            trial.time_s, pattern.time_s, pattern.covariance_index, left=np.nan, right=np.nan
        )
    if tibia is not None and catalogue.COHERENCE not in blocked:
        spectrum = coherence(sacrum.acc_m_s2[:, 0], tibia.acc_m_s2[:, 0], rate_hz=rate_hz)
        levels = noise.band_noise(sacrum, tibia, spectrum)
        values |= columns.coherence_measures(spectrum, levels)
        ranges |= intervals.of_coherence(spectrum)
        if is_quiet:
            findings += [finding for band, level in levels.items() for finding in noise.low_snr(band, level)]
            findings += noise.hidden_floor(trial.segments)
    if catalogue.CANCELLATION not in blocked:
        cancelling = _cancellation(trial, model, options.proportions)
        values |= columns.cancellation_measures(cancelling)
        ranges |= intervals.of_cancellation(cancelling)
        pitch_noise = np.array([segment.gyro_noise_density[0] for segment in reversed(trial.segments)])
        findings += noisy_cancellation(cancelling, pitch_noise) if is_quiet else []
    if catalogue.SACRUM_ISWAY not in blocked:
        sacrum_isway = isway(sacrum.acc_m_s2[:, :2], rate_hz=rate_hz)
        values |= columns.sacrum_measures(sacrum_isway)
        ranges |= intervals.of_sacrum(sacrum_isway)
    if catalogue.WHITNEY not in blocked:
        whitney_ap, whitney_ml = (whitney(sacrum.acc_m_s2[:, axis], rate_hz=rate_hz) for axis in (0, 1))
        values |= columns.whitney_measures(whitney_ap, whitney_ml)
    if is_quiet:
        findings += [finding for segment in trial.segments for finding in noise.sway_within_noise(segment)]
    if tibia is None and is_quiet and trial.calibration is None:
        findings.append(placement.ALONE)
    if sensed is not None:
        findings += placement.check(placement.facing(sensed), pattern, is_calibrated=bool(trial.calibration))

    measures, unavailable = in_catalogue_order(values | reasons(blocked), catalogue.SECTIONS)
    return StandingResult(
        command="analyze",
        settings=_settings(recordings, trial, options) | _model_settings(model, cop),
        measures=measures,
        unavailable=unavailable,
        intervals=intervals.of_known(ranges, measures),
        findings=worst_first(findings),
        signals=signals | _acceleration_signals(trial),
        extras={
            "strategy": None if pattern is None else pattern.label,
            "coherence_spectrum": None if spectrum is None else columns.coherence_spectrum(spectrum),
        },
        strategy=pattern,
        coherence=spectrum,
        cancellation=cancelling,
        sacrum_isway=sacrum_isway,
        whitney_ap=whitney_ap,
        whitney_ml=whitney_ml,
        mechanics=model,
        cop=cop,
    )


def _cancellation(trial: Trial, model: Mechanics | None, proportions: Proportions | None) -> Cancellation:
    """From the gyroscopes alone where there are two: they need no model, and their noises are independent."""
    rates = [segment.gyr_rad_s[:, 1] for segment in trial.segments if segment.gyr_rad_s is not None]
    if len(rates) < 2 and model is not None:
        trunk, leg = (link.acceleration_rad_s2[:, 1] for link in (model.orientation.trunk, model.orientation.leg))
    else:
        accelerations = derivative(np.array(rates).T, rate_hz=ANALYSIS_RATE_HZ)
        trunk, leg = lowpass(accelerations, BANDWIDTH_HZ, rate_hz=ANALYSIS_RATE_HZ).T
    return cancellation(trunk, leg, proportions=proportions)


def _acceleration_signals(trial: Trial) -> dict[str, Array]:
    signals: dict[str, Array] = {}
    for segment in trial.segments:
        if segment.forward is not None:
            ap, ml = segment.sway_m_s2.T
            signals |= {f"{segment.site}_acc_ap_m_s2": ap, f"{segment.site}_acc_ml_m_s2": ml}
    return signals


def _model_settings(model: Mechanics | None, cop: CopSway | None) -> dict[str, Any]:
    name, bandwidth_hz = ("two_link", BANDWIDTH_HZ) if model else ("single_pendulum", PENDULUM_BANDWIDTH_HZ)
    return {"cop_model": cop and name, "model_bandwidth_hz": cop and bandwidth_hz}


def _settings(recordings: Mapping[str, Recording], trial: Trial, options: Options) -> dict[str, Any]:
    body = options.body
    settings: dict[str, Any] = {
        "height_m": None if body is None else float(body.height_m),
        "mass_kg": None if options.mass_kg is None else float(options.mass_kg),
        "start_s": round(float(trial.span_s[0]), 6),
        "end_s": round(trial.span_s[0] + trial.duration_s, 6),
        "duration_s": trial.duration_s,
        **{f"{kind}_s": None for kind in CALIBRATIONS},
        **({f"{options.calibration[0]}_s": list(map(float, options.calibration[1]))} if options.calibration else {}),
        "sensors_exchanged": bool(trial.calibration and trial.calibration.exchanged),
        "clock_origin_s": min(float(recording.time_s[0]) for recording in recordings.values()),
        "analysis_rate_hz": ANALYSIS_RATE_HZ,
        "method_version": catalogue.METHOD_VERSION,
        "proportions": asdict(body.proportions if body else options.proportions or Proportions()),
    }
    for segment in trial.segments:
        settings |= {
            segment.site: segment.source,
            f"{segment.site}_rate_hz": segment.recorded_rate_hz,
            f"{segment.site}_up": nearest_axis(segment.up),
            f"{segment.site}_forward": None if segment.forward is None else describe_direction(segment.forward),
            f"{segment.site}_gyro": segment.gyr_rad_s is not None,
        }
    return settings
