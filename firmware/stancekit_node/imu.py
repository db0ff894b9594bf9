"""The LSM6DSOX's registers: start-up, self-test and the FIFO. A bus fault raises OSError."""

import struct

from stancekit_core import problems
from stancekit_core.fifo import BURST_WORDS, STAMP_MASK, WORD_BYTES
from stancekit_core.track import ACC_UG_PER_COUNT
from stancekit_core.viper import TYPE_CHECKING, const

if TYPE_CHECKING:
    from stancekit_node.ports import Bus, Pin
    from stancekit_node.uptime import Uptime

SETTLING_MS = const(200)

_ADDRESSES = const((0x6A, 0x6B))
_IDENTITY = const(0x6C)
_FIFO_CTRL3 = const(0x09)
_FIFO_CTRL4 = const(0x0A)
_WHO_AM_I = const(0x0F)
_CTRL1_XL = const(0x10)
_CTRL2_G = const(0x11)
_CTRL3_C = const(0x12)
_CTRL5_C = const(0x14)
_CTRL9_XL = const(0x18)
_CTRL10_C = const(0x19)
_STATUS = const(0x1E)
_OUT_G = const(0x22)
_OUT_XL = const(0x28)
_FIFO_STATUS = const(0x3A)
_TIMESTAMP = const(0x40)
_FREQ_FINE = const(0x63)
_FIFO_OUT = const(0x78)

_SOFTWARE_RESET = const(0x01)
_BLOCK_UPDATE_AND_INCREMENT = const(0x44)
_I3C_OFF = const(0xE2)
_TIMESTAMP_ON = const(0x20)
_XL_416_HZ_4_G = const(0x68)
_G_416_HZ_500_DPS = const(0x64)
_BATCH_BOTH_416_HZ = const(0x66)
_CONTINUOUS_STAMP_EVERY_8TH = const(0x86)
_OVERRUN = const(0x48)
_WORD_MULTIPLE = const(8)  # each length of burst needs a buffer view of its own, made in advance

# ST's procedure: control register and value, self-test bits, data-ready bit, output, limits in counts.
_XL_TEST = const((_CTRL1_XL, 0x38, 0x01, 0x01, _OUT_XL, 410, 13_934))  # 52 Hz, 4 g: 50 to 1700 mg
_G_TEST = const((_CTRL2_G, 0x5C, 0x04, 0x02, _OUT_G, 2143, 10_000))  # 208 Hz, 2000 dps: 150 to 700 dps
_TEST_SAMPLES = const(5)
_TEST_SETTLING_MS = const(100)
_POWER_OFF_MS = const(20)
_TURN_ON_MS = const(40)
_MOST_POLLS = const(20)
_POLL_MS = const(5)
_LEAST_GRAVITY_UG = const(700_000)


class Imu:
    def __init__(self, bus: "Bus", power: "Pin | None", uptime: "Uptime") -> None:
        self.overruns = self.peak_words = 0
        self.words = bytearray(BURST_WORDS * WORD_BYTES)
        self._bus, self._power, self._uptime = bus, power, uptime
        self._address = _ADDRESSES[0]
        self._status = bytearray(2)
        view = memoryview(self.words)
        self._bursts = [view[: count * WORD_BYTES] for count in range(0, BURST_WORDS + 1, _WORD_MULTIPLE)]

    def check(self) -> "str | None":
        """Identify and self-test the part, in about a second. Returns the problem, if there is one."""
        try:
            self.reset()
            at_rest, acc_passed = self._self_test(*_XL_TEST)
            # An LSM6DSO32 has the same identity but twice the range, so it reads gravity as half a g.
            if sum(count * count for count in at_rest) < (_LEAST_GRAVITY_UG // ACC_UG_PER_COUNT) ** 2:
                return problems.WRONG_IMU
            return None if acc_passed and self._self_test(*_G_TEST)[1] else problems.SELF_TEST
        except OSError:
            return problems.IMU_MISSING
        except problems.Problem as problem:
            return str(problem)
        finally:
            self.stop()

    def reset(self) -> None:
        """Power-cycle and reset the part, whatever state it was left in."""
        if self._power:
            self._power.value(0)
            self._uptime.sleep_ms(_POWER_OFF_MS)
            self._power.value(1)
        self._uptime.sleep_ms(_TURN_ON_MS)
        try:
            identity = self._read(_WHO_AM_I)[0]
        except OSError:
            self._address = _ADDRESSES[self._address == _ADDRESSES[0]]
            identity = self._read(_WHO_AM_I)[0]
        if identity != _IDENTITY:
            raise problems.Problem(problems.WRONG_IMU)
        self._write(_CTRL3_C, _SOFTWARE_RESET)
        self._wait_for(_CTRL3_C, _SOFTWARE_RESET, 0)
        self._write(_CTRL9_XL, _I3C_OFF)
        self._write(_CTRL3_C, _BLOCK_UPDATE_AND_INCREMENT)

    def start(self) -> int:
        """Start measuring, with the FIFO still bypassed and empty. Returns the oscillator's factory trim."""
        self.reset()
        self._write(_CTRL10_C, _TIMESTAMP_ON)
        self._write(_FIFO_CTRL3, _BATCH_BOTH_416_HZ)
        self._write(_CTRL1_XL, _XL_416_HZ_4_G)
        self._write(_CTRL2_G, _G_416_HZ_500_DPS)
        return (self._read(_FREQ_FINE)[0] ^ 0x80) - 0x80

    def open_fifo(self) -> None:
        """Call `SETTLING_MS` after `start`, so that no unsettled sample enters."""
        self._write(_FIFO_CTRL4, _CONTINUOUS_STAMP_EVERY_8TH)

    def stop(self) -> None:
        try:
            for register in (_FIFO_CTRL4, _CTRL1_XL, _CTRL2_G):
                self._write(register, 0)
        except OSError:
            pass  # a part that cannot be reached is reset before its next use

    def timestamp(self) -> int:
        return int.from_bytes(self._read(_TIMESTAMP, 4), "little") & STAMP_MASK

    def waiting_words(self) -> int:
        """How many words to read. Counts an overrun since the last call in `overruns`."""
        status = self._status
        self._bus.readfrom_mem_into(self._address, _FIFO_STATUS, status)
        if status[1] & _OVERRUN:
            self.overruns += 1
        words = status[0] | ((status[1] & 3) << 8)
        if words > self.peak_words:
            self.peak_words = words
        return words // _WORD_MULTIPLE * _WORD_MULTIPLE

    def read_words(self, count: int) -> None:
        """Move up to `BURST_WORDS` words to the start of `words`."""
        self._bus.readfrom_mem_into(self._address, _FIFO_OUT, self._bursts[count // _WORD_MULTIPLE])

    def _self_test(
        self, control: int, setting: int, test_bits: int, ready: int, output: int, least: int, most: int
    ) -> "tuple[list[int], bool]":
        self._write(control, setting)
        before = self._mean_output(ready, output)
        self._write(_CTRL5_C, test_bits)
        after = self._mean_output(ready, output)
        self._write(_CTRL5_C, 0)
        self._write(control, 0)
        return before, all(least <= abs(after[axis] - before[axis]) <= most for axis in range(3))

    def _mean_output(self, ready: int, output: int) -> "list[int]":
        self._uptime.sleep_ms(_TEST_SETTLING_MS)
        samples = []
        for _ in range(1 + _TEST_SAMPLES):
            self._wait_for(_STATUS, ready, ready)
            samples.append(struct.unpack("<3h", self._read(output, 6)))
        return [sum(sample[axis] for sample in samples[1:]) // _TEST_SAMPLES for axis in range(3)]

    def _wait_for(self, register: int, mask: int, wanted: int) -> None:
        for _ in range(_MOST_POLLS):
            if self._read(register)[0] & mask == wanted:
                return
            self._uptime.sleep_ms(_POLL_MS)
        raise OSError("the IMU does not respond")

    def _read(self, register: int, size: int = 1) -> bytearray:
        values = bytearray(size)
        self._bus.readfrom_mem_into(self._address, register, values)
        return values

    def _write(self, register: int, value: int) -> None:
        self._bus.writeto_mem(self._address, register, bytes([value]))
