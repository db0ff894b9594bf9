"""The parts that every HTML report is made of, and their rendering."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from stancekit.model.catalogue import Section, format_value
from stancekit.model.result import Result
from stancekit.report.summary import DISCLAIMER, Card, finding_word, interval_text, limit_numbers, simulation_badge
from stancekit.version import __version__


@dataclass(frozen=True)
class Picture:
    """A figure with its caption, or with no `svg` and the reason as its caption."""

    title: str
    caption: str
    svg: Markup | None = None


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("stancekit.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["value"] = format_value
    environment.globals.update(
        disclaimer=DISCLAIMER, finding_word=finding_word, interval_text=interval_text, version=__version__
    )
    return environment


def trial_page(
    result: Result,
    *,
    title: str,
    facts: Sequence[tuple[str, str]],
    cards: Sequence[Card],
    pictures: Sequence[Picture],
    sections: Sequence[Section],
    limits: str,
) -> str:
    """The report of one trial of any kind."""
    parts = {"facts": facts, "cards": cards, "pictures": pictures, "sections": sections, "limits": limits}
    return render(
        "trial.html",
        title=title,
        result=result,
        simulated=simulation_badge(result),
        limit_numbers=limit_numbers(result),
        **parts,
    )


def render(template: str, **context: Any) -> str:
    """One self-contained page. All text is escaped, except `Markup`."""
    return _environment().get_template(template).render(**context)
