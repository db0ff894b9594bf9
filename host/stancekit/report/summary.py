"""A result's headline in words, shared by the terminal and the report."""

from dataclasses import dataclass

from stancekit.findings import Severity
from stancekit.phrases import counted
from stancekit.result import Result

DISCLAIMER = "This is a research tool, not a medical device. It does not give a diagnosis."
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
        [finding for finding in result.findings if finding.severity is severity]
        for severity in (Severity.ERROR, Severity.WARNING)
    )
    if problems:
        headline, line = "Do not rely on it", problems[0].observation
    elif cautions and result.trust == "good":
        headline, line = "Usable", "Sensor noise lowers coherence above 1 Hz, as is usual in quiet stance."
    elif cautions:
        headline = f"Usable, with {counted(len(cautions), 'caution')}"
        line = "No check rules the trial out, but the findings limit some measures."
    else:
        headline, line = "Usable", "No check found a problem with this recording."
    return Card("Can this trial be trusted?", headline, (line,), result.trust)


def is_simulated(result: Result) -> bool:
    return any(finding.code == "simulated" for finding in result.findings)
