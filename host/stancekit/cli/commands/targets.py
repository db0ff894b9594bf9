"""`stancekit targets`."""

from pathlib import Path
from typing import Annotated

import typer

from stancekit.model.errors import InputError
from stancekit.model.printable import printable


def register(app: typer.Typer) -> None:
    app.command()(targets)


def targets(
    speed: Annotated[float, typer.Option(metavar="M/S", help="The belt's speed.")],
    duration: Annotated[float, typer.Option(metavar="S", help="How long the targets last.")] = 180.0,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same sequence.")] = 0,
    step_length: Annotated[float, typer.Option(metavar="M", help="Steps are 40 to 80 % of this long.")] = 0.8,
    step_width: Annotated[float, typer.Option(metavar="M", help="Steps are 40 to 80 % of this wide.")] = 0.25,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the table to this new file instead of printing it.")
    ] = None,
) -> None:
    """Make a random sequence of stepping targets for a treadmill projector, as CSV."""
    from stancekit.files.markers.targets import targets_csv
    from stancekit.files.writing.folder import replace_files
    from stancekit.model.targets import make_targets

    made = make_targets(
        speed_m_s=speed, duration_s=duration, seed=seed, step_length_m=step_length, step_width_m=step_width
    )
    text = targets_csv(made)
    if out is None:
        print(text, end="")
        return
    if out.is_dir():
        raise InputError(f"{out}: this is a folder. --out needs a file name, such as targets.csv.")
    # A trial that was walked on other targets could not be analysed without them.
    if out.exists() and not (out.is_file() and out.stat().st_size == len(text) and out.read_bytes() == text.encode()):
        raise InputError(f"{out}: this file exists and differs. Choose another name, or delete it first.")
    replace_files(out.parent, {out.name: text})
    print(printable(f"{len(made.is_left)} targets for {duration:g} s at {speed:g} m/s, from seed {seed}: {out}"))
