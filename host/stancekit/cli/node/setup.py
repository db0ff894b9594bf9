"""`stancekit node list`, `install` and `pair`."""

from typing import Annotated

import typer

from stancekit.cli.node.shared import PortsOption, given, print_json, print_table, say, tell, transfer_bar
from stancekit.cli.options import JsonOption, SacrumForwardOption, TibiaForwardOption
from stancekit.errors import InputError
from stancekit.phrases import counted

_STATES = {
    "stopped": "MicroPython, with no firmware running",
    "silent": "no answer",
    "not_flashed": "needs MicroPython, or a reset",
}


def list_nodes(ports: PortsOption = None, as_json: JsonOption = False) -> None:
    """Show the nodes on USB, without disturbing them. Other serial devices are not opened."""
    from stancekit.nodes.discovery import candidates
    from stancekit.nodes.node import Node

    found = []
    for candidate in candidates(ports or ()):
        status = {"state": "not_flashed"}
        try:
            if candidate.has_micropython:
                with Node(candidate.port) as node:
                    status = node.probe(attempts=2)
        except InputError as error:
            status = {"state": "unavailable"}
            tell(str(error))
        about = {key: status.get(key) for key in ("role", "firmware", "state")}
        found.append({"port": candidate.port, "serial_number": candidate.serial_number, **about})
    if as_json:
        print_json("node list", nodes=found)
    elif found:
        rows = [[*list(each.values())[:-1], _STATES.get(str(each["state"]), each["state"])] for each in found]
        print_table(("Port", "Serial number", "Role", "Firmware", "State"), rows)
    else:
        say("No node was found on USB. Use a cable that carries data, and press a sleeping node's BOOT button.")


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
    """Give two nodes their roles, forward axes, fresh keys and the time. Settings not given are kept."""
    from stancekit.nodes import pairing
    from stancekit.nodes.discovery import open_nodes
    from stancekit.nodes.settings import require_valid
    from stancekit_node.console import BLINK

    if (sacrum is None) != (tibia is None) or (sacrum and ports):
        raise InputError("Give both --sacrum and --tibia and no --port, or neither.")
    shared = given(channel=channel, protocol=protocol, trial_s=duration, countdown_s=countdown)
    require_valid(shared)
    with open_nodes([sacrum, tibia] if sacrum and tibia else ports or (), tell) as nodes:
        if sacrum and len(nodes) == 1:
            raise InputError("--sacrum and --tibia are the same port. Give one node for each.")
        roles = dict(zip(pairing.ROLES, nodes, strict=True)) if sacrum else pairing.assign_roles(nodes)
        pairing.pair(roles, {"sacrum": sacrum_forward, "tibia": tibia_forward}, shared)
        for role, node in roles.items():
            say(f"{node.port}: {role} node, with {node.ask().get('forward')} forward.")
        roles["sacrum"].ask({"ask": BLINK})
    say("The nodes are paired and hear each other. The one that now flickers white is the sacrum's: label it.")
    say(
        f"If it is in the tibia's case, pair again with --sacrum {roles['tibia'].port} --tibia {roles['sacrum'].port} "
        "and both forward axes."
    )
