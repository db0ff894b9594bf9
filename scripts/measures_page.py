"""Rewrites the manual's lists of measures from the catalogue."""

from pathlib import Path

from stancekit.model.catalogue import node, plate, standing, study, walking

DOCS = Path(__file__).parents[1] / "docs" / "reference"
PAGES = {
    "measures.md": (
        "Measures of standing",
        "The formulas are in [Methods](methods.md), [Force plates](../researcher/plate.md) "
        "and [One person](../clinician/study-person.md).",
        (
            *standing.SECTIONS,
            node.SCREENING,
            plate.WHITNEY,
            plate.LOAD,
            *plate.COMPARISON_SECTIONS,
            study.EQUILIBRIUM,
            study.SACRUM_AREA,
            *study.PROTOCOL_SECTIONS,
        ),
    ),
    "gait-measures.md": (
        "Measures of a walking trial",
        "[Methods](gait-methods.md) has the definitions and the references.",
        walking.SECTIONS,
    ),
}


def page_text(page: str) -> str:
    title, pointer, sections = PAGES[page]
    lines = [
        f"# {title}",
        "",
        "Made from the catalogue by `python -m scripts.measures_page`.",
        "AP is forward-backward, ML sideways and V vertical.",
        pointer,
    ]
    for section in sections:
        lines += ["", f"## {section.title}", "", f"Source: {section.source}.", ""]
        if section.departures:
            lines += [f"Departures: {section.departures}", ""]
        lines += ["| Name | Measure | Unit | Meaning |", "|---|---|---|---|"]
        lines += [f"| `{each.name}` | {each.label} | {each.unit} | {each.meaning} |" for each in section.measures]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for name in PAGES:
        (DOCS / name).write_text(page_text(name), encoding="utf-8")
