"""`stancekit sim`."""

import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stancekit.cli.options import JsonOption, SacrumForwardOption, TibiaForwardOption
from stancekit.model.errors import InputError

if TYPE_CHECKING:
    from stancekit.sim.nodes.serve import ServedNodes

RUNTIME_NAMES = {"micropython": "MicroPython", "cpython": "CPython"}

ClockErrorOption = Annotated[
    str, typer.Option(metavar="A,B", help="How fast the sacrum's and the tibia's IMU run, each from -5 to 5 %.")
]
PacketLossOption = Annotated[float, typer.Option(metavar="P", help="The share of radio packets lost, 0 to 1.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Run the nodes' firmware without boards.")
    group.command()(screen)
    group.command()(serve)
    app.add_typer(group, name="sim")


def screen(
    sacrum: Annotated[Path, typer.Argument(metavar="SACRUM", help="The sacrum sensor's recording.")],
    tibia: Annotated[Path, typer.Argument(metavar="TIBIA", help="The tibia sensor's, on the same clock.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write sacrum.skr, tibia.skr and the results here.")],
    sacrum_forward: SacrumForwardOption = None,
    tibia_forward: TibiaForwardOption = None,
    clock_error_pct: ClockErrorOption = "1.5,-2",
    packet_loss: PacketLossOption = 0.1,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same run.")] = 0,
    as_json: JsonOption = False,
) -> None:
    """Play two recordings of 10 to 120 s through a pair of simulated nodes, as one trial."""
    clock_errors_pct = _parse_pair(clock_error_pct)

    from stancekit import read_recording
    from stancekit.files.writing.folder import replace_files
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

    from stancekit.model.catalogue.node import SCREENING
    from stancekit.model.printable import printable
    from stancekit.report.summary import Card, trust_card
    from stancekit.report.terminal import print_result

    runtime = f"{RUNTIME_NAMES[result.settings['runtime']]} {result.settings['runtime_version']}"
    cards = Card("The nodes show", result.extras["verdict"], ()), Card("Firmware ran on", runtime, ())
    print_result(result, (*cards, trust_card(result)), SCREENING.measures)
    print(printable(f"Logs and report: {out}" if result.analysis else f"Result: {out / 'result.json'}"))


def serve(
    sacrum: Annotated[
        Path | None, typer.Argument(metavar="[SACRUM]", help="A recording to play in each trial.")
    ] = None,
    tibia: Annotated[Path | None, typer.Argument(metavar="[TIBIA]", help="The tibia's, on the same clock.")] = None,
    sacrum_forward: SacrumForwardOption = None,
    tibia_forward: TibiaForwardOption = None,
    blank: Annotated[bool, typer.Option("--blank", help="Boards with only MicroPython, to install and pair.")] = False,
    speed: Annotated[float, typer.Option(metavar="X", help="Run up to this many times as fast as real time.")] = 1.0,
    clock_error_pct: ClockErrorOption = "1.5,-2",
    packet_loss: PacketLossOption = 0.1,
    seed: Annotated[int, typer.Option(metavar="N", help="Chooses the simulated person and the noise.")] = 0,
) -> None:
    """Run two simulated nodes behind serial ports, for `stancekit node` and mpremote, until Ctrl-C."""
    clock_errors_pct = _parse_pair(clock_error_pct)
    if (sacrum is None) != (tibia is None) or (sacrum is None and (sacrum_forward or tibia_forward)):
        raise InputError("Give two recordings with their forward axes, or none of these for a simulated person.")

    from stancekit import read_recording
    from stancekit.nodes.discovery import PORTS_VARIABLE
    from stancekit.sim.nodes.playback import prepare_playback
    from stancekit.sim.nodes.screen import forward_axis, require_faults
    from stancekit.sim.nodes.serve import BENCH_HELP, ServedNodes

    require_faults(clock_errors_pct, packet_loss)
    motions = settings = None
    if sacrum and tibia:
        recordings = {"sacrum": read_recording(sacrum), "tibia": read_recording(tibia)}
        playback = prepare_playback(recordings)
        motions = playback.motions
        settings = {
            site: {"forward": forward_axis(site, recordings[site], axis), "trial_s": playback.duration_s}
            for site, axis in (("sacrum", sacrum_forward), ("tibia", tibia_forward))
        }
    nodes = ServedNodes(
        motions=motions,
        settings=settings,
        blank=blank,
        speed=speed,
        clock_error_pct=clock_errors_pct,
        packet_loss=packet_loss,
        seed=seed,
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), nodes:
        for role, port in nodes.ports.items():
            print(f"{role}: {port.path}")
        print(f"\nThese nodes are simulated, on MicroPython {nodes.pair.runtime.version}. In another terminal:\n")
        print(f"  export {PORTS_VARIABLE}={','.join(str(port.path) for port in nodes.ports.values())}")
        print(f"  stancekit node {'install' if blank else 'status'}\n")
        if blank and not motions:
            print("The simulated person wears both with +x forward.")
        print(f"{BENCH_HELP} Ctrl-C stops, and the nodes' files go with them.", flush=True)
        _obey_input(nodes)
        while nodes.is_running:
            time.sleep(0.2)
        raise typer.Exit(1)  # the simulator's thread has said why


def _obey_input(nodes: "ServedNodes") -> None:
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # in the background, reading then fails instead of freezing us
    with suppress(OSError, UnicodeError):
        for line in sys.stdin or ():
            try:
                if line.strip():
                    nodes.obey(line)
            except InputError as error:
                print(error, file=sys.stderr)


def _parse_pair(text: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--clock-error-pct is {text!r}. Give two numbers, as in --clock-error-pct=3,-3.") from None
    return first, second
