"""Leading the operator through trials: instructions, questions and the live display."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from stancekit.cli.node.shared import tell
from stancekit.files.node_logs.problems import problem_finding
from stancekit.model.errors import InputError
from stancekit.model.findings import Severity
from stancekit.nodes.node import Node, kept_awake
from stancekit.nodes.record import Live, Plan, record, sacrum_node, strategy_index
from stancekit_node.console import COUNTDOWN, WORKING

_LINE_EVERY_S = 5
_STANCE = "Stand still and look straight ahead."
_INSTRUCTIONS = {
    "eyes_open_firm": "Stand on the floor and look at a mark straight ahead.",
    "eyes_closed_firm": "Stand on the floor with the eyes closed. Someone must stand by.",
    "eyes_open_foam": "Stand on the foam and look at a mark straight ahead. Someone must stand by.",
    "eyes_closed_foam": "Stand on the foam with the eyes closed. Someone must stand by.",
}


class Guide:
    """`verdicts` gathers those of the trials that were recorded, valid or not. Only if it `asks` does it wait."""

    def __init__(self, nodes: Sequence[Node], *, asks: bool) -> None:
        self.verdicts: list[dict[str, Any]] = []
        self._nodes, self._sacrum, self._asks = nodes, sacrum_node(nodes), asks

    def run(self, plans: Sequence[Plan]) -> None:
        """Raises `EOFError` if the input ends at a question."""
        for number, plan in enumerate(plans, 1):
            title = f"Trial {number} of {len(plans)}" + (f", {plan.condition}" if plan.condition else "")
            tell(f"{title}. {_INSTRUCTIONS.get(plan.condition or '', _STANCE)}")
            while self._try(plan):
                pass

    def _try(self, plan: Plan) -> bool:
        """Returns whether the operator wants another try."""
        if self._asks:
            self._answer("Press Enter to start. Ctrl-C stops.")
        with _live_display() as show:
            verdict = record(self._sacrum, plan, show)
        problem = problem_finding(verdict, Severity.ERROR).message if verdict["problem"] else ""
        if not verdict["is_recorded"]:
            refusal = f"{self._sacrum.port}: the trial did not start. {problem}"
            with suppress(EOFError):  # a tibia node that fell asleep should not cost the rest of a protocol
                if self._agrees(f"{refusal} Try again?"):
                    return True
            raise InputError(refusal)
        self.verdicts.append(verdict)
        tell(problem or f"The nodes show {verdict['label']} strategy: Strategy Index {strategy_index(verdict):+.2f}.")
        return bool(problem) and self._agrees("Repeat it?")

    def _agrees(self, question: str) -> bool:
        return self._asks and not self._answer(f"{question} [Y/n]").strip().lower().startswith("n")

    def _answer(self, question: str) -> str:
        tell(question)
        with kept_awake(self._nodes):
            line = sys.stdin.readline()
        if not line:
            raise EOFError
        return line


def _describe(live: Live) -> str:
    if live.state == COUNTDOWN:
        return "Counting down: stand still"
    if live.state == WORKING:
        return "Done: working out the result"
    index = "" if live.strategy_index is None else f"   Strategy Index so far: {live.strategy_index:+.2f}"
    return f"{live.elapsed_s:3.0f} of {live.duration_s:g} s   Now: {live.strategy or '-':5}{index}"


@contextmanager
def _live_display() -> Iterator[Callable[[Live], None]]:
    """A bar on a terminal; elsewhere, a line now and then."""
    output = Console(stderr=True)
    if not output.is_terminal:
        shown = set()

        def show_line(live: Live) -> None:
            if (moment := (live.state, live.elapsed_s // _LINE_EVERY_S)) not in shown:
                shown.add(moment)
                tell(_describe(live))

        yield show_line
        return
    with Progress(BarColumn(16), TextColumn("{task.description}"), console=output, transient=True) as bar:
        task = bar.add_task("Starting", total=None)

        def show_bar(live: Live) -> None:
            bar.update(task, description=_describe(live), completed=live.elapsed_s, total=live.duration_s)

        yield show_bar
