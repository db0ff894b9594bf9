"""A study in the terminal: its headlines, its findings and its bad files."""

from dataclasses import dataclass
from typing import Any

from rich.text import Text

from stancekit.model.printable import printable
from stancekit.model.result import Result
from stancekit.report.summary import DISCLAIMER, Card
from stancekit.report.terminal import console, print_findings

MAX_PROBLEMS = 20


@dataclass(frozen=True)
class Digest:
    """What the terminal shows of a study beyond its result."""

    cards: list[Card]
    problems: list[str]

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Digest":
        return cls([Card(**each) for each in stored["cards"]], stored["problems"])


def print_study(study: Result, digest: Digest) -> None:
    output = console()
    for card in digest.cards:
        title = card.title if card.title.endswith("?") else f"{card.title}:"
        lines = printable(" ".join(card.lines).replace("\N{NO-BREAK SPACE}", " "))
        output.print(Text.assemble(f"{printable(title)} ", (f"{printable(card.headline)}.", "bold"), f" {lines}"))
    if reused := study.measures["analyses_reused"]:
        output.print(f"Computed {study.measures['analyses_computed']} and reused {reused} from an earlier run.")
    print_findings(study.findings)
    for problem in digest.problems[:MAX_PROBLEMS]:
        output.print(printable(problem), soft_wrap=True)
    if len(digest.problems) > MAX_PROBLEMS:
        output.print(f"{len(digest.problems) - MAX_PROBLEMS} more are in problems.csv.")
    output.print(DISCLAIMER, style="dim")
