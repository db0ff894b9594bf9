"""Results as short tables in the terminal."""

from collections.abc import Iterable, Mapping

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from stancekit.model.catalogue import Measure, format_value
from stancekit.model.findings import Finding, Severity
from stancekit.model.printable import printable
from stancekit.model.result import Result
from stancekit.report.summary import DISCLAIMER, Card, finding_word, interval_text, limit_numbers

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
    table = _table("Value", *["95 % interval"] * bool(result.intervals))
    numbers, limits = limit_numbers(result), result.limits
    for measure in measures:
        value = format_value(result.measures[measure.name], measure.decimals)
        marks = ", ".join(str(numbers[code]) for code in limits.get(measure.name, ()))
        remark = result.unavailable.get(measure.name) or f"{measure.unit} {f'(limit {marks})' * bool(marks)}".strip()
        table.add_row(measure.label, value, *[interval_text(result, measure)] * bool(result.intervals), remark)
    output.print(table)
    print_findings(result.findings, numbers)
    output.print(DISCLAIMER, style="dim")


def print_comparison(results: Mapping[str, Result], measures: Iterable[Measure]) -> None:
    """Several results side by side, one column each."""
    table = _table(*results)
    for measure in measures:
        values = (format_value(result.measures[measure.name], measure.decimals) for result in results.values())
        table.add_row(measure.label, *values, measure.unit)
    console().print(table)


def print_findings(findings: Iterable[Finding], numbers: Mapping[str, int] | None = None) -> None:
    output = console()
    for finding in findings:
        word = f"{finding_word(finding)} {(numbers or {}).get(finding.code, '')}".strip()
        label = Text(f"{word}: ", _STYLES[finding.severity])
        output.print(label + Text(printable(finding.message)))


def _table(*value_titles: str) -> Table:
    table = Table("Measure", box=box.SIMPLE_HEAD, pad_edge=False)
    for title in value_titles:
        table.add_column(title, justify="right")
    table.add_column("")
    return table
