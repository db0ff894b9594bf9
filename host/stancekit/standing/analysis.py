"""The whole standing assessment, from recordings to a result."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from stancekit.arrays import Array
from stancekit.catalogue import standing as catalogue
from stancekit.catalogue.values import Values, in_catalogue_order, reasons
from stancekit.findings import worst_first
from stancekit.recording import Recording
from stancekit.result import Result
from stancekit.signals.filters import derivative, lowpass
from stancekit.standing import columns
from stancekit.standing.acceleration import ISway, Whitney, isway, whitney
from stancekit.standing.availability import limits, obstacles
from stancekit.standing.body import Proportions
from stancekit.standing.cancellation import Cancellation, cancellation
from stancekit.standing.checks.coordination import brisk_sway, noisy_cancellation
from stancekit.standing.checks.noise import band_noise, hidden_floor, low_snr
from stancekit.standing.checks.placement import askew
from stancekit.standing.coherence import Coherence, coherence
from stancekit.standing.frame import describe_direction, nearest_axis
from stancekit.standing.fusion import BANDWIDTH_HZ
from stancekit.standing.mechanics import Mechanics, mechanics
from stancekit.standing.options import Options
from stancekit.standing.strategy import Strategy, strategy
from stancekit.standing.timebase import ANALYSIS_RATE_HZ
from stancekit.standing.trial import Trial, prepare_trial


@dataclass(frozen=True, kw_only=True, eq=False)
class StandingResult(Result):
    """A `Result` with the typed parts behind its measures. A part is None where it cannot be computed."""

    strategy: Strategy | None = field(repr=False)
    coherence: Coherence | None = field(repr=False)
    cancellation: Cancellation | None = field(repr=False)
    sacrum_isway: ISway | None = field(repr=False)
    whitney_ap: Whitney | None = field(repr=False)
    whitney_ml: Whitney | None = field(repr=False)
    mechanics: Mechanics | None = field(repr=False)


def analyze_recordings(recordings: Mapping[str, Recording], options: Options) -> StandingResult:
    """Everything that the recordings, keyed `sacrum` and optionally `tibia`, can support."""
    trial = prepare_trial(recordings, options)
    blocked = obstacles(trial, options)
    sacrum, tibia, body, rate_hz = trial.sacrum, trial.tibia, options.body, ANALYSIS_RATE_HZ
    findings = [*trial.findings, *limits(trial, options)]
    values: Values = {}
    signals = {"time_s": trial.time_s}
    model = pattern = spectrum = cancelling = sacrum_isway = whitney_ap = whitney_ml = None

    if tibia is not None and body is not None and catalogue.DYNAMICS not in blocked:
        model = mechanics(sacrum, tibia, body)
        signals |= columns.mechanics_signals(model)
        values |= columns.mechanics_measures(model, signals, options.mass_kg)
        findings += model.findings
    if tibia is not None and catalogue.STRATEGY not in blocked:
        pattern = strategy(sacrum.acc_m_s2[:, 0], tibia.acc_m_s2[:, 0], rate_hz=rate_hz, start_s=trial.span_s[0])
        values |= columns.strategy_measures(pattern)
        findings += brisk_sway(sacrum, tibia, pattern)
        findings += askew(trial.tibia_turn_rad, pattern) if model is not None else []
        signals["covariance_index"] = np.interp(
            trial.time_s, pattern.time_s, pattern.covariance_index, left=np.nan, right=np.nan
        )
    if tibia is not None and catalogue.COHERENCE not in blocked:
        spectrum = coherence(sacrum.acc_m_s2[:, 0], tibia.acc_m_s2[:, 0], rate_hz=rate_hz)
        noise = band_noise(sacrum, tibia, spectrum)
        values |= columns.coherence_measures(spectrum, noise)
        findings += [finding for band, levels in noise.items() for finding in low_snr(band, levels)]
        findings += hidden_floor(trial.segments)
    if catalogue.CANCELLATION not in blocked:
        cancelling = _cancellation(trial, model, options.proportions)
        values |= columns.cancellation_measures(cancelling)
        findings += noisy_cancellation(cancelling, _pitch_noise_density(trial, model))
    if catalogue.SACRUM_ISWAY not in blocked:
        sacrum_isway = isway(sacrum.acc_m_s2[:, :2], rate_hz=rate_hz)
        values |= columns.isway_measures("acc", sacrum_isway)
        values |= {"acc_rms_ap_m_s2": sacrum_isway.rms_ap_m_s2, "acc_rms_ml_m_s2": sacrum_isway.rms_ml_m_s2}
    if catalogue.WHITNEY not in blocked:
        whitney_ap, whitney_ml = (whitney(sacrum.acc_m_s2[:, axis], rate_hz=rate_hz) for axis in (0, 1))
        values |= columns.whitney_measures(whitney_ap, whitney_ml)

    measures, unavailable = in_catalogue_order(values | reasons(blocked), catalogue.SECTIONS)
    return StandingResult(
        command="analyze",
        settings=_settings(recordings, trial, options, model),
        measures=measures,
        unavailable=unavailable,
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


def _pitch_noise_density(trial: Trial, model: Mechanics | None) -> Array:
    """Tibia and sacrum gyroscope floors, from the model if there is one, since it discounts true movement."""
    if model is not None:
        return model.orientation.fusion.floors.gyro[:, 0]
    return np.array([segment.gyro_noise_density[0] for segment in reversed(trial.segments)])


def _acceleration_signals(trial: Trial) -> dict[str, Array]:
    signals: dict[str, Array] = {}
    for segment in trial.segments:
        if segment.forward is not None:
            ap, ml = segment.sway_m_s2.T
            signals |= {f"{segment.site}_acc_ap_m_s2": ap, f"{segment.site}_acc_ml_m_s2": ml}
    return signals


def _settings(
    recordings: Mapping[str, Recording], trial: Trial, options: Options, model: Mechanics | None
) -> dict[str, Any]:
    body = options.body
    settings: dict[str, Any] = {
        "height_m": None if body is None else float(body.height_m),
        "mass_kg": None if options.mass_kg is None else float(options.mass_kg),
        "start_s": round(float(trial.span_s[0]), 6),
        "end_s": round(trial.span_s[0] + trial.duration_s, 6),
        "duration_s": trial.duration_s,
        "lean_s": None if options.lean_s is None else [float(seconds) for seconds in options.lean_s],
        "clock_origin_s": min(float(recording.time_s[0]) for recording in recordings.values()),
        "analysis_rate_hz": ANALYSIS_RATE_HZ,
        "model_bandwidth_hz": None if model is None else model.orientation.bandwidth_hz,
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
