"""Standing trials from a sacrum sensor, with or without one on the tibia."""

import re
from itertools import chain
from typing import TYPE_CHECKING, Any

from stancekit.catalogue.standing import METHOD_VERSION, MODELLED, SECTIONS
from stancekit.catalogue.study import EQUILIBRIUM, SACRUM_AREA
from stancekit.errors import InputError
from stancekit.study.kinds.kind import Inputs, Kind, Outcome

if TYPE_CHECKING:
    from stancekit.standing.analysis import StandingResult

SITES = ("sacrum", "tibia")
_CALIBRATIONS = {kind: (f"{kind}_start_s", f"{kind}_end_s") for kind in ("lean", "bow", "steps")}
_COP_MODEL = "COP model"
NOAMANI_COP_MEASURES = (
    "cop_mvelo_mm_s",
    "cop_rdist_mm",
    "cop_mdist_mm",
    "cop_totex_mm",
    "cop_area_ce_mm2",
    "cop_area_sw_mm2_s",
    "cop_mfreq_hz",
    "cop_medfreq_hz",
    "cop_cfreq_hz",
    "cop_freqd",
)


def analyze_sensors(inputs: Inputs) -> "StandingResult":
    """The columns have the names of `analyze`'s arguments, but for the two ends of a calibration."""
    from stancekit.api.standing import analyze

    if "sacrum" not in inputs.files:
        raise InputError("The sacrum cell is empty, and a tibia recording alone gives no measures.")
    cells: dict[str, Any] = {**inputs.files, **inputs.numbers, **inputs.texts}
    options = {column: cells[column] for column in IMU.columns if column in cells}
    options |= {column: axis_in(cell, column) for column, cell in options.items() if column.endswith("_forward")}
    for kind, ends in _CALIBRATIONS.items():
        span_s = tuple(options.pop(column) for column in ends if column in options)
        if len(span_s) == 1:
            raise InputError(f"A calibration needs both {' and '.join(ends)}. Fill in the other, or empty both.")
        options[f"{kind}_s"] = span_s or None
    return analyze(**options)


def analyze_imu(inputs: Inputs) -> Outcome:
    from stancekit.standing.body import Proportions
    from stancekit.study.kinds.equilibrium import equilibrium_measures, sway_from_leans_deg

    result = analyze_sensors(inputs)
    measures, unavailable, signals = dict(result.measures), dict(result.unavailable), result.signals
    if result.mechanics is None:
        unavailable |= {measure.name: unavailable["com_rms_ap_mm"] for measure in EQUILIBRIUM.measures}
    else:
        leans_deg = signals["leg_lean_ap_deg"], signals["trunk_lean_ap_deg"]
        measures |= equilibrium_measures(sway_from_leans_deg(*leans_deg, Proportions()))
    if result.sacrum_isway is not None:
        measures["acc_ellipse_m2_s4"] = result.sacrum_isway.sway.confidence_ellipse
    spectrum = result.extras["coherence_spectrum"]
    return Outcome(
        measures=measures,
        unavailable=unavailable,
        intervals=result.intervals,
        findings=result.findings,
        setup=_setup(dict(result.settings), inputs),
        curves={} if spectrum is None else {"frequency_hz": spectrum["frequency_hz"], "msc": spectrum["msc"]},
    )


def axis_in(cell: str, column: str) -> str:
    """A spreadsheet takes +x for a formula, so x+ and what it makes of +x are read too."""
    if cell.startswith("#"):
        raise InputError(f"{column} is {cell}: the spreadsheet took the axis for a formula. Write x+ or z- instead.")
    return re.sub(r"^([xyzXYZ])\s*([-+])$", r"\2\1", cell.lstrip("'="))


def _setup(settings: dict[str, Any], inputs: Inputs) -> dict[str, str | float]:
    setup = {"trial length (s)": settings["duration_s"], "height (m)": settings["height_m"] or "not given"}
    sites = [site for site in SITES if site in settings]
    for site in sites:
        # A calibration finds a slightly different direction each time, and corrects for it.
        is_calibrated = any(settings[f"{kind}_s"] for kind in _CALIBRATIONS)
        forward = "calibrated" if is_calibrated else settings[f"{site}_forward"] or "unknown"
        setup |= {
            f"{site} file": settings[f"{site}_format"],
            f"{site} rate (Hz)": settings[f"{site}_rate_hz"],
            f"{site} gyroscope": "yes" if settings[f"{site}_gyro"] else "no",
            f"{site} axes": f"{forward} forward and {settings[f'{site}_up']} up",
            f"{site} sensor height (m)": inputs.numbers.get(f"{site}_height_m", "default"),
        }
    if settings["cop_model"] is not None:
        setup[_COP_MODEL] = settings["cop_model"].replace("_", " ")
    return setup | {"IMUs": " and ".join(sites)}


IMU = Kind(
    name="imu",
    files=(*SITES, "sacrum_gyro", "tibia_gyro"),
    companions=("sacrum_gyro", "tibia_gyro"),
    numbers=(
        "height_m",
        "mass_kg",
        "start_s",
        "end_s",
        "rate_hz",
        "sacrum_height_m",
        "tibia_height_m",
        *chain(*_CALIBRATIONS.values()),
    ),
    texts=("sacrum_forward", "tibia_forward", "sacrum_sensor", "tibia_sensor", "acc_unit", "gyro_unit", "sync"),
    file_words={"sacrum": "sacrum|lumbar|l5|pelvis|waist|trunk|h5", "tibia": "tibia|shank|shin|leg"},
    analyze=analyze_imu,
    sections=(*SECTIONS, EQUILIBRIUM, SACRUM_AREA),
    key_measures=(
        "strategy_index",
        "acc_rms_ap_m_s2",
        "sway_rms_deg",
        "msc_low",
        "msc_high",
        "cancellation_index",
        "equilibrium_score",
        *NOAMANI_COP_MEASURES,
        "com_acc_jerk_m2_s5",
        "com_acc_rms_m_s2",
        "com_acc_cf_hz",
        "whitney_npl_ap_m_s3",
        "whitney_rms_ap_m_s2",
        "whitney_p2p_ap_m_s2",
    ),
    headline=("strategy_index", "acc_rms_ap_m_s2", "msc_low", "msc_high", "cop_mvelo_mm_s", "equilibrium_score"),
    methods=(
        "Accelerations were rotated so that mean gravity was vertical, and all filters were zero-phase Butterworth. "
        "Trunk-leg coherence used a 5 Hz low-pass and Welch's method with 10 s Hann windows at 50 % overlap, averaged "
        "over 0-1 Hz and 1-5 Hz (Noamani 2020). The Strategy Index used a 0.5 Hz low-pass, 2 s windows every 0.1 s and "
        "thresholds of ±0.4, and RMS acceleration a 3.5 Hz low-pass (Baston 2014). Path length, RMS and peak-to-peak "
        "used a 1.25 Hz low-pass and seconds 5 to 45 (Whitney 2011). Where height was known, COM and COP were "
        "estimated from two sensors with Winter's proportions and a Wiener filter that allows for knees, spine, skin "
        "and breathing. From one sensor, the COP was that of a single pendulum after a 2 Hz low-pass."
    ),
    method_version=METHOD_VERSION,
    narrow_setup={_COP_MODEL: MODELLED},
)
