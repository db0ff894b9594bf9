"""Finding nodes by their USB identity. No other serial port is opened."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from serial.tools import list_ports

from stancekit.nodes.errors import NodeError
from stancekit.nodes.node import QUICK_ATTEMPTS, SILENT, Node
from stancekit.nodes.transport import com_port

PORTS_VARIABLE = "STANCEKIT_PORTS"
NONE_FOUND = (
    "No node was found on USB. Use a cable that carries data, press a sleeping node's BOOT button, or give --port."
)
_ESPRESSIF, _ADAFRUIT = 0x303A, 0x239A
_MICROPYTHON = {(_ESPRESSIF, 0x4001), (_ESPRESSIF, 0x80D7)}  # the port's default, and the FeatherS3's own
_NOT_FLASHED = {(_ESPRESSIF, 0x1001), (_ADAFRUIT, 0x8113), (_ADAFRUIT, 0x8114)}  # ROM loader, Arduino, CircuitPython


@dataclass(frozen=True)
class Candidate:
    """`is_named` if the user gave its port."""

    port: str
    serial_number: str | None = None
    has_micropython: bool = True
    is_named: bool = False


def candidates(ports: Sequence[str] = ()) -> list[Candidate]:
    """The ports given, else those in the environment, else the boards on USB that could be nodes."""
    if named := list(ports) or [port for port in os.environ.get(PORTS_VARIABLE, "").split(",") if port.strip()]:
        once_each = {_identity(port.strip()): port.strip() for port in named}
        return [Candidate(port, is_named=True) for port in once_each.values()]
    return [
        Candidate(each.device, each.serial_number, (each.vid, each.pid) in _MICROPYTHON)
        for each in sorted(list_ports.comports())
        if (each.vid, each.pid) in _MICROPYTHON | _NOT_FLASHED
    ]


@contextmanager
def open_nodes(ports: Sequence[str], tell: Callable[[str], object]) -> Iterator[list[Node]]:
    """At least one node. A board that runs some other program is left alone, unless the user named it."""
    with ExitStack() as stack:
        nodes = []
        for candidate in candidates(ports):
            if not candidate.has_micropython:
                tell(f"{candidate.port}: this board is not running MicroPython. Flash it, then press reset.")
                continue
            try:
                node = stack.enter_context(Node(candidate.port, tell))
            except NodeError as error:
                if candidate.is_named:
                    raise
                tell(str(error))
                continue
            if candidate.is_named or node.probe(attempts=QUICK_ATTEMPTS)["state"] != SILENT:
                nodes.append(node)
            else:
                tell(f"{node.port}: this board does not answer as a node, and is left alone. To use it, give --port.")
        if not nodes:
            raise NodeError(NONE_FOUND)
        yield nodes


def _identity(port: str) -> str:
    """The same for every name of a port. A COM port is no path, and resolving it would open it."""
    return com_port(port) or os.path.realpath(port)
