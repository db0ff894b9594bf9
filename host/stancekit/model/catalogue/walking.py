"""The measures of a walking trial."""

from stancekit.model.catalogue.measure import Measure, Section

SIDES = ("left", "right")
AXES = {"ap": "AP", "ml": "ML", "v": "vertical"}
COMBINATIONS = {name: name.upper().replace("_", "-") for name in ("ap", "ml", "v", "ap_ml", "ap_v", "ml_v", "ap_ml_v")}
INTER_FOOT_PAPER = "the inter-foot-line paper"


def _by_side(name: str, label: str, unit: str, meaning: str, decimals: int) -> tuple[Measure, ...]:
    """One measure a side. `name` and `meaning` have `{}` where the side goes."""
    return tuple(Measure(name.format(side), f"{label}, {side}", unit, meaning.format(side), decimals) for side in SIDES)


COUNTS = Section(
    "Cycles",
    "Zeni 2008, or the file's events",
    (
        Measure("cycles", "Gait cycles", "", "Usable cycles of both sides, heel strike to heel strike", 0),
        *_by_side("cycles_{}", "Gait cycles", "", "Those that start on the {} foot", 0),
    ),
    departures=(
        "We use Zeni's method as commonly stated, from the positions of heel and toe against the pelvis. Mohammadzada "
        "uses the zero crossings of their velocities. Cycles with a gap, a turn or another fault are left out."
    ),
)

BALANCE = Section(
    "Dynamic balance index",
    INTER_FOOT_PAPER,
    (
        Measure("dn_mean", "Mean D_N", "", "CoM ahead of (+) or behind the inter-foot line, in half foot lengths", 2),
        Measure("dn_min", "Lowest D_N", "", "Each cycle's lowest, averaged", 2),
        Measure("dn_max", "Highest D_N", "", "Each cycle's highest, averaged", 2),
        Measure("dn_range", "Range of D_N", "", "Highest minus lowest", 2),
        Measure("dn_mean_sd", "Variability of D_N", "", "Standard deviation of the cycles' means", 2),
        *_by_side("dn_strike_{}", "D_N at heel strike", "", "As the {} heel lands", 2),
        Measure("dn_asymmetry", "Asymmetry of D_N", "", "At heel strike, left minus right", 2),
        Measure("dn_asymmetry_size", "Size of the asymmetry", "", "The same without its sign, for groups", 2),
        *_by_side("dn_peak_{}", "Peak D_N", "", "Highest from {} heel strike to the other foot's", 2),
        Measure("dn_peak_asymmetry", "Asymmetry of peak D_N", "", "Left minus right", 2),
        Measure("foot_length_m", "Foot length", "m", "From heel to toe marker; D_N is in halves of it", 3),
    ),
    departures=(
        "The paper does not say how it finds the CoM or where its toe marker sits. Both move D_N, so its group values "
        'are context only. Foot length here is the distance between the heel and toe markers. The paper\'s "forward" '
        "of the line is taken as up × (right - left): a sign from the leading foot would flip at every step and "
        "average to 0.00, a false match with its typical children. Lowest and highest are taken in each cycle, so "
        "they lie a little further out than those of a mean curve. The paper describes asymmetry without measuring "
        "it; those measures, and the variability between cycles, are ours."
    ),
)

STEPS = Section(
    "Steps and timing",
    "Common definitions, as means over the cycles",
    (
        Measure("speed_m_s", "Speed", "m/s", "Of the pelvis over the ground or the belt", 2),
        Measure("cadence_steps_min", "Cadence", "steps/min", "Two steps a cycle", 0),
        Measure("stride_time_s", "Stride time", "s", "The length of a cycle", 2),
        Measure("stride_length_m", "Stride length", "m", "Distance covered in a cycle", 3),
        Measure("step_length_m", "Step length", "m", "From one heel's print forward to the other's", 3),
        *_by_side("step_length_{}_m", "Step length", "m", "Steps that land on the {} foot", 3),
        Measure("step_width_m", "Step width", "m", "Sideways between the heels' prints; negative if they cross", 3),
        Measure("stance_time_s", "Stance time", "s", "From heel strike to toe-off", 2),
        Measure("stance_pct", "Stance", "%", "The same as a share of the cycle", 1),
        *_by_side("stance_{}_pct", "Stance", "%", "Of the {} foot", 1),
        Measure("double_support_time_s", "Double-support time", "s", "Both feet down, twice in each cycle", 2),
        Measure("double_support_pct", "Double support", "%", "The same as a share of the cycle", 1),
    ),
)

EXCURSIONS = Section(
    "CoM excursions",
    f"{INTER_FOOT_PAPER}, table 1",
    (
        *(
            Measure(f"com_range_{axis}_mm", f"CoM range, {name}", "mm", "Highest minus lowest of the mean cycle", 1)
            for axis, name in AXES.items()
        ),
        *(
            Measure(f"com_{kind}_{axis}_pct_leg", f"Scaled CoM {kind}, {AXES[axis]}", "% of leg", meaning, 2)
            for kind, meaning in (("range", "The range over leg length"), ("peak", "Furthest from the cycle's mean"))
            for axis in ("ml", "v")
        ),
    ),
    departures=(
        "The paper gives fractions of leg length, and does not say how it measures the leg. We give percent, of the "
        "given or the file's length, else of the distance from ASIS to ankle. Its maximum deviation is taken as the "
        "furthest in either direction. The curve is the CoM loop of one side, and the ranges in mm are ours."
    ),
)

MARGINS = Section(
    "Margin of stability",
    "Hof 2005",
    (
        Measure("mos_ap_mm", "Margin of stability, AP", "mm", "Extrapolated CoM to the toe at heel strike", 0),
        Measure("mos_ml_mm", "Margin of stability, ML", "mm", "Least distance to the outer edge of the foot", 0),
        *_by_side("mos_ml_{}_mm", "ML margin", "mm", "On the {} foot", 0),
    ),
    departures=(
        "The formula comes from secondary sources, not from the full paper. Markers stand for the edge of the base of "
        "support, and the pendulum's length is the CoM's measured height above the heel in both directions. The "
        "moments at which the margins are read are our choice."
    ),
)

LENGTHS = Section(
    "CoM trajectory length",
    "Mohammadzada 2022, equations 1 and 2",
    tuple(
        Measure(f"com_length_{name}_pct_height", f"CoM path, {axes}", "% of height", "Length of the mean loop", 2)
        for name, axes in COMBINATIONS.items()
    ),
    departures=(
        "The paper anchors the end of stance without saying where. We put it at 60 %, so that conditions and people "
        "compare point by point. It has only treadmill walks; overground we take out each cycle's steady travel. The "
        "pelvis CoM and the right leg's cycles are the paper's, and are our defaults."
    ),
)

DISTANCES = Section(
    "CoM distance between two conditions",
    "Mohammadzada 2022, equations 3 and 4",
    tuple(
        Measure(f"com_distance_{name}_pct_height", f"CoM distance, {axes}", "% of height", "Mean between two loops", 2)
        for name, axes in COMBINATIONS.items()
    ),
    departures=(
        "The loops are those of the trajectory length. The paper compares target with normal walking; here any two "
        "trials will do."
    ),
)

PLACEMENT = Section(
    "Foot placement on targets",
    "Mohammadzada 2022",
    (
        Measure("target_error_ap_mm", "Placement error, AP", "mm", "Mean at mid-stance; positive beyond the centre", 0),
        Measure("target_error_ml_mm", "Placement error, ML", "mm", "Mean at mid-stance; positive lateral", 0),
        *(
            measure
            for axis in ("ap", "ml")
            for measure in (
                Measure(
                    f"target_error_{axis}_sd_mm", f"Placement scatter, {AXES[axis]}", "mm", "Standard deviation", 0
                ),
                *_by_side(f"target_error_{axis}_{{}}_mm", f"{AXES[axis]} error", "mm", "Mean of the {} foot", 0),
            )
        ),
        Measure("target_hits_pct", "Hits", "%", "Steps with the marker inside the target's circle", 0),
        Measure("target_steps", "Steps on targets", "", "Steps that the errors rest on", 0),
        Measure("target_steps_missed", "Steps near no target", "", "Over 30 cm AP or 20 cm ML away; left out", 0),
    ),
    departures=(
        "The paper does not define mid-stance; we take the time midway between heel strike and toe-off. It shows "
        "one-sided results for the right leg only, whereas our overall means pool both feet. Without a "
        "second-metatarsal marker the toe marker is used. Steps near no target are left out of the means. "
        "Scatter and hits are ours."
    ),
)

CYCLOGRAMS = Section(
    "Joint angles and cyclograms",
    "Mohammadzada 2022",
    (
        *(
            measure
            for joint in ("hip", "knee", "ankle")
            for measure in _by_side(f"{joint}_range_{{}}_deg", f"{joint.capitalize()} range", "°", "Sagittal", 0)
        ),
        *_by_side("hip_knee_area_{}_deg2", "Hip-knee area", "°²", "Net area inside the cyclogram", 0),
        *_by_side("knee_ankle_area_{}_deg2", "Knee-ankle area", "°²", "Net area inside the cyclogram", 0),
    ),
    departures=(
        "The paper only draws its cyclograms; the ranges and areas are ours. The lobes of a figure of eight cancel in "
        "a net area, as they often do for knee and ankle. Without the file's angles, we use those between the markers "
        "seen from the side."
    ),
)

SECTIONS = (COUNTS, BALANCE, STEPS, EXCURSIONS, MARGINS, LENGTHS, DISTANCES, PLACEMENT, CYCLOGRAMS)
MEASURES = {measure.name: measure for section in SECTIONS for measure in section.measures}
