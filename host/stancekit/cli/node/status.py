"""`stancekit node list` and `status`, which disturb no node."""

from collections.abc import Mapping
from typing import Any

from stancekit.cli.node.shared import PortsOption, print_json, print_table, say, tell
from stancekit.cli.options import JsonOption
from stancekit.model.errors import InputError
from stancekit.version import __version__

_STATES = {
    "stopped": "MicroPython, with no firmware running",
    "silent": "no answer",
    "not_flashed": "needs MicroPython, or a reset",
}


def list_nodes(ports: PortsOption = None, as_json: JsonOption = False) -> None:
    """Show the nodes on USB, without disturbing them. Other serial devices are not opened."""
    from stancekit.nodes.discovery import NONE_FOUND, candidates
    from stancekit.nodes.node import QUICK_ATTEMPTS, Node

    found = []
    for candidate in candidates(ports or ()):
        status = {"state": "not_flashed"}
        try:
            if candidate.has_micropython:
                with Node(candidate.port) as node:
                    status = node.probe(attempts=QUICK_ATTEMPTS)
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
        say(NONE_FOUND)


def status(ports: PortsOption = None, as_json: JsonOption = False) -> None:
    """Show each node's role, battery, link, storage and last result. A running trial is not disturbed."""
    from stancekit.nodes.discovery import open_nodes

    with open_nodes(ports or (), tell) as nodes:
        found = [{"port": node.port, **node.ask()} for node in nodes]
    if as_json:
        print_json("node status", nodes=found)
        return
    columns = [_status_lines(each) for each in found]
    titles = dict.fromkeys(title for column in columns for title, cell in column.items() if cell is not None)
    rows = [(title, *(column.get(title) for column in columns)) for title in titles]
    print_table(("", *(each["port"] for each in found)), rows)
    for each in found:
        for remark in _status_remarks(each):
            say(f"{each['port']}: {remark}")


def _status_lines(status: Mapping[str, Any]) -> dict[str, object]:
    if "firmware" not in status:  # in a trial, a node says little
        return {"Role": status.get("role"), "State": status["state"]}
    last, battery_mv = status["last"], status["battery_mv"]
    return {
        "Role": status["role"] or "not set",
        "State": "not ready" if status["problem"] else "ready" if status["link"] else "waiting for the other node",
        "Firmware": status["firmware"],
        "Forward axis": status["forward"] or "not set",
        "Link": "not paired" if not status["peer"] else "up" if status["link"] else "down",
        "Battery": f"{battery_mv / 1000:.2f} V" if battery_mv else "unknown",
        "Clock": status["time"] or "not set",
        "Calibrated": "yes" if status["calibrated"] else "no",
        "Button runs": f"{status['protocol']}, {status['trial_s']:g} s" if status["role"] == "sacrum" else None,
        "Trials stored": status["trials"],
        "Free flash": f"{status['free_bytes'] / 1e6:.1f} MB",
        "Last result": last and (last["problem"] or last["label"]),
    }


def _status_remarks(status: Mapping[str, Any]) -> list[str]:
    from stancekit.nodes.errors import explain

    remarks = [f"settings: {complaint}." for complaint in status.get("settings_complaints", ())]
    if problem := status.get("problem"):
        remarks.insert(0, f"the node {explain(problem)}")
    if status.get("firmware", __version__) != __version__:
        remarks.append(f"this is stancekit {__version__}. `stancekit node install` gives the node the same release.")
    return remarks
