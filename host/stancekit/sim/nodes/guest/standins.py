"""The parts of the ESP32 port's modules that the firmware and mpremote use. Each class stands in for a module."""

import gc as real_gc
import os as real_os
import struct

from . import wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

board = wire.Wire()
BLOCK_BYTES = 4096
_LAZY_THRESHOLD_BYTES = 64 * 1024
_TICKS_MASK = (1 << 30) - 1


def _check(reply: "tuple[int, bytes]") -> None:
    if reply[0] < 0:
        raise OSError(-reply[0])


class time:
    @staticmethod
    def ticks_us() -> int:
        return board.now_us & _TICKS_MASK

    @staticmethod
    def ticks_ms() -> int:
        return (board.now_us // 1000) & _TICKS_MASK

    @staticmethod
    def sleep_ms(duration_ms: int) -> None:
        board.ask(wire.SLEEP, duration_ms)

    @staticmethod
    def sleep(duration_s: float) -> None:
        board.ask(wire.SLEEP, int(1000 * duration_s))

    @staticmethod
    def ticks_diff(later: int, earlier: int) -> int:
        return ((later - earlier + (1 << 29)) & _TICKS_MASK) - (1 << 29)

    @staticmethod
    def gmtime() -> "tuple[int, ...]":
        return struct.unpack("<8H", board.ask(wire.READ_CLOCK)[1])

    localtime = gmtime


class Os:
    """The interpreter's own module, with random numbers that follow the simulation's seed."""

    def __getattr__(self, name: str) -> "Any":
        return getattr(real_os, name)

    def urandom(self, size: int) -> bytes:
        return board.ask(wire.RANDOM, size)[1]


class Gc:
    """For a heap far larger than a board's. Collecting as often as a board must would take half of the run."""

    def __getattr__(self, name: str) -> "Any":
        return getattr(real_gc, name)

    def threshold(self, allocated_bytes: int) -> None:
        if hasattr(real_gc, "threshold"):  # CPython has none
            real_gc.threshold(max(allocated_bytes, _LAZY_THRESHOLD_BYTES))


class micropython:
    @staticmethod
    def const(value: int) -> int:
        return value

    @staticmethod
    def kbd_intr(character: int) -> None:
        board.tell(wire.ALLOW_CTRL_C, character == 3)


class machine:
    class Pin:
        IN, OUT, PULL_UP = 1, 3, 2

        def __init__(self, number: int, mode: int = -1, pull: int = -1, *, value: "int | None" = None) -> None:
            self.number = number
            if value is not None:
                self.value(value)

        def value(self, level: "int | None" = None) -> "int | None":
            if level is None:
                return int(self.number == 0 and bool(board.flags & wire.BUTTON_UP))
            board.tell(wire.SET_PIN, self.number, level)
            return None

    class I2C:
        def __init__(self, unit: int, *, sda: "machine.Pin", scl: "machine.Pin", freq: int) -> None:
            board.tell(wire.OPEN_BUS, sda.number << 8 | scl.number, freq)

        def readfrom_mem_into(self, address: int, register: int, into: bytearray) -> None:
            _check(board.ask(wire.BUS_READ, address << 8 | register, len(into), into=into))

        def writeto_mem(self, address: int, register: int, values: bytes) -> None:
            _check(board.ask(wire.BUS_WRITE, address << 8 | register, 0, values))

    class ADC:
        ATTN_2_5DB = 1

        def __init__(self, pin: "machine.Pin", *, atten: int) -> None:
            self._number = pin.number

        def read_uv(self) -> int:
            return board.ask(wire.READ_ADC, self._number)[0]

    class WDT:
        def __init__(self, *, timeout: int) -> None:
            board.tell(wire.SET_WATCHDOG, timeout)

        def feed(self) -> None:
            board.tell(wire.FEED_WATCHDOG)

    class RTC:
        def datetime(self, fields: "tuple[int, ...] | None" = None) -> "tuple[int, ...] | None":
            if fields is None:
                now = time.gmtime()
                return now[:3] + now[6:7] + now[3:6] + (0,)
            _check(board.ask(wire.SET_CLOCK, 0, 0, struct.pack("<6H", *(fields[:3] + fields[4:7]))))
            return None

    @staticmethod
    def unique_id() -> bytes:
        return board.ask(wire.READ_ADDRESS)[1]

    @staticmethod
    def reset() -> None:
        board.ask(wire.HARD_RESET)

    @staticmethod
    def freq(clock_hz: int) -> None:
        if clock_hz not in (80_000_000, 160_000_000, 240_000_000):
            raise ValueError("frequency must be 80MHz, 160MHz or 240MHz")

    @staticmethod
    def deepsleep() -> None:
        board.ask(wire.DEEP_SLEEP, esp32.wake_pin)


class esp32:
    WAKEUP_ALL_LOW = False
    wake_pin = -1

    class Partition:
        TYPE_DATA = 1
        blocks = 0

        @classmethod
        def find(cls, kind: int, *, label: str) -> "list[esp32.Partition]":
            return [cls()] if (kind, label) == (cls.TYPE_DATA, "vfs") else []

        def readblocks(self, block: int, into: bytearray, offset: int = 0) -> None:
            board.ask(wire.FLASH_READ, block * BLOCK_BYTES + offset, len(into), into=into)

        def writeblocks(self, block: int, data: bytearray, offset: int = 0) -> int:
            return board.ask(wire.FLASH_PROGRAM, block * BLOCK_BYTES + offset, 0, data)[0]

        def ioctl(self, operation: int, block: int) -> int:
            if operation == 6:
                return board.ask(wire.FLASH_ERASE, block * BLOCK_BYTES)[0]
            return {4: self.blocks, 5: BLOCK_BYTES}.get(operation, 0)

    @staticmethod
    def wake_on_ext0(pin: machine.Pin, level: bool) -> None:
        esp32.wake_pin = -1 if level else pin.number


class neopixel:
    class NeoPixel:
        def __init__(self, pin: machine.Pin, count: int) -> None:
            self._number, self._colour = pin.number, bytes(3)

        def __setitem__(self, index: int, colour: "tuple[int, int, int]") -> None:
            self._colour = bytes(colour)

        def write(self) -> None:
            board.tell(wire.SET_PIXEL, self._number, 0, self._colour)


class network:
    STA_IF = 0

    class WLAN:
        PM_NONE = 0

        def __init__(self, interface: int) -> None:
            self._is_active = False

        def active(self, on: bool) -> None:
            self._is_active = on

        def config(self, query: str = "", *, channel: int = 0, pm: int = 1) -> "bytes | None":
            if query == "mac":
                return machine.unique_id()
            board.tell(wire.WLAN, channel if self._is_active else 0, pm != self.PM_NONE)
            return None


class espnow:
    MAX_DATA_LEN = 250  # as through MicroPython 1.28, which is the stricter

    class ESPNow:
        def __init__(self) -> None:
            self._is_active, self._buffer_bytes = False, 526
            self._peers: list[bytes] = []

        def config(self, *, rxbuf: int) -> None:
            self._buffer_bytes = rxbuf

        def active(self, on: bool) -> None:
            if on != self._is_active:
                self._is_active, self._peers = on, []
                board.tell(wire.RADIO_ACTIVE, on, self._buffer_bytes)

        def set_pmk(self, key: bytes) -> None:
            self._require(self._is_active, "NOT_INIT")
            self._require(len(key) == 16, "ARG")
            board.tell(wire.SET_PRIMARY_KEY, 0, 0, key)

        def add_peer(self, address: bytes, key: bytes = b"") -> None:
            self._require(self._is_active, "NOT_INIT")
            self._require(address not in self._peers, "EXIST")
            self._require(len(address) == 6 and len(key) in (0, 16), "ARG")
            self._peers.append(address)
            board.tell(wire.ADD_PEER, 0, 0, address + key)

        def send(self, address: bytes, packet: bytes, wait: bool) -> bool:
            self._require(self._is_active, "NOT_INIT")
            self._require(address in self._peers, "NOT_FOUND")
            self._require(len(packet) <= 250, "ARG")
            board.tell(wire.SEND, 0, 0, address + packet)
            return True

        def stats(self) -> "tuple[int, int]":
            """Packets sent and answered. The model's queue empties at once, so only their difference is true."""
            return 0, 0

        def recvinto(self, slots: "list[Any]", timeout_ms: int) -> int:
            self._require(self._is_active, "NOT_INIT")
            if len(slots[1]) != espnow.MAX_DATA_LEN:
                raise ValueError("invalid buffer length")
            if not board.flags & wire.PACKET_WAITING:
                return 0
            failed, data = board.ask(wire.RECEIVE)
            if failed:
                raise ValueError("ESPNow.recv(): buffer error")
            if not data:
                return 0
            slots[0], slots[2], slots[3] = data[4:10], -50, int.from_bytes(data[:4], "little")
            slots[1][: len(data) - 10] = data[10:]
            return len(data) - 10

        def _require(self, condition: bool, error: str) -> None:
            if not condition:
                raise OSError(-12389, "ESP_ERR_ESPNOW_" + error)
