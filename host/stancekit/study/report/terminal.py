"""A study in the terminal: its headlines, its findings and its bad files."""

from rich.text import Text

from stancekit.printable import printable
from stancekit.report.summary import DISCLAIMER
from stancekit.report.terminal import console, print_findings
from stancekit.study.report.cards import person_cards, study_cards
from stancekit.study.report.person import people_of
from stancekit.study.report.rows import rows_of
from stancekit.study.result import Study

MAX_PROBLEMS = 20


def print_study(study: Study) -> None:
    output, cards = console(), study_cards(study)
    if len(study.dataset.group_of) == 1:
        cards += person_cards(study, people_of(study)[0])
    for card in cards:
        title = card.title if card.title.endswith("?") else f"{card.title}:"
        lines = printable(" ".join(card.lines).replace("\N{NO-BREAK SPACE}", " "))
        output.print(Text.assemble(f"{printable(title)} ", (f"{printable(card.headline)}.", "bold"), f" {lines}"))
    if reused := study.measures["analyses_reused"]:
        output.print(f"Computed {study.measures['analyses_computed']} and reused {reused} from an earlier run.")
    print_findings(study.findings)
    problems = [row for row in rows_of(study, "problems") if row["line"] and row["problem"]]
    for row in problems[:MAX_PROBLEMS]:
        output.print(
            printable(f"Line {row['line']} ({row['subject']}, {row['condition']}): {row['problem']}"), soft_wrap=True
        )
    if len(problems) > MAX_PROBLEMS:
        output.print(f"{len(problems) - MAX_PROBLEMS} more are in problems.csv.")
    output.print(DISCLAIMER, style="dim")
