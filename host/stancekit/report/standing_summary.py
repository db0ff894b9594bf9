"""The three answers that a clinician wants first: strategy, amount of sway, and trust."""

from stancekit.catalogue import format_value
from stancekit.catalogue.standing import MEASURES
from stancekit.report.summary import Card, trust_card
from stancekit.standing.analysis import StandingResult

KEY_MEASURES = tuple(
    MEASURES[name]
    for name in (
        "strategy_index",
        "in_phase_pct",
        "counter_phase_pct",
        "msc_low",
        "msc_high",
        "msc_chance",
        "cancellation_index",
        "acc_rms_ap_m_s2",
        "acc_jerk_m2_s5",
        "cop_rdist_mm",
        "cop_mvelo_mm_s",
        "cop_area_ce_mm2",
        "ankle_moment_rms_sagittal_nm_kg",
    )
)
_COP_DOUBTS = {"poor_model_fit", "posture_shift", "sensors_unrelated", "sensors_turned", "sensors_askew"}
_SPEED_DOUBTS = {"noisy_cop", "no_gyro", "noise_floor_hidden", "knock", "clock_offset", "clock_drift"}
_STRATEGY_DOUBTS = {"brisk_sway", "heading_unverified", "sensors_unrelated"}
_STRATEGIES = {
    "ankle": ("Ankle strategy", "Trunk and legs mostly sway together, as one rod."),
    "hip": ("Hip strategy", "The trunk mostly moves against the legs."),
    "mixed": ("Mixed", "Neither the ankle nor the hip pattern leads."),
}


def standing_cards(result: StandingResult) -> tuple[Card, Card, Card]:
    return _strategy_card(result), _sway_card(result), trust_card(result)


def _codes(result: StandingResult) -> set[str]:
    return {finding.code for finding in result.findings}


def _strategy_card(result: StandingResult) -> Card:
    strategy = result.strategy
    if strategy is None:
        return Card("Strategy", "Not available", (result.unavailable["strategy_index"],))
    headline, meaning = _STRATEGIES[strategy.label]
    if result.trust == "unreliable":
        headline, meaning = "Not reliable", "See the findings before using this number."
    elif _STRATEGY_DOUBTS & _codes(result):
        headline, meaning = "Uncertain", f"The index says {strategy.label}, but see the findings."
    elif strategy.label != "mixed" and abs(strategy.index) < 2 * strategy.chance_sd:
        meaning += " In so short a trial that could be chance."
    figures = (
        f"Strategy Index {strategy.index:+z.2f}: ankle {strategy.in_phase_pct:.0f} % of the time, "
        f"hip {strategy.counter_phase_pct:.0f} %."
    )
    return Card("Strategy", headline, (meaning, figures))


def _sway_card(result: StandingResult) -> Card:
    title, measures = "Amount of sway", result.measures
    name, direction = "acc_rms_ap_m_s2", "forward-backward"
    if measures[name] is None:
        name, direction = "acc_rms_m_s2", "horizontal"
    if measures[name] is None:
        return Card(title, "Not available", (result.unavailable[name],))
    lines = [f"RMS {direction} acceleration of the sacrum."]
    if measures["cop_rdist_mm"] is None:
        lines.append(f"No centre of pressure. {result.unavailable['cop_rdist_mm']}")
    elif result.trust == "unreliable" or _COP_DOUBTS & _codes(result):
        lines.append("The estimated centre of pressure is doubtful: see the findings.")
    else:
        speed = "; its speed is uncertain (see the findings)"
        if not _SPEED_DOUBTS & _codes(result):
            speed = f", at {format_value(measures['cop_mvelo_mm_s'], 1)} mm/s"
        lines.append(
            f"The estimated centre of pressure wanders {format_value(measures['cop_rdist_mm'], 1)} mm RMS{speed}."
        )
    return Card(title, f"{format_value(measures[name], 3)} m/s²", tuple(lines))
