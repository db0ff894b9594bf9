"""`stancekit sim`."""

from pathlib import Path
from typing import Annotated

import typer

from stancekit.cli.options import JsonOption, SacrumForwardOption, TibiaForwardOption
from stancekit.errors import InputError

RUNTIME_NAMES = {"micropython": "MicroPython", "cpython": "CPython"}


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Run the nodes' firmware without boards.")
    group.command()(screen)
    app.add_typer(group, name="sim")


def screen(
    sacrum: Annotated[Path, typer.Argument(metavar="SACRUM", help="The sacrum sensor's recording.")],
    tibia: Annotated[Path, typer.Argument(metavar="TIBIA", help="The tibia sensor's, on the same clock.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write sacrum.skr, tibia.skr and the results here.")],
    sacrum_forward: SacrumForwardOption = None,
    tibia_forward: TibiaForwardOption = None,
    clock_error_pct: Annotated[
        str, typer.Option(metavar="A,B", help="How fast the sacrum's and the tibia's IMU run, each from -5 to 5 %.")
    ] = "1.5,-2",
    packet_loss: Annotated[float, typer.Option(metavar="P", help="The share of radio packets lost, 0 to 1.")] = 0.1,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same run.")] = 0,
    as_json: JsonOption = False,
) -> None:
    """Play two recordings of 10 to 120 s through a pair of simulated nodes, as one trial."""
    clock_errors_pct = _parse_pair(clock_error_pct)

    from stancekit import read_recording
    from stancekit.files.output import replace_files
    from stancekit.sim.nodes import screen as nodes

    result = nodes.screen(
        read_recording(sacrum),
        read_recording(tibia),
        sacrum_forward=sacrum_forward,
        tibia_forward=tibia_forward,
        clock_error_pct=clock_errors_pct,
        packet_loss=packet_loss,
        seed=seed,
    )
    replace_files(out, nodes.screen_files(result), protect=(sacrum, tibia))
    if as_json:
        print(result.to_json())
        return

    from stancekit.catalogue.node import SCREENING
    from stancekit.printable import printable
    from stancekit.report.summary import Card, trust_card
    from stancekit.report.terminal import print_result

    runtime = f"{RUNTIME_NAMES[result.settings['runtime']]} {result.settings['runtime_version']}"
    cards = Card("The nodes show", result.extras["verdict"], ()), Card("Firmware ran on", runtime, ())
    print_result(result, (*cards, trust_card(result)), SCREENING.measures)
    print(printable(f"Logs and report: {out}" if result.analysis else f"Result: {out / 'result.json'}"))


def _parse_pair(text: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--clock-error-pct is {text!r}. Give two numbers, as in --clock-error-pct=3,-3.") from None
    return first, second
