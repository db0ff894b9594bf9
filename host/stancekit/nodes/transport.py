"""mpremote's serial transport, with every wait bounded."""

import errno
import re
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial
from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from stancekit.nodes.errors import Garbled, NodeError

SILENCE_S = 3.0
_LONGEST_REPLY_S = 10.0  # beyond the silence allowed; a port may babble for ever
_LARGEST_REPLY_BYTES = 1 << 18
_READ_S = 0.25


def com_port(port: str) -> str | None:
    r"""`COM12` for `com12` or `\\.\COM12`. On Windows mpremote reads the name as a pattern, and fails on the last."""
    found = re.fullmatch(r"(?:\\\\\.\\)?(COM\d+):?", port, re.IGNORECASE)
    return found[1].upper() if found else None


class Transport(SerialTransport):  # type: ignore[misc]
    """`bytes_heard` counts what has come from the port."""

    def __init__(self, port: str) -> None:
        self.port, self.bytes_heard = port, 0
        self._unread = bytearray()
        self._patience_s = 0.0
        if "://" in port:
            raise NodeError(f"{port}: this is an address. Give a serial port, such as /dev/ttyACM0 or COM3.")
        try:
            super().__init__(com_port(port) or port, timeout=_READ_S)
            self.serial.write_timeout = SILENCE_S
        except (TransportError, OSError, ValueError, re.error):
            raise NodeError(f"{port}: {_why_closed(port)}") from None

    def close(self) -> None:
        with suppress(OSError):
            super().close()
        with suppress(OSError):  # an unplugged port fails before mpremote has closed it
            self.serial.close()

    @contextmanager
    def exchange(self, patience_s: float = 0.0) -> Iterator[None]:
        """Sorts failures into those worth another try and the rest. The node may take `patience_s` to think."""
        self._patience_s = patience_s
        try:
            yield
        except (TransportError, struct.error, serial.SerialTimeoutException) as error:
            raise Garbled from error
        except OSError:
            raise NodeError(
                f"{self.port}: the node was unplugged, or fell asleep. Plug it in or press its BOOT button, and run "
                "the command again."
            ) from None

    def enter_raw_repl(self, soft_reset: bool = True, timeout_overall: float = 10) -> None:
        self._unread.clear()
        self.use_raw_paste = True  # one damaged byte makes mpremote give it up for good
        super().enter_raw_repl(soft_reset)

    def read_until(self, min_num_bytes: int, ending: bytes, *unused: object, **unused_options: object) -> bytes:
        """Replaces mpremote's, which reads a byte at a time, can wait for ever, and leads it to print."""
        return self.read_through((ending,), SILENCE_S + self._patience_s)

    def read_through(self, endings: tuple[bytes, ...], silence_s: float) -> bytes:
        """Everything up to and with the first of `endings` to come."""
        unread = self._unread
        began_s = heard_s = time.monotonic()
        while not (ends := [unread.find(ending) + len(ending) for ending in endings if ending in unread]):
            now_s = time.monotonic()
            is_endless = now_s > began_s + silence_s + _LONGEST_REPLY_S or len(unread) > _LARGEST_REPLY_BYTES
            if is_endless or now_s > heard_s + silence_s:
                unread.clear()
                raise TransportError("no reply")
            if data := self.serial.read(self.serial.in_waiting or 1):
                unread += data
                self.bytes_heard += len(data)
                heard_s = time.monotonic()
        found = bytes(unread[: min(ends)])
        del unread[: len(found)]
        return found

    def discard_input(self) -> None:
        self._unread.clear()
        self.serial.read(self.serial.in_waiting)


def _why_closed(port: str) -> str:
    """mpremote keeps the cause to itself."""
    try:
        serial.Serial(com_port(port) or port, exclusive=True).close()
    except (OSError, ValueError) as error:
        number = getattr(error, "errno", None)
        if number == errno.ENOENT or "FileNotFoundError" in str(error):  # on Windows, only the text tells
            return "there is no such port. `stancekit node list` shows the nodes that are plugged in."
        if number == errno.EACCES:
            return "you may not use this port. On Linux, join its group (dialout or uucp) and log in again."
        if "configure" in str(error) or number == errno.EISDIR:
            return "this is not a serial port."
    return "the port cannot be opened. Close any other program that is using it."
