"""Options and output that the node commands share."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stancekit.model.printable import printable
from stancekit.version import __version__

if TYPE_CHECKING:
    from stancekit.nodes.progress import Advance

OUTPUT_FORMAT = 1
DEFAULT_FOLDER = Path("trials")

PortsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--port",
        metavar="PORT",
        help="A node's serial port; may be repeated. Default: STANCEKIT_PORTS, else all on USB.",
    ),
]
FolderOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="The download folder.")]
AnalyzeOption = Annotated[bool, typer.Option("--analyze", help="Write a report for each whole trial that has none.")]
MassOption = Annotated[float | None, typer.Option("--mass", metavar="KG", help="The person's mass in kilograms.")]
ManifestOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Add each valid trial to this study manifest, CSV or xlsx.")
]


def tell(remark: str) -> None:
    """Remarks go to stderr, which leaves stdout to the result."""
    print(printable(remark), file=sys.stderr, flush=True)


def say(line: str) -> None:
    print(printable(line), flush=True)


def print_json(command: str, **entries: object) -> None:
    print(json.dumps({"version": __version__, "format": OUTPUT_FORMAT, "command": command, **entries}, indent=2))


def print_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.table import Table

    from stancekit.report.terminal import console

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for title in titles:
        table.add_column(printable(title), overflow="fold")
    for row in rows:
        table.add_row(*("" if cell is None else printable(str(cell)) for cell in row))
    console().print(table)


def given(**options: str | float | None) -> Mapping[str, str | float]:
    return {name: value for name, value in options.items() if value is not None}


@contextmanager
def transfer_bar(title: str, total_bytes: int) -> Iterator["Advance"]:
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.DownloadColumn(), progress.TimeRemainingColumn()
    label, output = progress.TextColumn("{task.description}", markup=False), Console(stderr=True)
    is_off = not (total_bytes and output.is_terminal)
    with progress.Progress(label, *columns, console=output, transient=True, disable=is_off) as bar:
        task = bar.add_task(printable(title), total=total_bytes)
        yield lambda size: bar.advance(task, size)
