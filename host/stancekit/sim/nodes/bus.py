"""The I2C bus of a board, with its IMU and its fuel gauge."""

import errno
import random

from stancekit.sim.nodes.guest import wire
from stancekit.sim.nodes.imu import Lsm6dsox
from stancekit.sim.nodes.process import Request

CALL_S = (0.0001, 0.0003)
TIMEOUT_S = 0.05
_BITS_PER_BYTE = 9
_ADDRESS_BYTES = 3


class Bus:
    """`gauge` is `max17048`, `lc709203f`, `stuck` (it holds the clock until the timeout) or None.

    `stretch_s` is added to every transfer. Nothing answers while `is_wired` is false.
    """

    def __init__(self, imu: Lsm6dsox, gauge: str | None, seed: int) -> None:
        self.imu, self.gauge = imu, gauge
        self.battery_mv = 3900
        self.stretch_s = 0.0
        self.clock_hz = 400_000
        self.is_wired = False
        self._random = random.Random(seed)

    def serve(self, request: Request, now_s: float) -> tuple[int, bytes, float]:
        """The result, the data and the time taken."""
        address, register = divmod(request.first, 256)
        byte_s = _BITS_PER_BYTE / self.clock_hz
        lead_s = self._random.uniform(*CALL_S) + _ADDRESS_BYTES * byte_s + self.stretch_s
        duration_s = lead_s + byte_s * (request.second or len(request.data))
        is_imu = address == self.imu.traits.address
        if not self.is_wired or duration_s > TIMEOUT_S or (self.gauge == "stuck" and not is_imu):
            return -errno.ETIMEDOUT, b"", TIMEOUT_S
        try:
            if not is_imu:
                return 0, self._read_gauge(address, register), duration_s
            if request.operation == wire.BUS_READ:
                return 0, self.imu.read(register, request.second, now_s + lead_s), duration_s
            self.imu.write(register, request.data, now_s + duration_s)
            return 0, b"", duration_s
        except OSError as error:
            return -(error.errno or errno.EIO), b"", lead_s

    def _read_gauge(self, address: int, register: int) -> bytes:
        if (self.gauge, address, register) == ("max17048", 0x36, 0x02):
            return round(self.battery_mv / 0.078125).to_bytes(2, "big")
        if (self.gauge, address, register) == ("lc709203f", 0x0B, 0x09):
            return self.battery_mv.to_bytes(2, "little")
        raise OSError(errno.ENODEV, "no acknowledge")
