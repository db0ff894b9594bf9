"""Standing trials on a force plate, alone or together with IMUs."""

from typing import TYPE_CHECKING

from stancekit.catalogue import plate as catalogue
from stancekit.catalogue.study import EQUILIBRIUM
from stancekit.study.kinds.imu import NOAMANI_COP_MEASURES, axis_in
from stancekit.study.kinds.kind import Inputs, Kind, Outcome

if TYPE_CHECKING:
    from stancekit.report.study_blocks import Chapter
    from stancekit.study.api import Study
    from stancekit.study.dataset import Dataset
    from stancekit.study.tables import Tables

DEFAULT_LOWPASS_HZ = 5.0


def analyze_on_plate(inputs: Inputs) -> Outcome:
    from stancekit.plate.api import analyze_plate
    from stancekit.standing.body import Body
    from stancekit.study.equilibrium import equilibrium_measures, sway_from_cop_deg

    numbers, forward = inputs.numbers, inputs.texts.get("plate_forward")
    result = analyze_plate(
        inputs.files["plate"],
        lowpass_hz=numbers.get("lowpass_hz", DEFAULT_LOWPASS_HZ) or None,
        forward=None if forward is None else axis_in(forward, "plate_forward"),
        start_s=numbers.get("start_s"),
        end_s=numbers.get("end_s"),
        rate_hz=numbers.get("plate_rate_hz"),
        cop_unit=inputs.texts.get("cop_unit"),
        plate_number=round(numbers["plate_number"]) if "plate_number" in numbers else None,
    )
    measures, unavailable, settings = dict(result.measures), dict(result.unavailable), result.settings
    if "height_m" in numbers:
        cop_ap_m, body = result.signals["cop_ap_mm"] / 1000, Body(numbers["height_m"])
        measures |= equilibrium_measures(sway_from_cop_deg(cop_ap_m, body, rate_hz=settings["plate_rate_hz"]))
    else:
        unavailable |= {measure.name: "Needs the person's height (--height)." for measure in EQUILIBRIUM.measures}
    setup = {
        "trial length (s)": settings["duration_s"],
        "height (m)": numbers.get("height_m", "not given"),
        "plate format": settings["plate_format"],
        "plate rate (Hz)": settings["plate_rate_hz"],
        "plate low-pass (Hz)": settings["lowpass_hz"] or "none",
        "plate axes": f"{settings['plate_forward']} forward",
    }
    return Outcome(measures=measures, unavailable=unavailable, findings=result.findings, setup=setup)


def _add_tables(dataset: "Dataset", tables: "Tables") -> None:
    from stancekit.study.whitney import add_regressions

    add_regressions(dataset, tables)


def _chapters(study: "Study") -> "list[Chapter]":
    from stancekit.report.study_relations import regression_chapter

    return [regression_chapter(study)]


PLATE = Kind(
    name="plate",
    files=("plate",),
    numbers=("height_m", "start_s", "end_s", "lowpass_hz", "plate_rate_hz", "plate_number"),
    texts=("plate_forward", "cop_unit"),
    file_words={"plate": "(?:force)?plate|cop|grf|fp"},
    analyze=analyze_on_plate,
    sections=(*catalogue.SECTIONS, EQUILIBRIUM),
    key_measures=(
        "equilibrium_score",
        *NOAMANI_COP_MEASURES,
        "cop_whitney_npl_ap_mm_s",
        "cop_whitney_rms_ap_mm",
        "cop_whitney_p2p_ap_mm",
    ),
    headline=("cop_mvelo_mm_s", "cop_rdist_mm", "cop_area_ce_mm2", "equilibrium_score"),
    methods=(
        "The plate's COP was filtered with a zero-phase Butterworth low-pass and described by the measures of Prieto "
        "1996. Its path length, RMS and peak-to-peak used a 1.25 Hz low-pass and seconds 5 to 45 (Whitney 2011). "
        "Where height was known, the COM's sway angle was taken from the COP with a one-link model."
    ),
    add_tables=_add_tables,
    chapters=_chapters,
)
