"""Gives the typed results their flat names and display units, as measures and as signals."""

import math

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.catalogue.standing import AXES
from stancekit.model.catalogue.values import Values
from stancekit.standing.body.mechanics import Mechanics
from stancekit.standing.checks.noise import BandNoise
from stancekit.standing.measures.acceleration import ISway, Whitney, sway_angle_deg
from stancekit.standing.measures.cancellation import Cancellation
from stancekit.standing.measures.coherence import Coherence
from stancekit.standing.measures.strategy import Strategy
from stancekit.standing.measures.sway import MIN_SPECTRUM_S, CopSway, Sway

_ISWAY_SPECTRAL = ("power_m2_s4", "f50_hz", "f95_hz", "cf_hz", "fd")
_COP_SPECTRAL = ("cop_power{}_mm2", "cop_medfreq{}_hz", "cop_f95{}_hz", "cop_cfreq{}_hz", "cop_freqd{}")
SPECTRAL_NAMES = (
    *(f"{prefix}_{name}" for prefix in ("acc", "com_acc") for name in _ISWAY_SPECTRAL),
    *(name.format(axis) for axis in ("", "_ap", "_ml") for name in _COP_SPECTRAL),
)


def strategy_measures(strategy: Strategy) -> Values:
    return {
        "strategy_index": strategy.index,
        "in_phase_pct": strategy.in_phase_pct,
        "counter_phase_pct": strategy.counter_phase_pct,
        "undefined_pct": strategy.undefined_pct,
        "strategy_index_chance_sd": strategy.chance_sd,
    }


def coherence_measures(coherence: Coherence, noise: dict[str, BandNoise]) -> Values:
    values: Values = {"msc_chance": coherence.chance, "msc_chance_95": coherence.chance_95}
    for band, levels in noise.items():
        values |= {
            f"msc_{band}": coherence.band_mean(band),
            f"phase_{band}_deg": math.degrees(coherence.band_phase_rad(band)),
            f"snr_{band}_db": levels.snr_db,
            f"snr_{band}_sacrum_db": levels.sacrum_snr_db,
            f"snr_{band}_tibia_db": levels.tibia_snr_db,
            f"msc_{band}_ceiling": levels.msc_ceiling,
        }
    return values


def coherence_spectrum(coherence: Coherence) -> dict[str, list[float | None]]:
    spectrum = {
        "frequency_hz": coherence.frequency_hz.round(6),
        "msc": coherence.msc,
        "phase_deg": np.degrees(coherence.phase_rad),
    }
    return {name: [None if math.isnan(each) else each for each in values.tolist()] for name, values in spectrum.items()}


def cancellation_measures(cancellation: Cancellation) -> Values:
    return {
        "cancellation_index": cancellation.index,
        "cancellation_correlation": cancellation.correlation,
        "cancellation_amplitude_ratio": cancellation.amplitude_ratio,
    }


def whitney_measures(ap: Whitney, ml: Whitney) -> Values:
    values: Values = {}
    for axis, each in zip(AXES, (ap, ml), strict=True):
        values |= {
            f"whitney_npl_{axis}_m_s3": each.npl,
            f"whitney_rms_{axis}_m_s2": each.rms,
            f"whitney_p2p_{axis}_m_s2": each.p2p,
        }
    return values


def isway_measures(prefix: str, isway: ISway) -> Values:
    sway = isway.sway
    values: Values = {
        "jerk_m2_s5": isway.jerk_m2_s5,
        "rms_m_s2": sway.rms_distance,
        "dist_m_s2": sway.mean_distance,
        "path_m_s2": sway.path,
        "range_m_s2": sway.extent,
        "mv_m_s": isway.mean_velocity_m_s,
        "mf_hz": sway.mean_frequency_hz,
        "area_m2_s5": sway.swept_area_per_s,
        **_spectral(sway, _ISWAY_SPECTRAL),
    }
    return {f"{prefix}_{name}": value for name, value in values.items()}


def sacrum_measures(isway: ISway) -> Values:
    values = isway_measures("acc", isway) | {"acc_rms_ap_m_s2": isway.rms_ap_m_s2, "acc_rms_ml_m_s2": isway.rms_ml_m_s2}
    for axis, rms_m_s2 in (("", isway.sway.rms_distance), ("_ap", isway.rms_ap_m_s2), ("_ml", isway.rms_ml_m_s2)):
        values[f"sway_rms{axis}_deg"] = sway_angle_deg(rms_m_s2)
    return values


def cop_measures(cop: CopSway) -> Values:
    values: Values = {
        "cop_area_ce_mm2": cop.planar.confidence_ellipse,
        "cop_area_cc_mm2": cop.planar.confidence_circle,
        "cop_prediction_ellipse_mm2": cop.planar.prediction_ellipse,
        "cop_area_sw_mm2_s": cop.planar.swept_area_per_s,
    }
    for axis, sway in (("", cop.planar), ("_ap", cop.ap), ("_ml", cop.ml)):
        values |= {
            f"cop_rdist{axis}_mm": sway.rms_distance,
            f"cop_mdist{axis}_mm": sway.mean_distance,
            f"cop_range{axis}_mm": sway.extent,
            f"cop_totex{axis}_mm": sway.path,
            f"cop_mvelo{axis}_mm_s": sway.mean_speed,
            f"cop_mfreq{axis}_hz": sway.mean_frequency_hz,
            **_spectral(sway, tuple(name.format(axis) for name in _COP_SPECTRAL)),
        }
    return values


def mechanics_signals(model: Mechanics) -> dict[str, Array]:
    """Time series about their means, since the mean pose is not known. Vertical force keeps the weight."""
    dynamics, pose = model.dynamics, model.orientation
    planar = {
        "com_{}_mm": 1000 * dynamics.com_m,
        "com_acc_{}_m_s2": dynamics.com_acceleration_m_s2,
        "leg_lean_{}_deg": np.degrees(pose.leg.lean_rad),
        "trunk_lean_{}_deg": np.degrees(pose.trunk.lean_rad),
        "ground_force_{}_n_kg": dynamics.ground_force_n_kg,
    }
    signals = {name.format(axis): each[:, column] for name, each in planar.items() for column, axis in enumerate(AXES)}
    for joint, moment in (("ankle", dynamics.ankle_moment_nm_kg), ("hip", dynamics.hip_moment_nm_kg)):
        # Positive resists a fall forward (plantarflexion, hip extension) or to the left, or turns left.
        for plane, values in (("sagittal", -moment[:, 1]), ("frontal", moment[:, 0]), ("axial", moment[:, 2])):
            signals[f"{joint}_moment_{plane}_nm_kg"] = values
    centred = {name: values - values.mean() for name, values in signals.items()}
    return centred | {"ground_force_vertical_n_kg": dynamics.ground_force_n_kg[:, 2]}


def mechanics_measures(model: Mechanics, signals: dict[str, Array], mass_kg: float | None) -> Values:
    values = isway_measures("com_acc", model.com_isway)
    fit = model.orientation.model_fit
    values["model_fit_pct"] = "Needs both gyroscopes." if fit is None else 100 * max(fit, 0)
    values["cop_noise_pct"] = 100 * model.noise_share
    planes = ("sagittal", "frontal")
    for stem, directions, unit in (
        ("leg_lean", AXES, "deg"),
        ("trunk_lean", AXES, "deg"),
        ("com", AXES, "mm"),
        ("ankle_moment", planes, "nm_kg"),
        ("hip_moment", planes, "nm_kg"),
        ("ground_force", AXES, "n_kg"),
    ):
        for direction in directions:
            name, rms = f"{stem}_rms_{direction}_{unit}", float(signals[f"{stem}_{direction}_{unit}"].std())
            values[name] = rms
            if mass_kg is not None and unit.endswith("_kg"):
                values[name.removesuffix("_kg")] = rms * mass_kg
    return values


def _spectral(sway: Sway, names: tuple[str, ...]) -> Values:
    spectrum = sway.spectrum
    if spectrum is None:
        return dict.fromkeys(names, f"Needs a trial of {MIN_SPECTRUM_S:g} s.")
    values = spectrum.power, spectrum.median_hz, spectrum.f95_hz, spectrum.centroid_hz, spectrum.dispersion
    return dict(zip(names, values, strict=True))
