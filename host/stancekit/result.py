"""What every command hands back, and its JSON form."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from stancekit.arrays import Array
from stancekit.findings import ROUTINE_CODES, Finding, Severity
from stancekit.version import __version__

RESULT_FORMAT = 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Flat `measures`, None where one cannot be computed, with the reason under its name in `unavailable`.

    `signals` are columns of equal length, `time_s` first. They go to a table of their own, not to JSON.
    `extras` are a command's own top-level JSON entries, such as a spectrum.
    """

    STANDARD_KEYS: ClassVar = (
        "version",
        "format",
        "command",
        "trust",
        "settings",
        "measures",
        "unavailable",
        "findings",
    )

    command: str
    settings: Mapping[str, Any]
    measures: Mapping[str, float | None]
    unavailable: Mapping[str, str] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    signals: Mapping[str, Array] = field(default_factory=dict, repr=False)
    extras: Mapping[str, Any] = field(default_factory=dict, repr=False)
    version: str = __version__

    @property
    def trust(self) -> Literal["good", "caution", "unreliable"]:
        """The verdict of the worst finding that is not routine."""
        severities = {finding.severity for finding in self.findings if finding.code not in ROUTINE_CODES}
        if Severity.ERROR in severities:
            return "unreliable"
        return "caution" if Severity.WARNING in severities else "good"

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": self.version,
            "format": RESULT_FORMAT,
            "command": self.command,
            "trust": self.trust,
            "settings": dict(self.settings),
            "measures": dict(self.measures),
            "unavailable": dict(self.unavailable),
            "findings": [
                {"severity": each.severity.value, "code": each.code, "message": each.message, "advice": each.advice}
                for each in self.findings
            ],
            **self.extras,
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)
