"""The HTML report of a study, and a page for each person."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from stancekit.model.catalogue.study import FOAM_SCORES, SOT_SCORES
from stancekit.model.findings import worst_first
from stancekit.model.kinds import IMU, PLATE, WALKING
from stancekit.model.phrases import some
from stancekit.report.page import render
from stancekit.report.study.blocks import Cell, Chapter, Fold, Grid, capped, has_content
from stancekit.report.study.cards import person_cards, study_cards
from stancekit.report.study.cohort import groups_chapter, tests_chapter
from stancekit.report.study.formats import NONE, is_missing, label, number
from stancekit.report.study.imu import imu_chapters
from stancekit.report.study.person import Person, leading_changes, people_of, person_findings, visit_title
from stancekit.report.study.person_chapters import person_chapters
from stancekit.report.study.relations import clinical_chapter, regression_chapters, reliability_chapter
from stancekit.report.study.rows import grouped, rows_of
from stancekit.report.study.walking import walking_chapters
from stancekit.report.summary import simulation_badge
from stancekit.study.analyses.change import REAL
from stancekit.study.data.dataset import EVERYONE, WHOLE_PROTOCOL
from stancekit.study.result import Study

MAX_PEOPLE_UNFOLDED = 12
_CHAPTERS_OF_KIND = {IMU: imu_chapters, PLATE: regression_chapters, WALKING: walking_chapters}


def study_pages(study: Study) -> dict[str, str]:
    """By file name. A person's page names no one else, so it can be handed over alone."""
    people = people_of(study)
    return {"report.html": _report(study, people)} | {person.page: _person_page(study, person) for person in people}


def _report(study: Study, people: list[Person]) -> str:
    facts = [("Manifest", Path(study.settings["manifest"]).name)]
    if len(people) == 1:
        title, facts = f"Balance: {people[0].subject}", facts + _person_facts(study, people[0])
        cards = person_cards(study, people[0]) + study_cards(study)
        chapters = person_chapters(study, people[0])
    else:
        title, cards = "Balance study", study_cards(study)
        chapters = [
            _people(study, people),
            groups_chapter(study),
            tests_chapter(study),
            *(
                chapter
                for kind, make in _CHAPTERS_OF_KIND.items()
                if kind in study.dataset.kinds
                for chapter in make(study)
            ),
            reliability_chapter(study),
            clinical_chapter(study),
        ]
    chapters.append(_left_out(study))
    return _page(study, title, chapters, facts=facts, cards=cards, findings=study.findings, methods=study.methods)


def _person_page(study: Study, person: Person) -> str:
    return _page(
        study,
        f"Balance: {person.subject}",
        person_chapters(study, person),
        facts=_person_facts(study, person),
        cards=person_cards(study, person),
        findings=worst_first(person_findings(study, person)),
        methods="",
    )


def _page(study: Study, title: str, chapters: list[Chapter], **context: Any) -> str:
    shown = [chapter for chapter in chapters if chapter]
    return render(
        "study.html", title=title, simulated=simulation_badge(study), chapters=shown, has_content=has_content, **context
    )


def _person_facts(study: Study, person: Person) -> list[tuple[str, str]]:
    facts = [("Group", person.group)] * (person.group != EVERYONE)
    for name, column, unit in (("Age", "age_y", "y"), ("Height", "height_m", "m"), ("Mass", "mass_kg", "kg")):
        if known := [trial[column] for trial in person.trials if not is_missing(trial[column])]:
            facts.append((name, f"{known[-1]:.4g} {unit}"))
    visits = sorted({trial["visit"] for trial in person.trials})
    return [*facts, ("Visits", "; ".join(visit_title(study, person, visit) for visit in visits))]


def _people(study: Study, people: list[Person]) -> Chapter:
    dataset = study.dataset
    scores = [score for score in (*SOT_SCORES.measures, *FOAM_SCORES.measures) if score.name in dataset.measures]
    has_changes = "changes" in study.tables
    rows: list[Sequence[Cell | str]] = []
    for person in people:
        statuses, own = Counter(trial["status"] for trial in person.trials), person.latest.get(WHOLE_PROTOCOL, {})
        verdicts = Counter(row["verdict"] for row in leading_changes(study, person))
        others = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items() if verdict != REAL)
        rows.append(
            [
                Cell(person.subject, link=person.page),
                person.group,
                Cell(str(len(person.trials)), ", ".join(f"{n} {each}" for each, n in statuses.items() if each != "ok")),
                *(number(own.get(score.name), score.decimals) for score in scores),
                *[Cell(str(verdicts[REAL]) if verdicts else NONE, others, strong=verdicts[REAL] > 0)] * has_changes,
            ]
        )
    header = ["Person", "Group", "Trials", *map(label, scores), *["Real changes"] * has_changes]
    caption = "Each name leads to that person's page." + " Scores are from the last visit." * bool(
        has_changes and scores
    )
    caption += " By chance, about 1 unchanged value in 20 counts as a real change." * has_changes
    grid = Grid("", header, rows, caption, labels=2)
    return Chapter(
        "People", [grid if len(people) <= MAX_PEOPLE_UNFOLDED else Fold(f"All {len(people)} people", [grid])]
    )


def _left_out(study: Study) -> Chapter:
    columns = ("line", "subject", "session", "condition", "trial", "status", "problem")
    trials: list[list[Cell | str]] = [[str(row[name]) for name in columns] for row in rows_of(study, "problems")]
    skipped: list[list[Cell | str]] = [
        [
            analysis,
            some(dict.fromkeys(row["measure"] for row in rows), 4),
            some(dict.fromkeys(row["scope"] for row in rows), 4),
            reason,
        ]
        for (analysis, reason), rows in grouped(rows_of(study, "not_computed"), "analysis", "reason").items()
    ]
    header = [name.capitalize() for name in columns]
    return Chapter(
        "What was left out",
        [
            Grid("Trials", header, capped(trials, "problems"), "Lines are the manifest's.", labels=len(columns)),
            Grid("Statistics", ["Analysis", "Measures", "Where", "Why"], capped(skipped, "not_computed"), labels=4),
        ],
    )
