"""Requests from a simulated node to its board model, over standard input and output."""

import struct
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

REQUEST = "<BiiI"  # operation, two numbers, size of the data that follows
REPLY = "<qiBI"  # the node's µs, a result (negative: an errno), flags, size of the data that follows
BUTTON_UP, PACKET_WAITING, CTRL_C, USB_WAITING = 1, 2, 4, 8

# The node does not wait for an answer to these.
SET_PIN, SET_PIXEL, OPEN_BUS, SET_WATCHDOG, FEED_WATCHDOG, ALLOW_CTRL_C, USB_WRITE = range(7)
WLAN, RADIO_ACTIVE, SET_PRIMARY_KEY, ADD_PEER, SEND, FILE = range(7, 13)
FIRST_ANSWERED = 13
SLEEP, BUS_READ, BUS_WRITE, READ_ADC, RANDOM, RECEIVE, DESCRIBE, NEXT_FILE = range(13, 21)
FLASH_READ, FLASH_PROGRAM, FLASH_ERASE, USB_READ, SET_CLOCK, READ_CLOCK, READ_ADDRESS = range(21, 28)
FIRST_FINAL = 28  # these end the interpreter
SOFT_RESET, HARD_RESET, DEEP_SLEEP, EXIT = range(28, 32)


class Wire:
    def __init__(self) -> None:
        self.now_us = self.flags = 0
        self.is_cut = False
        self._input: Any = sys.stdin.buffer
        self._output = sys.stdout.buffer
        self._reply_bytes = struct.calcsize(REPLY)
        self._unsent = b""

    @property
    def unsent_bytes(self) -> int:
        return len(self._unsent)

    def tell(self, operation: int, first: int = 0, second: int = 0, data: bytes = b"") -> None:
        self._unsent += struct.pack(REQUEST, operation, first, second, len(data)) + data

    def ask(
        self,
        operation: int,
        first: int = 0,
        second: int = 0,
        data: "bytes | bytearray" = b"",
        into: "bytearray | None" = None,
    ) -> "tuple[int, bytes]":
        """The result and the data of the reply. Large data is not copied, to keep off the firmware's heap."""
        self._output.write(self._unsent + struct.pack(REQUEST, operation, first, second, len(data)))
        if data:
            self._output.write(data)
        if sys.implementation.name == "cpython":
            self._output.flush()
        self._unsent = b""
        reply = self._input.read(self._reply_bytes)
        if not reply:  # the simulator has gone
            self.is_cut = True
            sys.exit()
        self.now_us, result, self.flags, size = struct.unpack(REPLY, reply)
        answer = b""
        if size and into is not None:
            self._input.readinto(into)
        elif size:
            answer = self._input.read(size)
        if self.flags & CTRL_C:
            raise KeyboardInterrupt
        return result, answer
