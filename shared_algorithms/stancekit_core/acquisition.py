"""FIFO words in, blocks of samples on the shared grid out."""

from stancekit_core import fifo, resample
from stancekit_core.clock import FRACTION_BITS, Grid, ImuClock
from stancekit_core.coefficients import RESAMPLER_TAPS
from stancekit_core.packing import BLOCK_SAMPLES
from stancekit_core.viper import TYPE_CHECKING, const, ptr8, ptr16, zeros

if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol

    class Sink(Protocol):
        def add_samples(self, first: int, block: ptr16, count: int) -> None: ...
        def add_gap(self, first: int, count: int) -> None: ...


_STEERING_SAMPLES = const(128)  # a timing error is worked off over this span, so the output never jumps
_ONE = 1 << resample.POSITION_BITS
_SLOWEST_STEP = _ONE * 3 // 2  # IMU rates from 384 to 448 Hz
_FASTEST_STEP = _ONE * 7 // 4
_INTACT_SAMPLES = fifo.RING_SAMPLES - 16  # the rest of the ring may hold unconfirmed samples


class Acquisition:
    """Gives every sink each of the trial's `total` samples once, in order, as data or as part of a gap."""

    def __init__(self, total: int, grid: Grid, imu_clock: ImuClock, sinks: "Sequence[Sink]") -> None:
        self.total = total
        self.delivered = 0
        self._grid, self._imu_clock, self._sinks = grid, imu_clock, sinks
        self._runs = fifo.FifoRuns()
        self._state = zeros("i", resample.STATE_SIZE)
        self._block = zeros("H", resample.AXES * BLOCK_SAMPLES)
        self._run = self._run_first = -1
        self._run_ticks = 0

    @property
    def next_sample(self) -> int:
        return self.delivered + self._state[resample.FILLED]

    def feed(self, words: ptr8, size: int) -> int:
        """Take up to `BURST_WORDS` words, and return the run's length so far. Allocates only at a new run."""
        runs = self._runs
        run_state = runs.state
        confirmed = fifo.decode_words(words, 0, size, runs.ring, run_state)
        if not confirmed:
            return 0
        if run_state[fifo.RUN] != self._run:
            self._run = run_state[fifo.RUN]
            self._run_ticks = self._imu_clock.unwrap(run_state[fifo.RUN_STAMP])
            self._seek()
        ax, ay, az, gx, gy, gz = runs.axes
        while True:
            wanted = self.total - self.delivered
            if wanted > BLOCK_SAMPLES:
                wanted = BLOCK_SAMPLES
            held = resample.resample(
                0, 0, ax, ay, az, gx, gy, gz, RESAMPLER_TAPS, self._state, self._block, confirmed, wanted
            )
            if held < wanted or not held:
                return confirmed
            self._deliver()

    def interrupt(self) -> None:
        """Words were lost, or the IMU is being restarted."""
        self._runs.interrupt()

    def steer(self) -> "int | None":
        """Follow the clock fits. Returns this node's µs at which `next_sample` is being taken, if known."""
        if self._run != self._runs.state[fifo.RUN]:
            return None
        if self.next_sample == self._run_first:
            self._seek()  # nothing has come of this run yet, so it may still jump
        state = self._state
        position = (state[resample.FIRST_INPUT] + resample.LEAD_SAMPLES) * _ONE + state[resample.FRACTION]
        state[resample.STEP] = self._step_from(position)
        run_ticks_q16 = (position * fifo.TICKS_PER_SAMPLE) >> (resample.POSITION_BITS - FRACTION_BITS)
        return self._imu_clock.fit.x_at((self._run_ticks << FRACTION_BITS) + run_ticks_q16)

    def finish(self) -> None:
        """Deliver what is held, and whatever never came as a gap."""
        self._deliver()
        self._skip(self.total)

    def _position(self, sample: int) -> int:
        ticks_q16 = self._imu_clock.fit.y_q16(self._grid.local_us(sample)) - (self._run_ticks << FRACTION_BITS)
        return (ticks_q16 << (resample.POSITION_BITS - FRACTION_BITS)) // fifo.TICKS_PER_SAMPLE

    def _step_from(self, position: int) -> int:
        step = (self._position(self.next_sample + _STEERING_SAMPLES) - position) // _STEERING_SAMPLES
        return min(max(step, _SLOWEST_STEP), _FASTEST_STEP)

    def _seek(self) -> None:
        """Move to the first grid sample that this run can give."""
        oldest = max(self._runs.state[fifo.CONFIRMED] - _INTACT_SAMPLES, 0)
        earliest = (oldest + resample.LEAD_SAMPLES) * _ONE
        sample = self.next_sample
        while self._position(sample) < earliest and sample < self.total:
            sample += max((earliest - self._position(sample)) // _FASTEST_STEP, 1)
        if sample > self.next_sample:
            self._deliver()
            self._skip(sample - self.delivered)
        position = max(self._position(sample), earliest)
        self._run_first = self.next_sample
        self._state[resample.FIRST_INPUT] = position // _ONE - resample.LEAD_SAMPLES
        self._state[resample.FRACTION] = position % _ONE
        self._state[resample.STEP] = self._step_from(position)

    def _deliver(self) -> None:
        count = self._state[resample.FILLED]
        if count:
            for sink in self._sinks:
                sink.add_samples(self.delivered, self._block, count)
            self.delivered += count
            self._state[resample.FILLED] = 0

    def _skip(self, count: int) -> None:
        count = min(count, self.total - self.delivered)
        if count:
            for sink in self._sinks:
                sink.add_gap(self.delivered, count)
            self.delivered += count
