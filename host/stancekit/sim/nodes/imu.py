"""An LSM6DSOX at the level of its registers, with the ways in which one is known to fail."""

import errno
import math
import struct
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.sim.sensor import SensorErrors

Motion: TypeAlias = Callable[[Array], Array]
"""From true times in seconds to rows of acceleration in m/s² and angular velocity in rad/s."""

TICKS_PER_S = 40_000
FIFO_WORDS = 512
TURN_ON_S = 0.035
SETTLING_S = 0.09
UNSETTLED = b"\xfd\x7f" * 3

FIFO_CTRL3, FIFO_CTRL4, WHO_AM_I, CTRL1_XL, CTRL2_G, CTRL3_C = 0x09, 0x0A, 0x0F, 0x10, 0x11, 0x12
CTRL5_C, CTRL9_XL, CTRL10_C, STATUS, OUT_G, OUT_XL = 0x14, 0x18, 0x19, 0x1E, 0x22, 0x28
FIFO_STATUS, TIMESTAMP, FREQ_FINE, FIFO_OUT = 0x3A, 0x40, 0x63, 0x78
GYRO_TAG, ACC_TAG, STAMP_TAG = 1, 2, 4
BYPASS, STOP_WHEN_FULL = 0, 1
TIMESTAMP_ON, OVERRUN_LATCHED, FIFO_NEARLY_FULL = 0x20, 0x08, 0x20
WORD_BYTES = 7

_ACC_MG = {"lsm6dsox": (0.061, 0.488, 0.122, 0.244), "lsm6dso32": (0.122, 0.976, 0.244, 0.488)}
_GYRO_MDPS = (8.75, 17.5, 35.0, 70.0)
_STAMP_EVERY = (0, 1, 8, 32)
_CHUNK_SLOTS = 256
# By sensor and slot counter: 5 bits, 2 bits, and a bit that makes the parity even.
_TAGS = {
    sensor: [bytes([tag | tag.bit_count() & 1]) for tag in range(sensor << 3, sensor + 1 << 3, 2)]
    for sensor in (GYRO_TAG, ACC_TAG, STAMP_TAG)
}


def at_rest(time_s: Array) -> Array:
    return np.tile([0.0, 0.0, GRAVITY_M_S2, 0.0, 0.0, 0.0], (len(time_s), 1))


@dataclass(frozen=True)
class ImuTraits:
    """How one part differs from another. The last three are behaviours that ST's documents leave open."""

    part: str = "lsm6dsox"
    address: int = 0x6A
    clock_error_pct: float = 0.0
    clock_drift_ppm_min: float = 0.0
    trim_error: int = 0  # steps by which the factory trim misses the true rate
    noise: SensorErrors | None = None
    self_test_response: float = 1.0
    gyro_first: bool = True
    pops_on_tag: bool = False  # so an aborted read loses the word that it was in
    stamp_filler: int = 0


def _slot_ticks(rate_code: int) -> int:
    return 6 << (10 - rate_code)


class Lsm6dsox:
    """Set `is_connected`, `is_fifo_frozen`, `is_fifo_scrambled`, `abort_after_bytes` or `tag_bit_flips` to
    cause a fault. A reset clears the two FIFO faults. The part's own analogue filters are not modelled."""

    def __init__(self, traits: ImuTraits, seed: int) -> None:
        self.traits = traits
        self.motion: Motion = at_rest
        self.is_connected = True
        self.abort_after_bytes: int | None = None
        self.tag_bit_flips = 0
        self.lost_words = 0
        self._random = np.random.default_rng(seed)
        self._rate = TICKS_PER_S * (1 + traits.clock_error_pct / 100)
        self._drift = traits.clock_drift_ppm_min * 1e-6 / 60
        self._ready_s = math.inf
        self.reset(0.0)

    def power(self, on: bool, now_s: float) -> None:
        if on != (self._ready_s < math.inf):
            self._ready_s = now_s + TURN_ON_S if on else math.inf
            self.reset(now_s)

    def reset(self, now_s: float) -> None:
        self.registers = bytearray(128)
        self.registers[WHO_AM_I], self.registers[CTRL3_C], self.registers[CTRL9_XL] = 0x6C, 0x04, 0xE0
        self.registers[FREQ_FINE] = (round(self.traits.clock_error_pct / 0.15) + self.traits.trim_error) & 0xFF
        self.is_fifo_frozen = self.is_fifo_scrambled = self._has_overrun = False
        self.fifo: deque[bytes] = deque()
        self._ticks = self._zero_ticks = self._ticks_at(now_s)
        self._settled_ticks = {CTRL1_XL: 0, CTRL2_G: 0}
        self._last_read_slot = {CTRL1_XL: -1, CTRL2_G: -1}
        self._plan_batching()

    def write(self, register: int, values: bytes, now_s: float) -> None:
        self._advance(now_s)
        for value in values:
            if register == CTRL3_C and value & 1:
                self.reset(now_s)
            elif register == TIMESTAMP + 2 and value == 0xAA:
                self._zero_ticks = self._ticks
            elif register < STATUS and register != WHO_AM_I:
                if register in self._settled_ticks and not self.registers[register] >> 4:
                    self._settled_ticks[register] = self._ticks + round(SETTLING_S * TICKS_PER_S)
                if register == CTRL10_C:
                    self._zero_ticks = self._ticks
                if register == FIFO_CTRL4 and value & 7 == BYPASS:
                    self.fifo.clear()
                self.registers[register] = value
                self._plan_batching()
            register += self._increment

    def read(self, register: int, size: int, now_s: float) -> bytes:
        self._advance(now_s)
        if register == FIFO_OUT and self._increment:
            return self._read_fifo(size)
        addresses = [(register + self._increment * offset) & 0x7F for offset in range(size)]
        registers = self.registers
        if FIFO_STATUS in addresses or FIFO_STATUS + 1 in addresses:
            flags = OVERRUN_LATCHED * self._has_overrun | FIFO_NEARLY_FULL * (len(self.fifo) >= FIFO_WORDS - 2)
            struct.pack_into("<H", registers, FIFO_STATUS, len(self.fifo) | flags << 8)
            self._has_overrun &= FIFO_STATUS + 1 not in addresses
        elif register >= TIMESTAMP:
            registers[TIMESTAMP : TIMESTAMP + 4] = self._stamp(self._ticks)
        else:
            self._refresh_outputs(addresses)
        return bytes(registers[address] for address in addresses)

    @property
    def _increment(self) -> int:
        return self.registers[CTRL3_C] >> 2 & 1

    def _ticks_at(self, time_s: float) -> int:
        return int(self._rate * time_s * (1 + self._drift * time_s / 2))

    def _stamp(self, ticks: int) -> bytes:
        counted = ticks - self._zero_ticks if self.registers[CTRL10_C] & TIMESTAMP_ON else 0
        return (counted & 0xFFFFFFFF).to_bytes(4, "little")

    def _refresh_outputs(self, addresses: list[int]) -> None:
        self.registers[STATUS] = 0
        for control, output, ready in ((CTRL1_XL, OUT_XL, 1), (CTRL2_G, OUT_G, 2)):
            if code := self.registers[control] >> 4:
                slot = self._ticks // _slot_ticks(code)
                self.registers[STATUS] |= ready * (slot != self._last_read_slot[control])
                if output in addresses:
                    self.registers[output : output + 6] = self._measure(control, slot * _slot_ticks(code))
                    self._last_read_slot[control] = slot

    def _advance(self, now_s: float) -> None:
        """Fill the FIFO up to now."""
        if not self.is_connected or now_s < self._ready_s:
            raise OSError(errno.ENODEV, "no acknowledge")
        earlier, self._ticks = self._ticks, self._ticks_at(now_s)
        if not self._batched or self.is_fifo_frozen:
            return
        period, stamp_every, words = self._period_ticks, self._stamp_every, []
        for slot in range(earlier // period + 1, self._ticks // period + 1):
            ticks = slot * period
            if stamp_every and slot % stamp_every == 0:
                words.append(_TAGS[STAMP_TAG][slot & 3] + self._stamp(ticks) + bytes([self.traits.stamp_filler] * 2))
            for sensor, control, sensor_period in self._batched:
                if ticks % sensor_period == 0:
                    words.append(_TAGS[sensor][slot & 3] + self._measure(control, ticks))
        if self.is_fifo_scrambled or len(self.fifo) + len(words) > FIFO_WORDS:
            for word in words:
                self._push(word)
        else:
            self.fifo.extend(words)

    def _plan_batching(self) -> None:
        """Work out from the registers what goes into the FIFO, and how often."""
        registers = self.registers
        sensors = (GYRO_TAG, CTRL2_G, registers[FIFO_CTRL3] >> 4), (ACC_TAG, CTRL1_XL, registers[FIFO_CTRL3] & 15)
        self._batched = [
            (sensor, control, _slot_ticks(code))
            for sensor, control, code in sensors[:: 1 if self.traits.gyro_first else -1]
            if code and registers[control] >> 4 and registers[FIFO_CTRL4] & 7 != BYPASS
        ]
        self._period_ticks = min((ticks for _, _, ticks in self._batched), default=0)
        self._stamp_every = _STAMP_EVERY[registers[FIFO_CTRL4] >> 6] if registers[CTRL10_C] & TIMESTAMP_ON else 0
        self._chunk: dict[int, bytes] = {}

    def _push(self, word: bytes) -> None:
        if len(self.fifo) == FIFO_WORDS:
            self._has_overrun = True
            self.lost_words += 1
            if self.registers[FIFO_CTRL4] & 7 == STOP_WHEN_FULL:
                return
            self.fifo.popleft()
        if self.is_fifo_scrambled and word[0] >> 3 == ACC_TAG:
            self.fifo.insert(max(len(self.fifo) - 3, 0), word)
        else:
            self.fifo.append(word)

    def _read_fifo(self, size: int) -> bytes:
        aborted, self.abort_after_bytes = self.abort_after_bytes, None
        moved = size if aborted is None else min(aborted, size)
        popped = -(-moved // WORD_BYTES) if self.traits.pops_on_tag else moved // WORD_BYTES
        data = bytearray().join([self.fifo.popleft() for _ in range(min(popped, len(self.fifo)))])
        if aborted is not None:
            raise OSError(errno.ETIMEDOUT, "transfer aborted")
        if data:
            data[0] ^= self.tag_bit_flips
            self.tag_bit_flips = 0
        return bytes(data + (self.fifo[0] if self.fifo else b"")).ljust(size, b"\0")[:size]

    def _measure(self, control: int, ticks: int) -> bytes:
        if ticks < self._settled_ticks[control]:
            return UNSETTLED
        if ticks not in self._chunk:
            period = _slot_ticks(max(self.registers[CTRL1_XL], self.registers[CTRL2_G]) >> 4)
            slots = ticks + period * np.arange(_CHUNK_SLOTS if self.registers[FIFO_CTRL4] else 1)
            self._chunk = dict(zip(slots.tolist(), self._counts(slots, period), strict=True))
        return self._chunk[ticks][:6] if control == CTRL1_XL else self._chunk[ticks][6:]

    def _counts(self, ticks: NDArray[np.int64], period: int) -> list[bytes]:
        nominal_s = ticks / self._rate
        values = self.motion(2 * nominal_s / (1 + np.sqrt(1 + 2 * self._drift * nominal_s)))
        if noise := self.traits.noise:
            density = np.repeat([noise.acc_noise_m_s2_rthz, noise.gyro_noise_rad_s_rthz], 3)
            values = values + self._random.normal(size=values.shape) * density * math.sqrt(self._rate / period / 2)
        test = self.registers[CTRL5_C]
        force = [(0, 1, -1, 0)[test & 3] * 0.5 * GRAVITY_M_S2, (0, 1, 0, -1)[test >> 2 & 3] * math.radians(400)]
        acc_mg = _ACC_MG[self.traits.part][self.registers[CTRL1_XL] >> 2 & 3]
        gyro_mdps = 4.375 if self.registers[CTRL2_G] & 2 else _GYRO_MDPS[self.registers[CTRL2_G] >> 2 & 3]
        per_count = np.repeat([acc_mg * GRAVITY_M_S2, math.radians(gyro_mdps)], 3) / 1000
        counts = (values + self.traits.self_test_response * np.repeat(force, 3)) / per_count
        rows = np.rint(counts).clip(-32768, 32767).astype("<i2").tobytes()
        return [rows[at : at + 12] for at in range(0, len(rows), 12)]
