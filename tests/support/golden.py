"""Drives the shipped per-sample path with made-up FIFO words. Runs on CPython and on every MicroPython."""

import io
import struct
from binascii import crc32

from stancekit_core.clock import Grid
from stancekit_core.log import LogWriter
from stancekit_core.strategy import StrategyTally
from stancekit_core.sway import Sway
from stancekit_node.imu import Imu
from stancekit_node.sampler import Sampler

SIGNALS = ("quiet", "tiny", "square", "noise", "rails", "broken")
START_US = 100_000
WARM_UP_POLLS = 20  # a run's start and the first block allocate, once


def _value(signal, slot, axis, noise, seed):
    if signal == "square":  # full scale, at the frequencies of sway and of the filters' ringing
        return 32767 if slot // (420, 3, 170, 5, 1, 60)[(axis + seed) % 6] % 2 else -32768
    if signal == "noise":
        return noise - 32768
    if signal == "rails":
        return (32767, -32768)[(axis + seed + slot // 2500) % 2]
    ramp = slot * (2 + axis + seed) % 4000
    sway = abs(ramp - 2000) // (600 if signal == "tiny" else 12)
    return (2000, -700, 7900, 0, 30, -30)[axis] + sway + noise % (3 if signal == "tiny" else 19)


def _word(sensor, slot, data):
    tag = sensor << 3 | (slot & 3) << 1
    return bytes([tag | bin(tag).count("1") & 1]) + data


def fifo_words(signal, seconds, seed):
    stream, noise = io.BytesIO(), seed
    for slot in range(int((seconds + 0.4) * 434)):
        if signal == "broken" and slot % 1500 in (700, 701, 702, 703):
            continue
        if slot % 8 == 0:
            stream.write(_word(4, slot, struct.pack("<IH", slot * 96, 0)))
        values = []
        for axis in range(6):
            noise = (noise * 75 + 74) % 65537
            values.append(_value(signal, slot, axis, noise, seed))
        stream.write(_word(1, slot, struct.pack("<3h", *values[3:])) + _word(2, slot, struct.pack("<3h", *values[:3])))
    return stream.getvalue()


class Bench:
    """Stands in for the bus and the clock without allocating."""

    def __init__(self, words):
        self.left = len(words) // 7
        self._words = io.BytesIO(words)

    def readfrom_mem_into(self, address, register, into):
        if register == 0x78:
            self.left -= self._words.readinto(into) // 7
        elif register == 0x3A:
            into[0] = min(self.left, 32 if self.left % 80 < 40 else 40)
        elif register == 0x0F:
            into[0] = 0x6C

    def writeto_mem(self, address, register, values):
        pass

    def sleep_ms(self, duration_ms):
        pass

    def now_ms(self):
        return 0


class Node:
    def __init__(self, words, seconds, role, ticks_per_s):
        header = {"samples": 256 * seconds, "role": role, "forward": "+x"}
        header.update(acc_offset_ug=[9000, -4000, 200_000], acc_gain_ppm=[1_050_000, 1_050_000, 1_050_000])
        self.sway, self.writer, self.bench = Sway(header), LogWriter(), Bench(words)
        imu = Imu(self.bench, None, self.bench)
        self.sampler = Sampler(imu, self.bench, header["samples"], Grid(START_US), (self.writer, self.sway))
        for second in range(10):
            self.sampler.clock.fit.add(1_000_000 * second, ticks_per_s * second)
        self.log_crc = 0

    def housekeep(self):
        self.sampler.acquisition.steer()
        self.log_crc = crc32(self.writer.take(self.writer.waiting_bytes), self.log_crc)


def nothing():
    pass


def record(streams, seconds, enter=nothing, leave=nothing):
    """Two nodes' trials. `enter` and `leave` surround each pass through the per-sample path after warming up."""
    trunk, leg = Node(streams[0], seconds, "sacrum", 41_600), Node(streams[1], seconds, "tibia", 38_400)
    live, polls = StrategyTally(trunk.sway.tilt, leg.sway.tilt), 0
    while trunk.bench.left >= 8:
        polls += 1
        if polls > WARM_UP_POLLS:
            enter()
        trunk.sampler.drain()
        leg.sampler.drain()
        if polls % 6 == 0:
            live.advance(0, min(trunk.sway.known, leg.sway.known))
        if polls > WARM_UP_POLLS:
            leave()
        if polls % 6 == 0:
            trunk.housekeep()
            leg.housekeep()
    return trunk, leg, live


def digest(signal, seconds=10, enter=nothing, leave=nothing):
    trunk, leg, live = record([fifo_words(signal, seconds, seed) for seed in (0, 1)], seconds, enter, leave)
    found = {"live": live.counts()}
    for name, node in (("trunk", trunk), ("leg", leg)):
        node.sampler.acquisition.finish()
        node.housekeep()
        found[name] = {"log": node.log_crc, "live": crc32(node.sway.tilt), "final": node.sway.finish()}
    final, indices = StrategyTally(trunk.sway.tilt, leg.sway.tilt), []
    for known in range(trunk.sway.length + 1):
        final.advance(0, known)
        indices.append(final.latest_q10)
    found["final"], found["indices"] = final.counts(), indices
    return found
