"""`stancekit node install`, `pair` and `calibrate`."""

from dataclasses import asdict
from typing import Annotated

import typer

from stancekit.cli.node.shared import PortsOption, given, print_json, print_table, say, tell, transfer_bar
from stancekit.cli.options import JsonOption, SacrumForwardOption, TibiaForwardOption
from stancekit.model.errors import InputError
from stancekit.model.phrases import counted


def install(
    ports: PortsOption = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a main.py that is not stancekit's.")] = False,
) -> None:
    """Compile the firmware, copy it and verify it. Trials, settings and pairing are kept."""
    from stancekit.nodes import install as installing
    from stancekit.nodes.discovery import open_nodes
    from stancekit.version import __version__

    with open_nodes(ports or (), tell) as nodes:
        for node in nodes:
            copied = installing.install(node, force=force, progress=transfer_bar)
            say(f"{node.port}: firmware {__version__} is verified and running ({counted(copied, 'file')} copied).")
        if not all(node.ask().get("peer", True) for node in nodes):
            say("Next, with both nodes plugged in: stancekit node pair --sacrum-forward=AXIS --tibia-forward=AXIS")


def pair(
    sacrum: Annotated[str | None, typer.Option(metavar="PORT", help="The node to be worn on the sacrum.")] = None,
    tibia: Annotated[str | None, typer.Option(metavar="PORT", help="The node to be worn on the tibia.")] = None,
    sacrum_forward: SacrumForwardOption = None,
    tibia_forward: TibiaForwardOption = None,
    channel: Annotated[int | None, typer.Option(metavar="N", help="Wi-Fi channel, 1 to 11.")] = None,
    protocol: Annotated[
        str | None, typer.Option(metavar="NAME", help="What the button runs: single or four_conditions.")
    ] = None,
    duration: Annotated[float | None, typer.Option(metavar="S", help="A trial's length, 10 to 120 s.")] = None,
    countdown: Annotated[int | None, typer.Option(metavar="S", help="The wait before it, 4 to 30 s.")] = None,
    ports: PortsOption = None,
) -> None:
    """Give two nodes their roles and forward axes. They get fresh keys and the time. Settings not given are kept."""
    from stancekit.nodes import pairing
    from stancekit.nodes.discovery import open_nodes
    from stancekit.nodes.node import ROLES
    from stancekit.nodes.settings import require_valid
    from stancekit_node.console import BLINK

    if (sacrum is None) != (tibia is None) or (sacrum and ports):
        raise InputError("Give both --sacrum and --tibia and no --port, or neither.")
    shared = given(channel=channel, protocol=protocol, trial_s=duration, countdown_s=countdown)
    require_valid(shared)
    with open_nodes([sacrum, tibia] if sacrum and tibia else ports or (), tell) as nodes:
        if sacrum and len(nodes) == 1:
            raise InputError("--sacrum and --tibia are the same port. Give one node for each.")
        roles = dict(zip(ROLES, nodes, strict=True)) if sacrum else pairing.assign_roles(nodes)
        pairing.pair(roles, {"sacrum": sacrum_forward, "tibia": tibia_forward}, shared)
        for role, node in roles.items():
            say(f"{node.port}: {role} node, with {node.ask().get('forward')} forward.")
        roles["sacrum"].ask({"ask": BLINK})
    say("The nodes are paired and hear each other. The one that now flickers white is the sacrum's: label it.")
    say(
        f"If it is in the tibia's case, pair again with --sacrum {roles['tibia'].port} --tibia {roles['sacrum'].port} "
        "and both forward axes."
    )


def calibrate(ports: PortsOption = None, as_json: JsonOption = False) -> None:
    """Find each accelerometer's offsets and gains. Lay the node on each of its six sides."""
    from stancekit.nodes import calibration
    from stancekit.nodes.discovery import open_nodes
    from stancekit.nodes.node import kept_awake

    def guide(taken: str | None, left: list[str]) -> None:
        lead = f"Took {taken}." if taken else "Rest the node on each side in turn, in any order, with hands off."
        tell(f"{lead} Lay it with {left[0]} up. Still to do: {' '.join(left)}" if left else lead)

    found = []
    with open_nodes(ports or (), tell) as nodes:
        for node in nodes:
            tell(f"{node.port}: calibrating the {node.ask().get('role') or 'unpaired'} node.")
            with kept_awake([other for other in nodes if other is not node]):
                fit = calibration.calibrate(node, guide)
            found.append({"port": node.port, **asdict(fit)})
            if not as_json:
                axes = zip("xyz", fit.offset_ug, fit.gain_ppm, strict=True)
                rows = [(axis, f"{offset_ug / 1e3:.1f}", f"{gain_ppm / 1e6:.4f}") for axis, offset_ug, gain_ppm in axes]
                print_table(("Axis", "Offset, mg", "Gain"), rows)
                say(f"{node.port}: stored. Without it, gravity read up to {1e3 * fit.error_before_g:.0f} mg wrong.")
    if as_json:
        print_json("node calibrate", nodes=found)
