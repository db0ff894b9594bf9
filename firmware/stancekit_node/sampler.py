"""Keeps samples flowing from the IMU for one trial: drains it, follows its clock, restarts it."""

from stancekit_core import problems
from stancekit_core.acquisition import Acquisition
from stancekit_core.clock import Grid, ImuClock
from stancekit_core.fifo import BURST_WORDS, WORD_BYTES
from stancekit_core.viper import TYPE_CHECKING, const
from stancekit_node.imu import SETTLING_MS

if TYPE_CHECKING:
    from collections.abc import Sequence

    from stancekit_core.acquisition import Sink
    from stancekit_node.imu import Imu
    from stancekit_node.uptime import Uptime

_STEERING_MS = const(240)
_BARREN_POLLS = const(6)  # counted in polls, not ms, so that a flash stall is not taken for a dead IMU
_RETRY_MS = const(500)
_MOST_BAD_READINGS = const(8)  # in a row; samples whose time is not known are worth nothing
_DRAIN_ROUNDS = const(3)  # a slow bus may never empty the FIFO


class Sampler:
    """`sample_time` is the latest pair of a sample's number and this node's µs when it was taken."""

    def __init__(self, imu: "Imu", uptime: "Uptime", total: int, grid: Grid, sinks: "Sequence[Sink]") -> None:
        self.restarts = 0
        self.is_flowing = False
        self.sample_time: tuple[int, int] | None = None
        self._imu, self._uptime = imu, uptime
        imu.overruns = imu.peak_words = 0
        self.clock = ImuClock(imu.start())
        self.acquisition = Acquisition(total, grid, self.clock, sinks)
        self._is_open = False
        self._barren_polls = self._bad_readings = self._due_ms = self._settled_ms = 0
        self._started()

    def poll(self, now_ms: int) -> None:
        if self._barren_polls >= _BARREN_POLLS:
            if now_ms >= self._due_ms:
                self._restart()
            return
        self._barren_polls += 1
        try:
            if self._is_open:
                self.drain()
            if now_ms >= self._due_ms:
                self._follow_clock(now_ms)
        except OSError:
            self.acquisition.interrupt()
        if self._barren_polls >= _BARREN_POLLS:
            self.is_flowing, self._due_ms = False, now_ms

    def drain(self) -> None:
        """The per-sample path. It allocates nothing."""
        imu = self._imu
        for _ in range(_DRAIN_ROUNDS):
            overruns = imu.overruns
            left = waiting = imu.waiting_words()
            if imu.overruns != overruns:
                self.acquisition.interrupt()
            while left:
                count = left if left < BURST_WORDS else BURST_WORDS
                left -= count
                imu.read_words(count)
                if self.acquisition.feed(imu.words, count * WORD_BYTES):
                    self._barren_polls, self.is_flowing = 0, True
            if waiting <= 2 * BURST_WORDS:
                return

    def _follow_clock(self, now_ms: int) -> None:
        before_us = self._uptime.now_us()
        stamp = self._imu.timestamp()
        self._bad_readings = 0 if self.clock.add(stamp, before_us, self._uptime.now_us()) else self._bad_readings + 1
        if self._bad_readings >= _MOST_BAD_READINGS:
            self._barren_polls = _BARREN_POLLS
        elif self._is_open:
            self._due_ms = now_ms + _STEERING_MS
            taken_us = self.acquisition.steer()
            if taken_us is not None:
                self.sample_time = self.acquisition.next_sample, taken_us
        elif self.clock.fit.count:
            self._barren_polls = 0
            if now_ms >= self._settled_ms:
                self._imu.open_fifo()
                self._is_open = True

    def _started(self) -> None:
        self._is_open, self._barren_polls, self._bad_readings = False, 0, 0
        self._due_ms = self._uptime.now_ms()
        self._settled_ms = self._due_ms + SETTLING_MS

    def _restart(self) -> None:
        self.acquisition.interrupt()
        try:
            self._imu.start()
        except (OSError, problems.Problem):
            self._due_ms = self._uptime.now_ms() + _RETRY_MS
            return
        self.restarts += 1
        self.clock.restart()
        self._started()
