"""A result's headline in words, shared by the terminal and the report."""

from dataclasses import dataclass

from stancekit.model.catalogue import Measure, format_value
from stancekit.model.findings import Finding, Severity
from stancekit.model.phrases import counted
from stancekit.model.result import Result

DISCLAIMER = "This is a research tool, not a medical device. It does not give a diagnosis."
SIMULATED_PERSON = "Simulated, not a person"
SEVERITY_WORDS = {Severity.ERROR: "Problem", Severity.WARNING: "Caution", Severity.INFO: "Note"}


@dataclass(frozen=True)
class Card:
    """One answer on the first screen. `tone` is a result's trust, or empty."""

    title: str
    headline: str
    lines: tuple[str, ...]
    tone: str = ""


def trust_card(result: Result) -> Card:
    problems, cautions = (
        [finding for finding in result.findings if finding.severity is severity and not finding.measures]
        for severity in (Severity.ERROR, Severity.WARNING)
    )
    if problems:
        headline, lines = "Do not rely on it", [problems[0].observation]
    elif cautions:
        headline, lines = f"Usable, with {counted(len(cautions), 'caution')}", [cautions[0].observation]
    else:
        headline, lines = "Usable", ["No check found a problem with this recording."]
    if result.limits and not problems:
        lines.append("Some measures have limits of their own, which are marked.")
    return Card("Can this trial be trusted?", headline, tuple(lines), result.trust)


def finding_word(finding: Finding) -> str:
    return "Limit" if finding.measures else SEVERITY_WORDS[finding.severity]


def limit_numbers(result: Result) -> dict[str, int]:
    """The number by which each limit is marked beside its measures, by its code."""
    codes = dict.fromkeys(finding.code for finding in result.findings if finding.measures)
    return {code: number for number, code in enumerate(codes, 1)}


def interval_text(result: Result, measure: Measure) -> str:
    """Both ends have the value's own decimals."""
    if measure.name not in result.intervals:
        return ""
    decimals = len(format_value(result.measures[measure.name], measure.decimals).partition(".")[2])
    return " to ".join(format_value(end, min(decimals, 6)) for end in result.intervals[measure.name])


def simulation_badge(result: Result) -> str:
    """Simulated nodes may have played a real person's recording."""
    said = [finding.observation for finding in result.findings if finding.code == "simulated"]
    if not said:
        return ""
    return "Simulated nodes" if all("simulated nodes" in each for each in said) else SIMULATED_PERSON
