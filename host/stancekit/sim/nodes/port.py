"""A simulated node's USB cable, as a pseudo-terminal."""

import os
import select
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_MOST_UNSENT_BYTES = 1 << 20


class SerialPort:
    """`path` stays the same when the cable is plugged in again.

    Bytes pass through `to_node` and `to_host`, which may be replaced to count or to damage them.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.to_node: Callable[[bytes], bytes] = bytes
        self.to_host: Callable[[bytes], bytes] = bytes
        self._master: int | None = None
        self._unsent = bytearray()
        self.plug()

    @property
    def listening_descriptor(self) -> int | None:
        """What to wait on, while a program has the port open."""
        if self._master is None:
            return None
        poller = select.poll()
        poller.register(self._master, select.POLLIN)
        return None if any(events & select.POLLHUP for _, events in poller.poll(0)) else self._master

    def plug(self) -> None:
        import tty  # Windows has none

        if self._master is None:
            self._master, device = os.openpty()
            tty.setraw(device)
            os.set_blocking(self._master, False)
            self.path.symlink_to(os.ttyname(device))
            os.close(device)

    def unplug(self) -> None:
        if self._master is not None:
            self.path.unlink()
            os.close(self._master)
            self._master = None

    def receive(self) -> bytes:
        with suppress(OSError):  # nothing has come, or no one is there
            if self._master is not None and (data := os.read(self._master, 4096)):
                return self.to_node(data)
        return b""

    def send(self, data: bytes) -> None:
        """As on a board, what is written while no one listens is lost."""
        if not (data or self._unsent):
            return
        if data and self.listening_descriptor is not None:
            self._unsent += self.to_host(data)
        if (descriptor := self.listening_descriptor) is None or len(self._unsent) > _MOST_UNSENT_BYTES:
            self._unsent.clear()
            return
        with suppress(OSError):
            del self._unsent[: os.write(descriptor, self._unsent)]
