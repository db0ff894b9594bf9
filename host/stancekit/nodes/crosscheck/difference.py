"""Where a node and the host part."""

from dataclasses import dataclass

from stancekit.model.findings import Finding, Severity

_ADVICE = "If the logs are whole, install the firmware again and run `stancekit node selftest`. Keep the logs."


@dataclass(frozen=True)
class Difference:
    """`against` is `integer` or `float`, and `time_s` is None for a whole trial."""

    against: str
    node: str
    stage: str
    time_s: float | None
    on_node: object
    on_host: object

    def finding(self) -> Finding:
        host = "the integer replay" if self.against == "integer" else "the floating-point analysis"
        when = "" if self.time_s is None else f", from {self.time_s:g} s"
        observation = (
            f"The {self.node} node and {host} first part at the {self.stage}{when}: {self.on_node} on the node, "
            f"{self.on_host} here."
        )
        return Finding(Severity.ERROR, f"differs_{self.against}", observation, _ADVICE)
