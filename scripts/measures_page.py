"""Rewrites docs/measures.md from the catalogue."""

from pathlib import Path

from stancekit.catalogue import standing

PAGE = Path(__file__).parents[1] / "docs" / "measures.md"


def page_text() -> str:
    lines = [
        "# Measures",
        "",
        "Made from the catalogue by `python -m scripts.measures_page`. AP is forward-backward and ML is sideways.",
        "[Methods](methods.md) has the formulas and the full references.",
    ]
    for section in standing.SECTIONS:
        lines += ["", f"## {section.title}", "", f"Source: {section.source}.", ""]
        lines += ["| Name | Measure | Unit | Meaning |", "|---|---|---|---|"]
        lines += [f"| `{each.name}` | {each.label} | {each.unit} | {each.meaning} |" for each in section.measures]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8")
