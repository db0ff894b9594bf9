"""The first answers about a walking trial: balance, steps, and trust."""

from stancekit.model.catalogue import Measure
from stancekit.model.catalogue.walking import MEASURES
from stancekit.model.result import Result
from stancekit.report.summary import Card, trust_card

_KEY_NAMES = (
    "dn_mean",
    "dn_min",
    "dn_max",
    "dn_asymmetry",
    "speed_m_s",
    "step_length_m",
    "step_width_m",
    "stance_pct",
    "double_support_pct",
    "mos_ml_mm",
    "com_length_ap_ml_v_pct_height",
)
_ON_REQUEST = {
    "versus": ("com_distance_ap_ml_v_pct_height",),
    "targets": ("target_error_ap_mm", "target_error_ml_mm", "target_steps"),
}


def key_measures(result: Result) -> list[Measure]:
    names = [*_KEY_NAMES, *(name for key, more in _ON_REQUEST.items() if result.settings[key] for name in more)]
    return [MEASURES[name] for name in ["cycles", *(names if result.measures["cycles"] else ())]]


def method_text(result: Result) -> str:
    """The choices that move D_N, which must stand beside every value of it."""
    settings = result.settings
    events = "the file's events" if settings["events"] == "file" else "Zeni's events"
    return f"Method: {settings['com']} CoM, toe at {settings['toe_markers']}, {events}."


def walking_cards(result: Result) -> tuple[Card, Card, Card]:
    measures = result.measures
    if not measures["cycles"]:
        reason = (result.unavailable["dn_mean"],)
        return Card("Balance", "Not available", reason), Card("Walking", "Not available", reason), trust_card(result)
    balance = (
        f"From {measures['dn_min']:+z.2f} to {measures['dn_max']:+z.2f} in a cycle. At 0 the centre of mass is over "
        "the line between the feet; at +1 it is half a foot length ahead.",
        method_text(result),
    )
    steps = (
        f"Steps are {measures['step_length_m']:.2f} m long and {measures['step_width_m']:z.2f} m wide, "
        f"{measures['cadence_steps_min']:.0f} a minute.",
        f"From {measures['cycles_left']} left and {measures['cycles_right']} right cycles.",
    )
    surface = "on a treadmill" if result.settings["surface"] == "treadmill" else "overground"
    return (
        Card("Balance", f"Mean D_N {measures['dn_mean']:+z.2f}", balance),
        Card("Walking", f"{measures['speed_m_s']:.2f} m/s {surface}", steps),
        trust_card(result),
    )
