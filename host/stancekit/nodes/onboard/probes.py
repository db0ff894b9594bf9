"""Measurements of a node's sensor and flash, through the installed firmware's own drivers."""

import os
import sys
import time

import machine

from stancekit_core.clock import RATE_HZ, Grid
from stancekit_core.log import HEADER, RESULT, LogWriter
from stancekit_core.track import ACC_UG_PER_COUNT, GYR_UDPS_PER_COUNT
from stancekit_node import boards
from stancekit_node.imu import Imu
from stancekit_node.parts import TICK_MS
from stancekit_node.sampler import Sampler
from stancekit_node.settings import load_settings
from stancekit_node.uptime import Uptime

_LEAD_US = 1_000_000  # for the sensor to settle and its clock to be fitted
_SCRATCH_PATH = "selftest.tmp"

_settings = load_settings()
_board = boards.choose(_settings.board, getattr(sys.implementation, "_machine", ""))
_uptime = Uptime(time)  # type: ignore[arg-type]
_imu = Imu(
    machine.I2C(0, sda=machine.Pin(_board.sda), scl=machine.Pin(_board.scl), freq=400_000),
    None if _board.sensor_power is None else machine.Pin(_board.sensor_power, machine.Pin.OUT, value=1),
    _uptime,
)


def check_imu() -> "str | None":
    return _imu.check()


def capture(seconds: int) -> bytes:
    """A few seconds of samples, taken as in a trial, as a log."""
    total, writer = seconds * RATE_HZ, LogWriter()
    header = {"samples": total, "rate_hz": RATE_HZ, "role": "sacrum", "forward": "+x"}
    header.update(acc_ug_per_count=ACC_UG_PER_COUNT, gyr_udps_per_count=GYR_UDPS_PER_COUNT)
    header.update(acc_offset_ug=_settings.acc_offset_ug, acc_gain_ppm=_settings.acc_gain_ppm)
    writer.add_json(HEADER, header)
    grid, pieces = Grid(_uptime.now_us() + _LEAD_US), []
    try:
        sampler = Sampler(_imu, _uptime, total, grid, (writer,))
        while sampler.acquisition.delivered < total and _uptime.now_us() < grid.local_us(total + RATE_HZ):
            _uptime.sleep_ms(TICK_MS)
            sampler.poll(_uptime.now_ms())
            pieces.append(bytes(writer.take(writer.waiting_bytes)))
    finally:
        _imu.stop()
    sampler.acquisition.finish()
    writer.add_json(RESULT, {"imu_rate_mhz": sampler.clock.rate_mhz()})
    return b"".join(pieces) + bytes(writer.take(writer.waiting_bytes))


def try_flash(pieces: int) -> "dict[str, int]":
    """Write, flush and read back a scratch file."""
    pattern, slowest_ms = os.urandom(2048), 0
    try:
        with open(_SCRATCH_PATH, "wb") as file:
            for _ in range(pieces):
                began_ms = _uptime.now_ms()
                file.write(pattern)
                slowest_ms = max(slowest_ms, _uptime.now_ms() - began_ms)
        with open(_SCRATCH_PATH, "rb") as file:
            wrong = sum(file.read(len(pattern)) != pattern for _ in range(pieces))
    finally:
        os.remove(_SCRATCH_PATH)
    return {"slowest_ms": slowest_ms, "wrong_pieces": wrong}
