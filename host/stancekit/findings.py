"""What a check noticed about a trial, in plain words."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Severity(StrEnum):
    """How far a finding limits the use of a result."""

    ERROR = "error"  # the trial is not to be trusted
    WARNING = "warning"  # some measures need care
    INFO = "info"


@dataclass(frozen=True)
class Finding:
    """One observation and what to do about it. `code` is stable; the wording may change."""

    severity: Severity
    code: str
    observation: str
    advice: str = ""

    @property
    def message(self) -> str:
        return f"{self.observation} {self.advice}".strip()


# Nearly every quiet trial earns these. They limit one measure, and would make the verdict always the same.
ROUTINE_CODES = frozenset({"low_snr_high"})


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Order findings by severity, without repeats."""
    order = list(Severity)
    return tuple(sorted(dict.fromkeys(findings), key=lambda finding: order.index(finding.severity)))
