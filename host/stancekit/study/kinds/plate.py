"""Standing trials on a force plate, alone or together with IMUs."""

from typing import TYPE_CHECKING

from stancekit.catalogue import plate as catalogue
from stancekit.catalogue.study import EQUILIBRIUM
from stancekit.errors import InputError
from stancekit.findings import Finding, Severity, worst_first
from stancekit.study.kinds.imu import IMU, NOAMANI_COP_MEASURES, analyze_sensors, axis_in
from stancekit.study.kinds.kind import Inputs, Kind, Outcome

if TYPE_CHECKING:
    from stancekit.plate.recording import PlateRecording

DEFAULT_LOWPASS_HZ = 5.0
_PAIRED_SECTIONS = (catalogue.AGREEMENT, catalogue.PAIRED_WHITNEY)
_Axes = tuple[str | None, str | None]  # forward and left
_AXIS_COLUMNS = ("plate_forward", "plate_left")
_WINDOW_COLUMNS = ("plate_lag_min_s", "plate_lag_max_s")


def analyze_on_plate(inputs: Inputs) -> Outcome:
    from stancekit.api.plate import analyze_plate
    from stancekit.files.plates import read_plate
    from stancekit.standing.body import Body
    from stancekit.study.kinds.equilibrium import equilibrium_measures, sway_from_cop_deg

    numbers = inputs.numbers
    plate = read_plate(
        inputs.files["plate"],
        rate_hz=numbers.get("plate_rate_hz"),
        cop_unit=inputs.texts.get("cop_unit"),
        plate_number=round(numbers["plate_number"]) if "plate_number" in numbers else None,
        surface_z_m=numbers.get("surface_z_m"),
    )
    forward, left = (axis_in(inputs.texts[name], name) if name in inputs.texts else None for name in _AXIS_COLUMNS)
    paired = Outcome(measures={})
    if "sacrum" in inputs.files:
        paired, (forward, left) = _against_imus(inputs, plate, (forward, left))
    result = analyze_plate(
        plate,
        lowpass_hz=numbers.get("lowpass_hz", DEFAULT_LOWPASS_HZ) or None,
        forward=forward,
        left=left,
        start_s=numbers.get("start_s"),
        end_s=numbers.get("end_s"),
    )
    measures, unavailable = {**result.measures, **paired.measures}, {**result.unavailable, **paired.unavailable}
    settings = result.settings
    if "height_m" in numbers:
        cop_ap_m, body = result.signals["cop_ap_mm"] / 1000, Body(numbers["height_m"])
        measures |= equilibrium_measures(sway_from_cop_deg(cop_ap_m, body, rate_hz=settings["plate_rate_hz"]))
    else:
        unavailable |= {measure.name: "Needs the person's height (--height)." for measure in EQUILIBRIUM.measures}
    setup = {
        "trial length (s)": settings["duration_s"],
        "height (m)": numbers.get("height_m", "not given"),
        "plate file": settings["plate_format"],
        "plate rate (Hz)": settings["plate_rate_hz"],
        "plate low-pass (Hz)": settings["lowpass_hz"] or "none",
        "plate axes": f"{settings['plate_forward']} forward",
    }
    findings = worst_first([*result.findings, *paired.findings])
    return Outcome(measures=measures, unavailable=unavailable, findings=findings, setup=setup)


def _against_imus(inputs: Inputs, plate: "PlateRecording", stated: _Axes) -> tuple[Outcome, _Axes]:
    """Whitney's measures of both over the stretch that they share, and the plate's forward axis if that shows it."""
    from stancekit.plate.comparison import WHITNEY_WINDOW_S, compare_with_plate

    window_s = tuple(inputs.numbers.get(name, end) for name, end in zip(_WINDOW_COLUMNS, WHITNEY_WINDOW_S, strict=True))
    try:
        sensors, axes = analyze_sensors(inputs), plate.axes_with(*stated)
        both = compare_with_plate(sensors, plate, axes=axes, window_s=(window_s[0], window_s[1]))
    except InputError as error:
        failure = Finding(
            Severity.WARNING, "plate_not_compared", "The plate was not compared with the IMUs.", str(error)
        )
        return Outcome(measures={}, findings=(failure,)), stated
    names = [measure.name for section in _PAIRED_SECTIONS for measure in section.measures]
    outcome = Outcome(
        measures={name: both.measures[name] for name in names},
        unavailable={name: both.unavailable[name] for name in names if name in both.unavailable},
        findings=tuple(each for each in both.findings if each not in sensors.findings),
    )
    matched = both.measures["plate_lag_s"] is not None and all(f.code != "plate_lag_doubtful" for f in both.findings)
    return outcome, (both.settings["plate_forward"], stated[1]) if matched else stated


PLATE = Kind(
    name="plate",
    files=(*IMU.files, "plate"),
    companions=IMU.files,
    numbers=(*IMU.numbers, "lowpass_hz", "plate_rate_hz", "plate_number", "surface_z_m", *_WINDOW_COLUMNS),
    texts=(*IMU.texts, *_AXIS_COLUMNS, "cop_unit"),
    file_words={"plate": "(?:force)?plate|cop|grf|fp"},
    analyze=analyze_on_plate,
    sections=(*catalogue.SECTIONS, EQUILIBRIUM, *_PAIRED_SECTIONS),
    key_measures=(
        "equilibrium_score",
        *NOAMANI_COP_MEASURES,
        "cop_whitney_npl_ap_mm_s",
        "cop_whitney_rms_ap_mm",
        "cop_whitney_p2p_ap_mm",
        "plate_rmse_ap_mm",
        "plate_r_ap",
    ),
    headline=("cop_mvelo_mm_s", "cop_rdist_mm", "cop_area_ce_mm2", "equilibrium_score"),
    methods=(
        "The plate's COP was filtered with a zero-phase Butterworth low-pass and described by the measures of Prieto "
        "1996. Its path length, RMS and peak-to-peak used a 1.25 Hz low-pass and seconds 5 to 45 (Whitney 2011). "
        "Where height was known, the COM's sway angle was taken from the COP with a one-link model."
    ),
)
