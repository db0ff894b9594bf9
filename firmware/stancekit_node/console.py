"""Requests from a computer, on the USB console of the running firmware. docs/reference/node-formats.md lists them.

The node writes only to answer, because a port that is open and unread blocks each write.
"""

import json
from binascii import a2b_base64, crc32

from stancekit_core.viper import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

STATUS, LINK, RECORD, CANCEL, BLINK = "status", "link", "record", "cancel", "blink"
IDLE, COUNTDOWN, RECORDING, WORKING = "idle", "countdown", "recording", "working"

_BYTES_PER_POLL = const(128)
_LONGEST_LINE_BYTES = const(512)


class Console:
    """`read_byte` never waits, and gives nothing if no byte has come."""

    def __init__(self, read_byte: "Callable[[], bytes]") -> None:
        self._read_byte = read_byte
        self._line: bytearray | None = None

    def take(self) -> "dict[str, Any] | None":
        """The next request, once it has come whole and undamaged."""
        for _ in range(_BYTES_PER_POLL):
            byte, line = self._read_byte(), self._line
            if not byte:
                break
            if byte == b"#":
                self._line = bytearray()
            elif line is not None and byte != b"\r" and len(line) < _LONGEST_LINE_BYTES:
                line.extend(byte)
            elif line is not None:
                self._line = None
                return _parse(bytes(line))
        return None

    def answer(self, request: "dict[str, Any]", fields: "dict[str, Any]") -> None:
        fields["id"] = request.get("id")
        text = json.dumps(fields, separators=(",", ":"))
        print(f"#{crc32(text.encode()):08x}{text}")


def _parse(line: bytes) -> "dict[str, Any] | None":
    try:
        request = json.loads(a2b_base64(line[8:])) if int(line[:8].decode(), 16) == crc32(line[8:]) else None
    except (ValueError, RuntimeError):
        return None
    return request if isinstance(request, dict) else None
