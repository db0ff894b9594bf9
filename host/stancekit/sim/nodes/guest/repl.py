"""What a board does after mounting its flash: boot.py, main.py, then the REPL with its raw and raw-paste modes.

The interpreter's own REPL is tied to the streams that carry the wire. This one edits a single line.
"""

import builtins
import os
import sys

from . import wire
from .standins import board
from .usb import console, describe

_RAW, _FRIENDLY, _INTERRUPT, _END, _PASTE = b"\x01", b"\x02", b"\x03", b"\x04", b"\x05"
_WINDOW_BYTES = 2048  # a board offers 128, but here each round trip is slow
_read, _write = console.buffer.read, console.buffer.write
_names: "dict[str, object]" = {"__name__": "__main__"}


def serve(is_raw: bool) -> None:
    setattr(builtins, "help", lambda *topic: print("This board is simulated, and has no help."))  # noqa: B010
    for name in ("boot.py",) if is_raw else ("boot.py", "main.py"):
        if name in os.listdir():
            with open(name, "rb") as file:
                source = file.read()
            console.write(_execute(source, name))
    board.tell(wire.ALLOW_CTRL_C, False)
    while True:
        (_raw_repl if is_raw else _friendly_repl)()
        is_raw = not is_raw


def _execute(source: bytes, name: str = "<stdin>", mode: str = "exec") -> str:
    """Returns the traceback, if there is one."""
    try:
        try:
            code = compile(source, name, mode)
            board.tell(wire.ALLOW_CTRL_C, True)
            value = eval(code, _names)
        finally:
            board.tell(wire.ALLOW_CTRL_C, False)
        if value is not None:
            print(repr(value))
    except SystemExit:
        if board.is_cut:
            raise
    except BaseException as error:
        if mode == "eval" and isinstance(error, SyntaxError):
            return _execute(source)
        return "".join([line + "\n" for line in describe(error).splitlines() if "guest/" not in line])
    return ""


def _soft_reset(is_raw: bool) -> None:
    _write(b"MPY: soft reboot\r\n")
    board.ask(wire.SOFT_RESET, is_raw)


def _friendly_repl() -> None:
    banner = f"\r\n{sys.version.split('; ')[-1]}; simulated stancekit node\r\n>>> ".encode()
    _write(banner)
    line = b""
    while (byte := _read()) != _RAW:
        if byte == _END and not line:
            _write(b"\r\n")
            _soft_reset(False)
        elif byte in (_FRIENDLY, _INTERRUPT):
            _write(banner if byte == _FRIENDLY else b"\r\n>>> ")
            line = b""
        elif byte == b"\r":
            _write(b"\r\n")
            console.write((_execute(line, mode="eval") if line else "") + ">>> ")
            line = b""
        elif byte in b"\x08\x7f":
            _write(b"\x08 \x08" if line else b"")
            line = line[:-1]
        elif byte >= b" ":
            _write(byte)
            line += byte
    _write(b"\r\n")


def _raw_repl() -> None:
    banner = b"raw REPL; CTRL-B to exit\r\n>"
    _write(banner)
    line = bytearray()
    while (byte := _read()) != _FRIENDLY:
        if byte not in (_RAW, _INTERRUPT, _END):
            line.extend(byte)
            continue
        if byte == _RAW and line == _PASTE + b"A":
            pasted = _raw_paste()
            _conclude("KeyboardInterrupt: \n" if pasted is None else _execute(pasted))
        elif byte == _RAW:
            _write(banner)
        elif byte == _END:
            _write(b"OK" if line else b"OK\r\n")
            if not line:
                _soft_reset(True)
            _conclude(_execute(bytes(line)))
        line = bytearray()


def _raw_paste() -> "bytes | None":
    _write(b"R\x01" + _WINDOW_BYTES.to_bytes(2, "little") + b"\x01")
    source = bytearray()
    while (byte := _read()) not in (_INTERRUPT, _END):
        source.extend(byte)
        if len(source) % _WINDOW_BYTES == 0:
            _write(b"\x01")
    _write(_END)
    return bytes(source) if byte == _END else None


def _conclude(traceback: str) -> None:
    console.write("\x04" + traceback + "\x04>")
