"""A board's standard streams, which are its USB console. Here the interpreter's own carry the wire."""

import builtins
import io
import sys

from . import wire
from .standins import board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_POLLIN = 1
_UNSENT_BYTES = 1024


class _Bytes:
    def __init__(self) -> None:
        self._unread = b""

    def is_waiting(self) -> bool:
        return bool(self._unread or board.flags & wire.USB_WAITING)

    def read(self, size: int = 1) -> bytes:
        while len(self._unread) < size:
            self._unread += board.ask(wire.USB_READ)[1]
        taken, self._unread = self._unread[:size], self._unread[size:]
        return taken

    def readinto(self, into: bytearray, size: int = 0) -> int:
        size = size or len(into)
        into[:size] = self.read(size)
        return size

    def write(self, data: bytes, size: "int | None" = None) -> int:
        data = data.encode() if isinstance(data, str) else bytes(data)[:size]
        board.tell(wire.USB_WRITE, 0, 0, data)
        if board.unsent_bytes > _UNSENT_BYTES:
            board.ask(wire.SLEEP)
        return len(data)


class _Text:
    buffer = _Bytes()

    def read(self, size: int = 1) -> str:
        return self.buffer.read(size).decode()

    def write(self, text: "str | bytes") -> int:
        self.buffer.write((text.encode() if isinstance(text, str) else bytes(text)).replace(b"\n", b"\r\n"))
        return len(text)

    def flush(self) -> None:
        board.ask(wire.SLEEP)


console = _Text()


def describe(error: BaseException) -> str:
    text = io.StringIO()
    if sys.implementation.name == "micropython":
        getattr(sys, "print_exception")(error, text)  # noqa: B009
    else:
        __import__("traceback").print_exception(error, file=text)
    return text.getvalue()


class Sys:
    stdin = stdout = stderr = console

    def __getattr__(self, name: str) -> "Any":
        return getattr(sys, name)

    def print_exception(self, error: BaseException, file: "Any" = console) -> None:
        file.write(describe(error))


class select:
    POLLIN = _POLLIN

    class poll:
        def register(self, stream: object, events: int = _POLLIN) -> None:
            if stream not in (console, console.buffer):
                raise OSError("only the console can be polled")

        def poll(self, timeout_ms: int = -1) -> "list[tuple[object, int]]":
            while timeout_ms and not console.buffer.is_waiting():
                board.ask(wire.SLEEP, 1)
                timeout_ms -= 1
            return [(console, _POLLIN)] if console.buffer.is_waiting() else []

        ipoll = poll


def print_to_console(*values: object, sep: str = " ", end: str = "\n", file: "Any" = console) -> None:
    file.write(sep.join([str(value) for value in values]) + end)


def take_over_streams() -> None:
    modules: Any = sys.modules
    modules["sys"], modules["select"] = Sys(), select
    setattr(builtins, "print", print_to_console)  # noqa: B010
