"""The display of a running trial."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from stancekit.cli.node.shared import tell
from stancekit.nodes.record import Live
from stancekit_node.console import COUNTDOWN, WORKING

_LINE_EVERY_S = 5


def describe(live: Live) -> str:
    if live.state == COUNTDOWN:
        return "Counting down: stand still"
    if live.state == WORKING:
        return "Done: working out the result"
    index = "" if live.strategy_index is None else f"   Strategy Index so far: {live.strategy_index:+.2f}"
    return f"{live.elapsed_s:3.0f} of {live.duration_s:g} s   Now: {live.strategy or '-':5}{index}"


@contextmanager
def live_display() -> Iterator[Callable[[Live], None]]:
    """A bar on a terminal; elsewhere, a line now and then."""
    output = Console(stderr=True)
    if not output.is_terminal:
        shown = set()

        def show_line(live: Live) -> None:
            if (moment := (live.state, live.elapsed_s // _LINE_EVERY_S)) not in shown:
                shown.add(moment)
                tell(describe(live))

        yield show_line
        return
    with Progress(BarColumn(16), TextColumn("{task.description}"), console=output, transient=True) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda live: bar.update(task, description=describe(live), completed=live.elapsed_s, total=live.duration_s)
