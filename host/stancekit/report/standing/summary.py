"""The three answers that a clinician wants first: strategy, amount of sway, and trust."""

from stancekit.model.catalogue import format_value
from stancekit.model.catalogue.standing import MEASURES
from stancekit.model.findings import Severity
from stancekit.report.summary import Card, interval_text, trust_card
from stancekit.standing.analysis import StandingResult
from stancekit.standing.measures.strategy import strategy_label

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
        "sway_rms_deg",
        "sway_rms_ap_deg",
        "acc_rms_ap_m_s2",
        "acc_jerk_m2_s5",
        "cop_rdist_mm",
        "cop_mvelo_mm_s",
        "cop_area_ce_mm2",
        "ankle_moment_rms_sagittal_nm_kg",
    )
)
# These leave the trial usable, but shift the estimate.
_COP_DOUBTS = {"posture_shift", "knock", "clocks_disagree"}
_STRATEGIES = {
    "ankle": ("Ankle strategy", "Trunk and legs mostly sway together, as one rod."),
    "hip": ("Hip strategy", "The trunk mostly moves against the legs."),
    "mixed": ("Mixed", "Neither the ankle nor the hip pattern leads."),
}


def standing_cards(result: StandingResult) -> tuple[Card, Card, Card]:
    return _strategy_card(result), _sway_card(result), trust_card(result)


def _is_doubtful(result: StandingResult, name: str) -> bool:
    return any(finding.severity is Severity.WARNING and name in finding.measures for finding in result.findings)


def _strategy_card(result: StandingResult) -> Card:
    strategy = result.strategy
    if strategy is None:
        return Card("Strategy", "Not available", (result.unavailable["strategy_index"],))
    headline, meaning = _STRATEGIES[strategy.label]
    low, high = result.intervals["strategy_index"]
    if result.trust == "unreliable":
        headline, meaning = "Not reliable", "See the findings before using this number."
    elif _is_doubtful(result, "strategy_index"):
        headline, meaning = "Uncertain", f"The index says {strategy.label}, but see the findings."
    elif strategy_label(low) != strategy_label(high):
        headline = "Too short to tell"
        meaning = f"The index says {strategy.label}, but the trial is too short to tell {_rivals(low, high)}."
    figures = (
        f"Strategy Index {strategy.index:+z.2f} ({low:+z.2f} to {high:+z.2f}): ankle {strategy.in_phase_pct:.0f} % of "
        f"the time, hip {strategy.counter_phase_pct:.0f} %."
    )
    return Card("Strategy", headline, (meaning, figures))


def _rivals(low: float, high: float) -> str:
    upper, lower = strategy_label(high), strategy_label(low)
    return f"{upper} from {lower}" if "mixed" in (upper, lower) else "any strategy from another"


def _sway_card(result: StandingResult) -> Card:
    title, measures = "Amount of sway", result.measures
    name, direction = "sway_rms_ap_deg", "Forward-backward sway"
    if measures[name] is None:
        name, direction = "sway_rms_deg", "Sway in all directions"
    if measures[name] is None:
        return Card(title, "Not available", (result.unavailable[name],))
    lines = [f"{direction} at the sacrum, as an RMS angle ({interval_text(result, MEASURES[name])}°)."]
    if measures["cop_rdist_mm"] is None:
        lines.append(f"No centre of pressure. {result.unavailable['cop_rdist_mm']}")
    elif (
        result.trust == "unreliable"
        or _is_doubtful(result, "cop_mvelo_mm_s")
        or any(finding.code in _COP_DOUBTS for finding in result.findings)
    ):
        lines.append("The estimated centre of pressure is doubtful: see the findings.")
    else:
        size, speed = (format_value(measures[each], 1) for each in ("cop_rdist_mm", "cop_mvelo_mm_s"))
        kind = "estimated" if result.mechanics else "single-pendulum"
        lines.append(f"The {kind} centre of pressure wanders {size} mm RMS, at {speed} mm/s.")
    return Card(title, f"{format_value(measures[name], 2)}°", tuple(lines))
