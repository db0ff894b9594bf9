"""The measures of a force plate trial, and of its comparison with the inertial sensors."""

from dataclasses import replace

from stancekit.model.catalogue import standing
from stancekit.model.catalogue.measure import Measure, Section
from stancekit.model.catalogue.standing import AXES, COP, COP_BY_AXIS


def _whitney(prefix: str, owner: str, per_second: tuple[str, str], unit: tuple[str, str]) -> tuple[Measure, ...]:
    return tuple(
        Measure(f"{prefix}_whitney_{name}_{axis}_{suffix}", f"{owner}{name.upper()}, {axis_name}", shown, meaning)
        for axis, axis_name in AXES.items()
        for name, (suffix, shown), meaning in (
            ("npl", per_second, "Path length per second"),
            ("rms", unit, "RMS about the mean"),
            ("p2p", unit, "Highest minus lowest"),
        )
    )


_MILLIMETRES = ("mm_s", "mm/s"), ("mm", "mm")
_WHITNEY_DEPARTURES = f"{standing.WHITNEY.departures} A trial under 45 s is used to its end, with a finding."

WHITNEY = Section(
    "COP after 1.25 Hz, seconds 5 to 45",
    "Whitney 2011",
    _whitney("cop", "", *_MILLIMETRES),
    departures=f"{_WHITNEY_DEPARTURES} The 1.25 Hz filter runs both ways, after that of --lowpass.",
)
LOAD = Section(
    "Load on the plate",
    "Our own checks",
    (
        Measure("plate_mass_kg", "Body mass", "kg", "Median vertical force over g", 1),
        Measure("plate_masked_pct", "Samples masked", "%", "Unloaded, missing, or outside the analysed stretch", 1),
    ),
)
SECTIONS = (COP, COP_BY_AXIS, WHITNEY, LOAD)

AGREEMENT = Section(
    "Agreement with the force plate",
    "Whitney 2011, for the lag",
    (
        Measure("plate_lag_s", "Lag", "s", "The plate's first sample on the sensors' time; negative if earlier", 3),
        Measure("plate_lag_r", "Match at that lag", "", "Correlation of the two sway velocities", 2),
        Measure("plate_overlap_s", "Compared for", "s", "The stretch that both recordings cover", 1),
        *(
            measure
            for axis, name in AXES.items()
            for measure in (
                Measure(f"plate_rmse_{axis}_mm", f"COP error, {name}", "mm", "RMS of estimate minus plate", 2),
                Measure(f"plate_r_{axis}", f"COP correlation, {name}", "", "Pearson r of estimate and plate", 3),
            )
        ),
    ),
    departures=(
        "The paper matches the plate with the pelvis's acceleration, which follows the COP poorly in a hip strategy. "
        "We match it with the estimated COP where there is one. We correlate velocities, in both directions at once, "
        "because slow drift broadens the peak. The errors and correlations are ours: both traces are about their "
        "means, after 5 Hz, at 100 samples a second."
    ),
)
PAIRED_COP_NAMES = ("cop_rdist_mm", "cop_mvelo_mm_s", "cop_area_ce_mm2", "cop_rdist_ap_mm", "cop_rdist_ml_mm")
PAIRED_COP = Section(
    "COP over the compared stretch",
    "Prieto 1996",
    tuple(
        replace(measure, name=f"{prefix}_{measure.name}", label=f"{owner} {measure.label}")
        for measure in map(standing.MEASURES.__getitem__, PAIRED_COP_NAMES)
        for prefix, owner in (("plate", "Plate"), ("paired", "Estimated"))
    ),
)
PAIRED_WHITNEY = Section(
    "After 1.25 Hz, seconds 5 to 45 of the compared stretch",
    "Whitney 2011",
    tuple(
        measure
        for trio in zip(
            _whitney("plate_cop", "Plate COP ", *_MILLIMETRES),
            _whitney("paired_cop", "Estimated COP ", *_MILLIMETRES),
            _whitney("paired_acc", "Sacrum acceleration ", ("m_s3", "m/s³"), ("m_s2", "m/s²")),
            strict=True,
        )
        for measure in trio
    ),
    departures=_WHITNEY_DEPARTURES,
)
COMPARISON_SECTIONS = (AGREEMENT, PAIRED_COP, PAIRED_WHITNEY)
MEASURES = {measure.name: measure for section in (*SECTIONS, *COMPARISON_SECTIONS) for measure in section.measures}
