"""The measures of a standing trial."""

from collections.abc import Iterable

from stancekit.model.catalogue.measure import Measure, Section
from stancekit.model.findings import Finding

METHOD_VERSION = 2  # goes up whenever the same recording would give values that do not compare with earlier ones

AXES = {"ap": "AP", "ml": "ML"}
BANDS = {"low": "0-1 Hz", "high": "1-5 Hz"}

STRATEGY = Section(
    "Postural strategy",
    "Baston 2014",
    (
        Measure("strategy_index", "Strategy Index", "", "From +1 (all ankle strategy) to -1 (all hip strategy)", 2),
        Measure("in_phase_pct", "Time in ankle strategy", "%", "Trunk and leg tilt together (index above +0.4)", 0),
        Measure("counter_phase_pct", "Time in hip strategy", "%", "They tilt against each other (below -0.4)", 0),
        Measure("undefined_pct", "Time in neither", "%", "No clear pattern", 0),
        Measure(
            "strategy_index_chance_sd",
            "Strategy Index by chance",
            "",
            "Its standard deviation about 0 for unrelated signals of this length",
            2,
        ),
    ),
    departures="The labels (ankle above +0.4, hip below -0.4, otherwise mixed) and the chance level are ours.",
)


def _band(band: str, span: str) -> tuple[Measure, ...]:
    return (
        Measure(f"msc_{band}", f"Coherence, {span}", "", "From 0 (unrelated) to 1 (locked, in any phase)", 2),
        Measure(f"phase_{band}_deg", f"Phase, {span}", "°", "Accelerations together (0) or opposed (180)", 0),
        Measure(f"snr_{band}_db", f"Signal to noise, {span}", "dB", "Sway over noise in the weaker sensor", 0),
        Measure(f"snr_{band}_sacrum_db", f"Sacrum signal to noise, {span}", "dB", "The sacrum sensor alone", 0),
        Measure(f"snr_{band}_tibia_db", f"Tibia signal to noise, {span}", "dB", "The tibia sensor alone", 0),
        Measure(f"msc_{band}_ceiling", f"Coherence ceiling, {span}", "", "About the most that the noise allows", 2),
    )


COHERENCE = Section(
    "Trunk-leg coherence",
    "Noamani 2020",
    (
        *(measure for band, span in BANDS.items() for measure in _band(band, span)),
        Measure("msc_chance", "Coherence by chance", "", "Mean for unrelated signals of this length", 2),
        Measure("msc_chance_95", "Chance limit", "", "Unrelated signals exceed it at 1 frequency in 20", 2),
    ),
    departures=(
        "Phase, chance levels and noise are ours: pure anti-phase also gives a coherence of 1, a short trial inflates "
        "it, and sensor noise caps it."
    ),
)

CANCELLATION = Section(
    "Cancellation",
    "Kato 2014; Noamani 2020",
    (
        Measure("cancellation_index", "Cancellation index", "", "Above 1, trunk and leg accelerations cancel", 2),
        Measure("cancellation_correlation", "Correlation", "", "Of trunk and leg angular acceleration", 2),
        Measure(
            "cancellation_amplitude_ratio", "Amplitude ratio", "", "Trunk's part in COM acceleration over the leg's", 2
        ),
    ),
    departures=(
        "Our copy of Noamani's paper lacks the equation, and we have not seen Kato's. It is reconstructed from the "
        "description, so the paper's values (1.012 to 1.020) may not compare with ours. The correlation and the "
        "amplitude ratio are ours, because the index stays near 1 whenever one term dominates."
    ),
)


def _cop_trace(axis: str, suffix: str) -> tuple[Measure, ...]:
    return (
        Measure(f"cop_rdist{axis}_mm", f"RDIST{suffix}", "mm", "RMS distance from the mean position"),
        Measure(f"cop_mdist{axis}_mm", f"MDIST{suffix}", "mm", "Mean distance from the mean position"),
        Measure(f"cop_range{axis}_mm", f"Range{suffix}", "mm", "Largest distance between two positions"),
        Measure(f"cop_totex{axis}_mm", f"TOTEX{suffix}", "mm", "Path length; grows with the trial's length"),
        Measure(f"cop_mvelo{axis}_mm_s", f"MVELO{suffix}", "mm/s", "Mean speed"),
        Measure(f"cop_mfreq{axis}_hz", f"MFREQ{suffix}", "Hz", "Laps per second at the mean distance"),
        Measure(f"cop_power{axis}_mm2", f"Power{suffix}", "mm²", "Total power, 0.15-5 Hz"),
        Measure(f"cop_medfreq{axis}_hz", f"MEDFREQ{suffix}", "Hz", "Half of that power lies below it", 2),
        Measure(f"cop_f95{axis}_hz", f"F95{suffix}", "Hz", "95 % of that power lies below it", 2),
        Measure(f"cop_cfreq{axis}_hz", f"CFREQ{suffix}", "Hz", "Centroidal frequency of that power", 2),
        Measure(f"cop_freqd{axis}", f"FREQD{suffix}", "", "From 0 (one frequency) to 1 (widely spread)", 2),
    )


COP = Section(
    "Centre of pressure (COP)",
    "Prieto 1996; prediction ellipse: Santos and Duarte 2016",
    (
        *_cop_trace("", ""),
        Measure("cop_area_ce_mm2", "AREA-CE", "mm²", "95 % confidence ellipse"),
        Measure("cop_area_cc_mm2", "AREA-CC", "mm²", "95 % confidence circle"),
        Measure("cop_prediction_ellipse_mm2", "Prediction ellipse", "mm²", "Expected to hold 95 % of positions"),
        Measure("cop_area_sw_mm2_s", "AREA-SW", "mm²/s", "Area swept per second"),
    ),
    departures=(
        "Prieto's formulas come from secondary sources, not from the full paper. From inertial sensors the COP is a "
        "model's estimate: of two links from two sensors, and of a single pendulum from one."
    ),
)

COP_BY_AXIS = Section(
    "COP by axis",
    "Prieto 1996",
    tuple(measure for axis, name in AXES.items() for measure in _cop_trace(f"_{axis}", f", {name}")),
)


def _isway(prefix: str) -> tuple[Measure, ...]:
    return (
        Measure(f"{prefix}_jerk_m2_s5", "JERK", "m²/s⁵", "Jerkiness; grows with the trial's length and with noise"),
        Measure(f"{prefix}_rms_m_s2", "RMS-ACC", "m/s²", "RMS horizontal acceleration"),
        Measure(f"{prefix}_cf_hz", "CF-ACC", "Hz", "Centroidal frequency, 0.15-5 Hz", 2),
        Measure(f"{prefix}_dist_m_s2", "DIST", "m/s²", "Mean distance from the centre of the trace"),
        Measure(f"{prefix}_path_m_s2", "PATH", "m/s²", "Length of the trace; grows with the trial's length"),
        Measure(f"{prefix}_range_m_s2", "RANGE", "m/s²", "Largest distance between two points of the trace"),
        Measure(f"{prefix}_mv_m_s", "MV", "m/s", "Mean size of the integrated acceleration, above 0.15 Hz"),
        Measure(f"{prefix}_mf_hz", "MF", "Hz", "Laps per second at the mean distance"),
        Measure(f"{prefix}_area_m2_s5", "AREA", "m²/s⁵", "Area swept per second"),
        Measure(f"{prefix}_power_m2_s4", "PWR", "m²/s⁴", "Total power, 0.15-5 Hz"),
        Measure(f"{prefix}_f50_hz", "F50", "Hz", "Half of that power lies below it", 2),
        Measure(f"{prefix}_f95_hz", "F95", "Hz", "95 % of that power lies below it", 2),
        Measure(f"{prefix}_fd", "FD", "", "From 0 (one frequency) to 1 (widely spread)", 2),
    )


SWAY_ANGLE = Section(
    "Sway as an angle",
    "RMS of ISway, Mancini 2012",
    (Measure("sway_rms_deg", "Sway angle", "°", "RMS sway of the sacrum in all directions, as a tilt", 2),),
    departures=(
        "Each sway angle is the tilt at which gravity alone would give the sacrum's RMS acceleration. Quick sway adds "
        "to it too, so it is a little more than the pelvis really tilts."
    ),
)
SACRUM_RMS = Section(
    "Sacrum sway by axis",
    "Baston 2014",
    (
        Measure("sway_rms_ap_deg", "Sway angle, AP", "°", "RMS forward-backward sway, as a tilt", 2),
        Measure("sway_rms_ml_deg", "Sway angle, ML", "°", "RMS sideways sway, as a tilt", 2),
        Measure("acc_rms_ap_m_s2", "Sacrum RMS, AP", "m/s²", "Amount of forward-backward sway"),
        Measure("acc_rms_ml_m_s2", "Sacrum RMS, ML", "m/s²", "Amount of sideways sway"),
    ),
)
SACRUM_ISWAY = Section(
    "Sacrum acceleration",
    "ISway, Mancini 2012",
    _isway("acc"),
    departures="The filter settings come from secondary sources, not the full paper. CF and FD follow Prieto.",
)
COM_ISWAY = Section("Centre-of-mass (COM) acceleration", "Noamani 2020, after ISway", _isway("com_acc"))

WHITNEY = Section(
    "Pelvic acceleration, seconds 5 to 45",
    "Whitney 2011",
    tuple(
        measure
        for axis, name in AXES.items()
        for measure in (
            Measure(f"whitney_npl_{axis}_m_s3", f"NPL, {name}", "m/s³", "Path length per second"),
            Measure(f"whitney_rms_{axis}_m_s2", f"RMS, {name}", "m/s²", "RMS about the mean"),
            Measure(f"whitney_p2p_{axis}_m_s2", f"P2P, {name}", "m/s²", "Highest minus lowest"),
        )
    ),
    departures="The paper prints RMS with 1/N outside the root; we use the usual RMS.",
)


def _loads(moment: tuple[str, str], force: tuple[str, str]) -> tuple[Measure, ...]:
    moments = (
        Measure(
            f"{joint}_moment_rms_{plane}_{moment[0]}",
            f"{joint.capitalize()} moment, {plane}",
            moment[1],
            f"RMS about the mean, both {joint}s together",
        )
        for joint in ("ankle", "hip")
        for plane in ("sagittal", "frontal")
    )
    forces = (
        Measure(f"ground_force_rms_{axis}_{force[0]}", f"Ground force, {name}", force[1], "RMS shear under the feet")
        for axis, name in AXES.items()
    )
    return (*moments, *forces)


DYNAMICS = Section(
    "Body movement and loads",
    "Noamani 2020; proportions: Winter 2009",
    (
        *(
            Measure(f"{link}_lean_rms_{axis}_deg", f"{link.capitalize()} lean, {name}", "°", "RMS about the mean")
            for link in ("leg", "trunk")
            for axis, name in AXES.items()
        ),
        *(
            Measure(f"com_rms_{axis}_mm", f"COM sway, {name}", "mm", "RMS about the mean")
            for axis, name in AXES.items()
        ),
        *_loads(("nm_kg", "N·m/kg"), ("n_kg", "N/kg")),
        Measure("model_fit_pct", "Model fit", "%", "Share of the accelerations that a rigid two-link body explains", 0),
        Measure(
            "cop_noise_pct",
            "Noise kept out of the COP",
            "%",
            "How much spine, skin and sensor noise would add to its path",
            0,
        ),
    ),
    departures=(
        "Noamani aligns each accelerometer with gravity. We fit a body with knees, a spine, breathing and skin, "
        "because an accelerometer is no inclinometer above 0.5 Hz and a person is not two rigid links. The model fit "
        "and the noise share are ours."
    ),
)
ABSOLUTE_LOADS = Section("Loads for this body mass", "Noamani 2020", _loads(("nm", "N·m"), ("n", "N")))

SECTIONS = (
    STRATEGY,
    COHERENCE,
    CANCELLATION,
    SWAY_ANGLE,
    SACRUM_RMS,
    COP,
    COP_BY_AXIS,
    COM_ISWAY,
    SACRUM_ISWAY,
    WHITNEY,
    DYNAMICS,
    ABSOLUTE_LOADS,
)
MEASURES = {measure.name: measure for section in SECTIONS for measure in section.measures}
MODELLED = (COP, COP_BY_AXIS, COM_ISWAY, DYNAMICS, ABSOLUTE_LOADS)


def names(*sections: Section) -> tuple[str, ...]:
    return tuple(measure.name for section in sections for measure in section.measures)


def method_name(version: int, findings: Iterable[Finding]) -> str:
    """Values compare only where this is the same."""
    return f"{version}{' (single pendulum)' * any(each.code == 'single_pendulum' for each in findings)}"
