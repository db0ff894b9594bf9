"""One person's share of a study's tables."""

import hashlib
import re
from dataclasses import dataclass

from stancekit.model.catalogue.study import PROTOCOL_SCORES
from stancekit.model.findings import Finding, Severity
from stancekit.model.phrases import counted
from stancekit.report.study.formats import is_missing
from stancekit.report.study.rows import grouped, rows_of
from stancekit.study.analyses.tables import Row
from stancekit.study.result import Study

_PLAIN_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][a-z0-9_-]{0,39}", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Person:
    """One person's rows of the study's tables. `values` are by visit, condition and measure."""

    subject: str
    group: str
    trials: list[Row]
    values: dict[int, dict[str, dict[str, float]]]
    changes: list[Row]
    trends: list[Row]
    percentiles: dict[tuple[str, str, str], Row]
    problems: list[Row]
    findings: list[Row]

    @property
    def latest(self) -> dict[str, dict[str, float]]:
        return self.values[max(self.values)] if self.values else {}

    @property
    def page(self) -> str:
        """A path that is safe on every system, whatever the subject is called."""
        if _PLAIN_NAME.fullmatch(self.subject):
            return f"people/{self.subject}.html"
        digest = hashlib.sha256(self.subject.encode(errors="replace")).hexdigest()[:8]
        return f"people/{re.sub(r'[^A-Za-z0-9]+', '-', self.subject)[:30].strip('-') or 'person'}-{digest}.html"


def people_of(study: Study) -> list[Person]:
    dataset = study.dataset
    tables = ("measures", "changes", "trends", "percentiles", "problems", "trial_findings")
    trials, changes, trends, percentiles, problems, findings = (grouped(rows_of(study, t), "subject") for t in tables)
    values: dict[str, dict[int, dict[str, dict[str, float]]]] = {}
    names = list(map(str, dataset.means))
    for (subject, visit, condition), row in zip(dataset.means.index, dataset.means.to_numpy().tolist(), strict=True):
        if known := {name: value for name, value in zip(names, row, strict=True) if not is_missing(value)}:
            values.setdefault(subject, {}).setdefault(visit, {})[condition] = known
    return [
        Person(
            subject=subject,
            group=own[0]["group"],
            trials=own,
            values=dict(sorted(values.get(subject, {}).items())),
            changes=changes.get(subject, []),
            trends=trends.get(subject, []),
            percentiles={(r["session"], r["condition"], r["measure"]): r for r in percentiles.get(subject, [])},
            problems=problems.get(subject, []),
            findings=findings.get(subject, []),
        )
        for subject, own in trials.items()
    ]


def visit_title(study: Study, person: Person, visit: int) -> str:
    day = max(trial["date"] for trial in person.trials if trial["visit"] == visit)
    return f"{study.dataset.visit_names[visit]}{', ' * bool(day)}{day}"


def leading_changes(study: Study, person: Person) -> list[Row]:
    """From the first visit to the last, in the few measures that lead the pages."""
    leading = {*study.dataset.headline, *PROTOCOL_SCORES}
    return [row for row in person.changes if row["overall"] and row["measure"] in leading]


def person_findings(study: Study, person: Person) -> list[Finding]:
    findings = [
        Finding(
            Severity.INFO if row["status"] in ("fall", "absent") else Severity.WARNING,
            row["status"],
            f"{row['session']}, {row['condition']}{', trial ' * bool(row['trial'])}{row['trial']}: {row['status']}.",
            row["problem"],
        )
        for row in person.problems
    ]
    for changed in dict.fromkeys(row["setup_differences"] for row in person.changes if row["setup_differences"]):
        observation = f"Sensors or settings differ between visits ({changed})."
        findings.append(
            Finding(Severity.WARNING, "setup_changed", observation, "No change that this may explain is called real.")
        )
    shown = set(study.dataset.key_measures)
    concerns = [
        row
        for row in person.findings
        if shown & set(row["limits"].split()) or (row["severity"] == "warning" and not row["limits"])
    ]
    for code, rows in grouped(concerns, "code").items():
        which = f"{'such as' if rows[1:] else 'in'} {rows[0]['condition']}"
        observation = f"In {counted(len(rows), 'trial')}, {which}: {rows[0]['message']}"
        findings.append(
            Finding(Severity(rows[0]["severity"]), code, observation, measures=tuple(rows[0]["limits"].split()))
        )
    if person.changes:  # without it, a treatment's effect would read as measurement error
        findings += [finding for finding in study.findings if finding.code == "retest_assumed"]
    return findings + [finding for finding in study.findings if finding.code == "method_changed"]
