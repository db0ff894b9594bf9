"""What a check noticed about a trial, in plain words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal


class Severity(StrEnum):
    """How far a finding limits the use of a result."""

    ERROR = "error"  # the trial is not to be trusted
    WARNING = "warning"  # the trial, or the measures that the finding names, need care
    INFO = "info"


@dataclass(frozen=True)
class Finding:
    """One observation and what to do about it. `code` is stable; the wording may change.

    A finding that names `measures` is a limit on those alone, and says nothing against the trial.
    """

    severity: Severity
    code: str
    observation: str
    advice: str = ""
    measures: tuple[str, ...] = field(default=(), kw_only=True, repr=False)

    @property
    def message(self) -> str:
        return f"{self.observation} {self.advice}".strip()


def trust_of(findings: Iterable[Finding]) -> Literal["good", "caution", "unreliable"]:
    """The verdict of the worst finding that is about the trial as a whole."""
    severities = {finding.severity for finding in findings if not finding.measures}
    if Severity.ERROR in severities:
        return "unreliable"
    return "caution" if Severity.WARNING in severities else "good"


def limits_of(findings: Iterable[Finding], measures: Mapping[str, float | None]) -> dict[str, list[str]]:
    """The codes of the findings that limit each of the measures, for those that have any."""
    codes: dict[str, dict[str, None]] = {}
    for finding in findings:
        for name in finding.measures:
            codes.setdefault(name, {})[finding.code] = None
    return {name: list(codes[name]) for name in measures if name in codes}


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Order findings by severity, those on the whole trial before limits, without repeats."""
    order = list(Severity)
    return tuple(sorted(dict.fromkeys(findings), key=lambda each: (order.index(each.severity), bool(each.measures))))
