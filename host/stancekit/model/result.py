"""What every command hands back, and its JSON form."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from stancekit.model.arrays import Array
from stancekit.model.findings import Finding, limits_of, trust_of
from stancekit.version import __version__

RESULT_FORMAT = 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Flat `measures`, None where one cannot be computed, with the reason under its name in `unavailable`.

    `intervals` has the 95 % interval of each headline measure that has one.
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
        "intervals",
        "limits",
        "unavailable",
        "findings",
    )

    command: str
    settings: Mapping[str, Any]
    measures: Mapping[str, float | None]
    unavailable: Mapping[str, str] = field(default_factory=dict)
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    signals: Mapping[str, Array] = field(default_factory=dict, repr=False)
    extras: Mapping[str, Any] = field(default_factory=dict, repr=False)
    version: str = __version__

    @property
    def trust(self) -> Literal["good", "caution", "unreliable"]:
        """Whether the trial itself was sound. A limit on some of its measures does not count against it."""
        return trust_of(self.findings)

    @property
    def limits(self) -> dict[str, list[str]]:
        """The codes of the findings that limit each measure, for the measures that have any."""
        return limits_of(self.findings, self.measures)

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": self.version,
            "format": RESULT_FORMAT,
            "command": self.command,
            "trust": self.trust,
            "settings": dict(self.settings),
            "measures": dict(self.measures),
            "intervals": {name: list(ends) for name, ends in self.intervals.items()},
            "limits": self.limits,
            "unavailable": dict(self.unavailable),
            "findings": [
                {"severity": each.severity.value, "code": each.code, "message": each.message, "advice": each.advice}
                for each in self.findings
            ],
            **self.extras,
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)
