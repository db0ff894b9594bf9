"""One simulated board: its wiring, clock, watchdog and power, around a running interpreter."""

import errno
import json
import math
import random
import struct
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from stancekit.sim.nodes import cable, flash
from stancekit.sim.nodes.bus import Bus
from stancekit.sim.nodes.guest import wire
from stancekit.sim.nodes.imu import ImuTraits, Lsm6dsox
from stancekit.sim.nodes.process import NodeProcess, Request
from stancekit.sim.nodes.radio import Radio

BOOT_S = 0.3
CALL_S = 0.0001  # the firmware's own computing takes no virtual time, so each call is charged a little
SEND_S = 0.0004
SOFT_RESET_S = 0.05
_CLOCK_AT_POWER_ON = datetime(2000, 1, 1)
_BUTTON_PIN, _LED_PIN = 0, 13
_BATTERY_DIVIDER = 3.7624


@dataclass(frozen=True)
class Wiring:
    """Written down apart from the firmware's board profiles, so that a slip in either shows."""

    sda: int
    scl: int
    pixel: int
    pixel_power: int
    sensor_power: int | None = None
    battery_adc: int | None = None


WIRINGS = {
    "feather_esp32s3": Wiring(sda=3, scl=4, pixel=33, pixel_power=21, sensor_power=7),
    "feathers3": Wiring(sda=8, scl=9, pixel=40, pixel_power=39, battery_adc=2),
}


@dataclass(frozen=True)
class NodeSetup:
    """`settings` add to the node's settings.json. `uptime_s` is what its clock shows at the first boot.

    A node that `has_repl` runs what is on its flash, as a board does; others run the shipped source and stop there.
    """

    settings: Mapping[str, object] = field(default_factory=dict)
    imu: ImuTraits = field(default_factory=ImuTraits)
    crystal_ppm: float = 0.0
    uptime_s: float = 0.0
    board: str = "feather_esp32s3"
    gauge: str | None = "max17048"
    flash_bytes: int = 6 << 20
    heap_bytes: int = 1 << 20
    has_repl: bool = False
    is_blank: bool = False


class Board:
    """`console` holds the firmware's JSON lines, `pixel` each change of colour and `led` each change of the
    plain LED, all with their true times. `state` is `off`, `running`, `repl` or `asleep`."""

    def __init__(self, setup: NodeSetup, memory: flash.Flash, radio: Radio, seed: int) -> None:
        self.setup, self.flash, self.radio = setup, memory, radio
        self.imu = Lsm6dsox(setup.imu, seed)
        self.bus = Bus(self.imu, setup.gauge, seed)
        self.console: list[tuple[float, dict[str, Any]]] = []
        self.pixel: list[tuple[float, bytes]] = []
        self.led: list[tuple[float, bool]] = []
        self.state = "off"
        self.boots = self.watchdog_resets = 0
        self._wiring = WIRINGS[setup.board]
        self._random = random.Random(seed)
        self._process: NodeProcess | None = None
        self._answer: tuple[int, bytes] | None = None
        self._now_s = self._boot_s = self._boot_uptime_s = self._button_up_s = 0.0
        self._watchdog_s = self._bite_s = math.inf
        self._pins: dict[int, int] = {}
        self._bus_pins = self._wake_pin = -1
        self._operation = wire.SLEEP  # the last one that needed an answer
        self._clock_origin = _CLOCK_AT_POWER_ON
        self._cable = cable.Cable()

    @property
    def due_s(self) -> float:
        """When this board next does something."""
        return min(self._now_s if self._process and not self.awaits_input else math.inf, self._bite_s)

    @property
    def awaits_input(self) -> bool:
        return self._operation == wire.USB_READ and not self._cable.has_input

    @property
    def has_output(self) -> bool:
        return bool(self._cable.unsent)

    @property
    def has_crashed(self) -> bool:
        return self._process is not None and self._process.has_ended

    def events(self, name: str) -> list[dict[str, Any]]:
        return [line[name] for _, line in self.console if name in line]

    def local_us(self, true_s: float) -> int:
        return int(1e6 * (self._boot_uptime_s + (true_s - self._boot_s) * (1 + 1e-6 * self.setup.crystal_ppm)))

    def true_s(self, local_us: int) -> float:
        return self._boot_s + (local_us / 1e6 - self._boot_uptime_s) / (1 + 1e-6 * self.setup.crystal_ppm)

    def boot(self, now_s: float) -> None:
        """Power on, or reset."""
        self.halt(now_s, "running")
        self._boot_s, self._boot_uptime_s = now_s, 0.0 if self.boots else self.setup.uptime_s
        self.boots += 1
        self._cable.forget_input()
        self._start("repl" if self.setup.has_repl else "run", now_s + BOOT_S)

    def _start(self, task: str, now_s: float) -> None:
        self._now_s, self._operation = now_s, wire.SLEEP
        self._cable.restart(hold_input=self.setup.has_repl)
        self._process = self.flash.start(task, self.setup.heap_bytes, self.local_us(now_s))

    def halt(self, now_s: float, state: str = "off") -> None:
        """Cut the power, or stop in another way. At the REPL the pins and the watchdog carry on."""
        if self._process:
            self._process.kill()
        self._process, self._answer, self.state = None, None, state
        self.radio.switch(False)
        if state == "off":
            self._clock_origin = _CLOCK_AT_POWER_ON - timedelta(seconds=now_s)
        if state != "repl":
            self._watchdog_s = self._bite_s = math.inf
            self._pins.clear()
            self._apply_pins(now_s)

    def press(self, now_s: float, duration_s: float = 0.2) -> None:
        self._button_up_s = now_s + duration_s
        if self.state == "asleep" and self._wake_pin == _BUTTON_PIN:
            self.boot(now_s)

    def receive_input(self, data: bytes, now_s: float) -> None:
        """Bytes from the computer. They end a wait for input, and Ctrl-C ends a sleep."""
        if not self._cable.receive(data if self._process else b""):
            return
        if self._operation == wire.USB_READ:
            self._now_s = max(self._now_s, now_s)
        elif self._operation == wire.SLEEP and self._cable.has_ctrl_c:
            self._now_s = min(self._now_s, now_s + CALL_S)

    def take_output(self) -> bytes:
        output = bytes(self._cable.unsent)
        self._cable.unsent.clear()
        return output

    def step(self) -> None:
        """Answer the request that has now finished, and run the firmware up to its next one."""
        process = self._process
        if not process or self._bite_s < self._now_s or self.awaits_input:
            self.watchdog_resets += 1
            self.boot(self._bite_s)
            return
        if self._answer:
            self._reply(process, *self._answer)
        while (request := process.read()).operation < wire.FIRST_ANSWERED:
            self._obey(request)
        self._operation = request.operation
        if request.operation >= wire.FIRST_FINAL:
            self._end_run(request)
            return
        result, data, duration_s = self._serve(request)
        self._answer = result, data
        self._now_s += duration_s

    def _reply(self, process: NodeProcess, result: int, data: bytes) -> None:
        usb = self._cable
        self.radio.collect(self._now_s, self._stamp_ms)
        interrupts = usb.has_ctrl_c and self._operation not in flash.OPERATIONS  # as on a board, littlefs goes on
        if self._operation == wire.USB_READ and not interrupts:
            data = usb.read()
        flags = wire.BUTTON_UP * (self._now_s >= self._button_up_s) | wire.CTRL_C * interrupts
        flags |= wire.PACKET_WAITING * bool(self.radio.received) | wire.USB_WAITING * bool(usb.unread)
        process.reply(self.local_us(self._now_s), result, flags, data)
        usb.has_ctrl_c &= not interrupts

    def _end_run(self, request: Request) -> None:
        if request.operation == wire.HARD_RESET:
            self.boot(self._now_s)
        elif request.operation == wire.SOFT_RESET:
            self.halt(self._now_s, "repl")
            self.state = "running"
            self._start("raw_repl" if request.first else "repl", self._now_s + SOFT_RESET_S)
        else:
            self._wake_pin = request.first
            self.halt(self._now_s, "repl" if request.operation == wire.EXIT else "asleep")

    def _stamp_ms(self, arrival_s: float) -> int:
        """A flash operation stops the radio's task too, so it stamps a packet only afterwards."""
        return self.local_us(self._now_s if self._operation in flash.OPERATIONS else arrival_s) // 1000

    def _serve(self, request: Request) -> tuple[int, bytes, float]:
        operation = request.operation
        if operation == wire.SLEEP:
            return 0, b"", request.first / 1000 + CALL_S
        if operation in (wire.BUS_READ, wire.BUS_WRITE):
            return self.bus.serve(request, self._now_s)
        if operation == wire.RECEIVE:
            if self.radio.is_buffer_damaged:
                return 1, b"", CALL_S
            return 0, self.radio.received.popleft() if self.radio.received else b"", CALL_S
        if operation == wire.USB_READ:  # answered when there is something to read
            return 0, b"", 0.0
        if operation == wire.READ_ADDRESS:
            return 0, self.radio.address, 0.0
        if operation in (wire.SET_CLOCK, wire.READ_CLOCK):
            return self._serve_clock(request)
        if operation == wire.RANDOM:
            return 0, self._random.randbytes(request.first), CALL_S
        if operation == wire.READ_ADC:
            is_wired = request.first == self._wiring.battery_adc
            return is_wired * round(1000 * self.bus.battery_mv / _BATTERY_DIVIDER), b"", CALL_S
        return self.flash.serve(request, self._now_s)

    def _serve_clock(self, request: Request) -> tuple[int, bytes, float]:
        elapsed = timedelta(seconds=self._now_s)
        try:
            if request.operation == wire.SET_CLOCK:
                self._clock_origin = datetime(*struct.unpack("<6H", request.data)) - elapsed
            return 0, struct.pack("<8H", *(self._clock_origin + elapsed).timetuple()[:8]), 0.0
        except (ValueError, OverflowError):
            return -errno.EINVAL, b"", 0.0

    def _obey(self, request: Request) -> None:
        operation, first, second, data = request
        if operation in (wire.SET_WATCHDOG, wire.FEED_WATCHDOG):
            if operation == wire.SET_WATCHDOG:
                self._watchdog_s = first / 1000
            self._bite_s = self._now_s + self._watchdog_s
        elif operation == wire.SET_PIN:
            self._pins[first] = second
            if first == _LED_PIN:
                self.led.append((self._now_s, bool(second)))
            self._apply_pins(self._now_s)
        elif operation == wire.OPEN_BUS:
            self._bus_pins, self.bus.clock_hz = first, second
            self._apply_pins(self._now_s)
        elif operation == wire.SET_PIXEL:
            if first == self._wiring.pixel and self._pins.get(self._wiring.pixel_power):
                self.pixel.append((self._now_s, data))
        elif operation == wire.ALLOW_CTRL_C:
            self._cable.allow_ctrl_c(bool(first))
        elif operation == wire.USB_WRITE and (self.setup.has_repl or data.startswith(b"#")):  # or an answer
            self._cable.unsent += data
            self._now_s += len(data) / cable.BYTES_PER_S
        elif operation == wire.USB_WRITE:
            self.console.append((self._now_s, json.loads(data)))
        else:
            self._now_s += SEND_S if operation == wire.SEND else CALL_S
            self.radio.serve(request, self._now_s)

    def _apply_pins(self, now_s: float) -> None:
        wiring = self._wiring
        has_power = self.state != "off" if wiring.sensor_power is None else bool(self._pins.get(wiring.sensor_power))
        self.imu.power(has_power, now_s)
        self.bus.is_wired = has_power and self._bus_pins == wiring.sda << 8 | wiring.scl
