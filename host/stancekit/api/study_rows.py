"""One row of a manifest through the function for its kind. A study's workers need only this, and no pandas."""

from collections.abc import Mapping
from typing import Any

from stancekit.api.plate import analyze_plate
from stancekit.api.standing import analyze
from stancekit.files.plates import read_plate
from stancekit.model import options
from stancekit.model.catalogue.study import EQUILIBRIUM
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity, worst_first
from stancekit.model.kinds import PAIRED_SECTIONS
from stancekit.model.plate_recording import PlateRecording
from stancekit.plate.comparison import WHITNEY_WINDOW_S, compare_with_plate
from stancekit.standing.analysis import StandingResult
from stancekit.standing.body.proportions import Body, Proportions
from stancekit.standing.measures.equilibrium import equilibrium_measures, sway_from_cop_deg, sway_from_leans_deg
from stancekit.study.running.outcome import Inputs, Outcome

_Axes = tuple[str | None, str | None]  # forward and left


def analyze_row(kind: str, inputs: Inputs) -> Outcome:
    return {"imu": _standing, "plate": _on_plate, "walking": _walking}[kind](inputs)


def _sensors(inputs: Inputs) -> StandingResult:
    if "sacrum" not in inputs.files:
        raise InputError("The sacrum cell is empty, and a tibia recording alone gives no measures.")
    return analyze(**inputs.arguments(options.SENSORS))


def _standing(inputs: Inputs) -> Outcome:
    result = _sensors(inputs)
    measures, unavailable, signals = dict(result.measures), dict(result.unavailable), result.signals
    if result.mechanics is None:
        unavailable |= {measure.name: unavailable["com_rms_ap_mm"] for measure in EQUILIBRIUM.measures}
    else:
        leans_deg = signals["leg_lean_ap_deg"], signals["trunk_lean_ap_deg"]
        measures |= equilibrium_measures(sway_from_leans_deg(*leans_deg, Proportions(**result.settings["proportions"])))
    if result.sacrum_isway is not None:
        measures["acc_ellipse_m2_s4"] = result.sacrum_isway.sway.confidence_ellipse
    spectrum = result.extras["coherence_spectrum"]
    return Outcome(
        measures=measures,
        unavailable=unavailable,
        intervals=result.intervals,
        findings=result.findings,
        setup=_setup(result.settings, inputs),
        curves={} if spectrum is None else {"frequency_hz": spectrum["frequency_hz"], "msc": spectrum["msc"]},
    )


def _setup(settings: Mapping[str, Any], inputs: Inputs) -> dict[str, str | float]:
    setup = {"trial length (s)": settings["duration_s"], "height (m)": settings["height_m"] or "not given"}
    sites = [site for site in ("sacrum", "tibia") if site in settings]
    for site in sites:
        # A calibration finds a slightly different direction each time, and corrects for it.
        is_calibrated = any(settings[f"{kind}_s"] for kind in options.CALIBRATIONS)
        forward = "calibrated" if is_calibrated else settings[f"{site}_forward"] or "unknown"
        setup |= {
            f"{site} file": settings[f"{site}_format"],
            f"{site} rate (Hz)": settings[f"{site}_rate_hz"],
            f"{site} gyroscope": "yes" if settings[f"{site}_gyro"] else "no",
            f"{site} axes": f"{forward} forward and {settings[f'{site}_up']} up",
            f"{site} sensor height (m)": inputs.numbers.get(f"{site}_height_m", "default"),
        }
    return setup | {"IMUs": " and ".join(sites)}


def _on_plate(inputs: Inputs) -> Outcome:
    numbers, given = inputs.numbers, inputs.arguments(options.PLATE)
    reading = {each.argument: given.pop(each.argument) for each in options.PLATE_FILE if each.argument in given}
    reading |= {"plate_number": round(reading["plate_number"])} if "plate_number" in reading else {}
    plate, paired = read_plate(given.pop("plate"), **reading), Outcome(measures={})
    if "sacrum" in inputs.files:
        axes = given.get("forward"), given.get("left")
        paired, (given["forward"], given["left"]) = _against_imus(inputs, plate, axes)
    result = analyze_plate(plate, **given | ({"lowpass_hz": None} if given.get("lowpass_hz") == 0 else {}))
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


def _against_imus(inputs: Inputs, plate: PlateRecording, stated: _Axes) -> tuple[Outcome, _Axes]:
    """Whitney's measures of both over the stretch that they share, and the plate's forward axis if that shows it."""
    window = inputs.arguments(options.PLATE_WINDOW, plate_window_s=WHITNEY_WINDOW_S)
    try:
        sensors, axes = _sensors(inputs), plate.axes_with(*stated)
        both = compare_with_plate(sensors, plate, axes=axes, window_s=window.get("plate_window_s"))
    except InputError as error:
        failure = Finding(
            Severity.WARNING, "plate_not_compared", "The plate was not compared with the IMUs.", str(error)
        )
        return Outcome(measures={}, findings=(failure,)), stated
    names = [measure.name for section in PAIRED_SECTIONS for measure in section.measures]
    outcome = Outcome(
        measures={name: both.measures[name] for name in names},
        unavailable={name: both.unavailable[name] for name in names if name in both.unavailable},
        findings=tuple(each for each in both.findings if each not in sensors.findings),
    )
    matched = both.measures["plate_lag_s"] is not None and all(f.code != "plate_lag_doubtful" for f in both.findings)
    return outcome, (both.settings["plate_forward"], stated[1]) if matched else stated


def _walking(inputs: Inputs) -> Outcome:
    from stancekit.api.walking import gait  # it brings scipy.signal, which the others do without
    from stancekit.walking.options import parse_marker_map

    given = inputs.arguments(options.WALKING, target_origin_m=(0.0, 0.0))
    markers = parse_marker_map([given.pop("markers", "")])
    given |= {name: cell.lower() for name, cell in given.items() if isinstance(cell, str)}
    result = gait(**given, markers=markers)
    settings, curves = result.settings, dict(result.extras["curves"])
    for axis in ("ap", "ml", "v"):
        if (path_mm := curves.pop(f"com_{axis}_mm", None)) and settings["height_m"]:
            curves[f"com_{axis}_pct_height"] = [value / (10 * settings["height_m"]) for value in path_mm]
    setup = {
        "centre of mass": settings["com"],
        "toe marker": settings["toe"],
        "gait events": "labelled" if settings["events"] == "file" else "Zeni's",
        "walking surface": settings["surface"],
        "side of the CoM loop": settings["side"],
        "joint angles from": settings["angles"],
        "outer edge of the foot": settings["foot_edge"],
    }
    return Outcome(
        measures=result.measures,
        unavailable={  # a walk without targets lacks nothing
            name: reason
            for name, reason in result.unavailable.items()
            if "targets" in inputs.files or not name.startswith("target_")
        },
        findings=result.findings,
        setup={name: value for name, value in setup.items() if value},
        curves=curves,
    )
