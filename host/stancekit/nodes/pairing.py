"""Making a sacrum and a tibia node of two boards."""

import secrets
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack

from stancekit.model.errors import InputError
from stancekit.nodes.errors import NodeError
from stancekit.nodes.node import POLL_S, ROLES, Node
from stancekit.nodes.settings import node_axis, read_settings, require_valid, settings_file
from stancekit_core.keys import KEY_BYTES
from stancekit_node.pairing import PAIRING_PATH, Pairing
from stancekit_node.settings import SACRUM, TIBIA

LINK_WAIT_S = 10.0


def assign_roles(nodes: Sequence[Node]) -> dict[str, Node]:
    """A node keeps the role that it has. Otherwise the first is the sacrum's."""
    if len(nodes) != 2:
        raise NodeError(f"Pairing needs two nodes, and found {len(nodes)}. Plug in both, or give --sacrum and --tibia.")
    first, second = (node.ask().get("role") for node in nodes)
    is_reversed = first != second and (first == TIBIA or second == SACRUM)
    return dict(zip(ROLES, nodes[::-1] if is_reversed else nodes, strict=True))


def pair(nodes: Mapping[str, Node], forward: Mapping[str, str | None], shared: Mapping[str, object]) -> None:
    """Give both their roles, a fresh secret and the time. `shared` settings go to both; others are kept."""
    require_valid(shared)
    changes = {}
    for role, node in nodes.items():
        node.wait_until_free()  # in a trial it does not say which way is forward
        status = node.ask()
        axis = forward[role] or (status.get("forward") if status.get("role") == role else None)
        if axis is None:
            raise InputError(
                f"Give --{role}-forward=AXIS: the axis printed on the {role} node's sensor that points forward when "
                "it is worn, such as +z or -z. A wrong one reverses the Strategy Index."
            )
        changes[role] = {**shared, "role": role, "forward": node_axis(axis, f"--{role}-forward")}
    secret = secrets.token_bytes(KEY_BYTES)
    with ExitStack() as stack:
        services = {role: stack.enter_context(node.service()) for role, node in nodes.items()}
        addresses = {role: bytes.fromhex(service.call("address", patience_s=2)) for role, service in services.items()}
        fields = {role: read_settings(service) | changes[role] for role, service in services.items()}
        fields[TIBIA]["channel"] = fields[SACRUM].setdefault("channel", 1)
        for role, other in (ROLES, ROLES[::-1]):
            keys = {PAIRING_PATH: Pairing(addresses[other], secret).to_json().encode()}
            services[role].put(settings_file(fields[role]) | keys)
            services[role].set_clock()
    if not all(wait_for_link(node) for node in nodes.values()):
        raise NodeError("The nodes are paired but do not hear each other. Keep them close, or try another --channel.")


def wait_for_link(node: Node) -> bool:
    """Nodes that have just started take a moment to find each other."""
    deadline_s = time.monotonic() + LINK_WAIT_S
    while not (status := node.ask()).get("link"):
        if time.monotonic() > deadline_s or ("peer" in status and status["peer"] is None):
            return False
        time.sleep(POLL_S)
    return True
