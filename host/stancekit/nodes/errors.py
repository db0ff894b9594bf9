"""What can go wrong with a node."""

from stancekit.files.node_logs.problems import EXPLANATIONS
from stancekit.model.errors import InputError


def explain(problem: str) -> str:
    """What a node that reports `problem` did, and what to do about it. It reads on from "The node"."""
    what, advice = EXPLANATIONS.get(problem, (f"reports {problem}", ""))
    return f"{what}. {advice}".strip()


class NodeError(InputError):
    """A node cannot be reached, or cannot do what was asked. The message names its port and the fix."""


class OperationFailed(NodeError):
    """The node understood a request, and it raised `cause` there."""

    def __init__(self, port: str, operation: str, cause: str) -> None:
        if cause.startswith("OSError(28"):
            cause = "its flash is full. Run `stancekit node download`, then `stancekit node erase`"
        super().__init__(f"{port}: the node could not {operation.replace('_', ' ')}: {cause[:200]}.")


class Garbled(Exception):
    """An exchange was damaged or went unanswered, and may be tried again."""
