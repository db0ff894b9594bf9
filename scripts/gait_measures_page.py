"""Rewrites docs/gait-measures.md from the catalogue."""

from pathlib import Path

from stancekit.catalogue.walking import SECTIONS

PAGE = Path(__file__).parents[1] / "docs" / "gait-measures.md"
HEAD = """# Measures of a walking trial

Made from the catalogue by `python -m scripts.gait_measures_page`. AP is forward-backward, ML sideways and V vertical.
[Methods](gait-methods.md) has the definitions and the references.
"""


def page_text() -> str:
    return HEAD + "".join(
        f"\n## {section.title}\n\nSource: {section.source}.\n\n| Name | Measure | Unit | Meaning |\n|---|---|---|---|\n"
        + "".join(f"| `{each.name}` | {each.label} | {each.unit} | {each.meaning} |\n" for each in section.measures)
        for section in SECTIONS
    )


if __name__ == "__main__":
    PAGE.write_text(page_text(), encoding="utf-8")
