"""The measures that a study adds to a trial's own, and the scores of a whole protocol."""

from stancekit.model.catalogue.measure import Measure, Section

EQUILIBRIUM = Section(
    "Equilibrium",
    "Sensory Organization Test",
    (
        Measure("com_sway_range_ap_deg", "Sway range", "°", "Forward-backward range of the COM's angle at the ankle"),
        Measure("equilibrium_score", "Equilibrium score", "", "From 100 (no sway) to 0 (12.5° of sway, or a fall)", 1),
    ),
)
SACRUM_AREA = Section(
    "Sacrum sway area",
    "After APDM's ICTSIB",
    (Measure("acc_ellipse_m2_s4", "Sacrum sway area", "m²/s⁴", "95 % ellipse of horizontal acceleration"),),
)

SOT_SCORES = Section(
    "Sensory Organization Test",
    "From equilibrium scores; a lower ratio is worse",
    (
        Measure("sot_composite", "SOT composite", "", "Conditions 1 and 2 count once, and 3 to 6 three times", 1),
        Measure("sot_somatosensory_ratio", "SOT somatosensory", "", "Condition 2 over 1: standing without vision", 2),
        Measure("sot_visual_ratio", "SOT visual", "", "Condition 4 over 1: standing on a moving floor", 2),
        Measure("sot_vestibular_ratio", "SOT vestibular", "", "Condition 5 over 1: both at once", 2),
        Measure("sot_preference_ratio", "SOT visual preference", "", "3 + 6 over 2 + 5: ignoring false vision", 2),
    ),
)
FOAM_SCORES = Section(
    "Foam protocol",
    "From equilibrium scores; a lower ratio is worse, and SOT norms do not apply",
    (
        Measure("foam_composite", "Foam composite", "", "Mean equilibrium score of the four conditions", 1),
        Measure("foam_somatosensory_ratio", "Foam somatosensory", "", "Hard, eyes closed over hard, eyes open", 2),
        Measure("foam_visual_ratio", "Foam visual", "", "Foam, eyes open over hard, eyes open", 2),
        Measure("foam_vestibular_ratio", "Foam vestibular", "", "Foam, eyes closed over hard, eyes open", 2),
    ),
)
DEPENDENCE = Section(
    "Growth of the sway area",
    "After APDM's ICTSIB; higher is worse",
    (
        Measure("visual_dependence_pct", "Area growth, eyes closed", "%", "On the surface where it is less", 0),
        Measure("proprioceptive_dependence_pct", "Area growth, on foam", "%", "With eyes open or closed, the less", 0),
        Measure("vestibular_dependence_pct", "Area growth, both", "%", "Foam, eyes closed against hard, eyes open", 0),
    ),
)

PROTOCOL_SECTIONS = (SOT_SCORES, FOAM_SCORES, DEPENDENCE)
PROTOCOL_SCORES = {measure.name: measure for section in PROTOCOL_SECTIONS for measure in section.measures}
