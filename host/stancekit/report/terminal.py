"""Results as short tables in the terminal."""

from collections.abc import Iterable, Mapping

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from stancekit.catalogue import Measure, format_value
from stancekit.findings import Finding, Severity
from stancekit.printable import printable
from stancekit.report.summary import DISCLAIMER, SEVERITY_WORDS, Card
from stancekit.result import Result

_STYLES = {Severity.ERROR: "bold red", Severity.WARNING: "bold yellow", Severity.INFO: "bold"}


def console() -> Console:
    """A console that reads no markup or emoji codes into file names."""
    return Console(markup=False, emoji=False, highlight=False)


def print_result(result: Result, cards: Iterable[Card], measures: Iterable[Measure]) -> None:
    """The headlines, the chosen measures with a reason beside each missing one, and the findings."""
    output = console()
    for card in cards:
        title = card.title if card.title.endswith("?") else f"{card.title}:"
        output.print(Text.assemble(f"{title} ", (card.headline, "bold")))
    table = _table("Value")
    for measure in measures:
        value = format_value(result.measures[measure.name], measure.decimals)
        table.add_row(measure.label, value, result.unavailable.get(measure.name, measure.unit))
    output.print(table)
    print_findings(result.findings)
    output.print(DISCLAIMER, style="dim")


def print_comparison(results: Mapping[str, Result], measures: Iterable[Measure]) -> None:
    """Several results side by side, one column each."""
    table = _table(*results)
    for measure in measures:
        values = (format_value(result.measures[measure.name], measure.decimals) for result in results.values())
        table.add_row(measure.label, *values, measure.unit)
    console().print(table)


def print_findings(findings: Iterable[Finding]) -> None:
    output = console()
    for finding in findings:
        label = Text(f"{SEVERITY_WORDS[finding.severity]}: ", _STYLES[finding.severity])
        output.print(label + Text(printable(finding.message)))


def _table(*value_titles: str) -> Table:
    table = Table("Measure", box=box.SIMPLE_HEAD, pad_edge=False)
    for title in value_titles:
        table.add_column(title, justify="right")
    table.add_column("")
    return table
