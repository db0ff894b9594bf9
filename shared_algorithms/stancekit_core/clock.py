"""The chain from a sample of the shared 256 Hz grid to a position in one IMU's stream.

    grid sample -> sacrum node's µs -> this node's µs -> this IMU's ticks

The fits use Python's unbounded integers, so they cannot overflow. They run a few times a second.
"""

from stancekit_core.fifo import STAMP_MASK, TICKS_PER_SAMPLE
from stancekit_core.viper import const

RATE_HZ = 256
FRACTION_BITS = 16
_SLOPE_BITS = const(40)

_TICK_US = const(25)
_TRIM_STEP_PER_10_000 = const(15)
_LONGEST_READ_US = const(1500)
_LARGEST_SURPRISE_TICKS = const(400)
_TRIM_SPAN_US = const(50_000)  # how firmly a fit holds to the factory trim
_MEASURED_SPAN_US = const(2_000_000)  # and to a rate that was measured
_IMU_READINGS = const(32)

_SLOWEST_ROUND_US = const(15_000)
_ROUND_SPREAD_US = const(4500)  # over the quickest round seen; more means a retry, a queue or a flash stall
_ROUNDING_US = const(1000)  # receive stamps are whole milliseconds
_PRIOR_SPAN_US = const(10_000_000)  # 0.6 ms of noise against crystals that differ by 60 ppm
_FORGETTING_US = const(1)  # per exchange, so that one lucky round does not set the limit for good
_PEER_EXCHANGES = const(512)


class LineFit:
    """Least squares over about the last `memory` points.

    The slope is drawn toward `prior_slope_q40` as firmly as one point `prior_span` away would hold it,
    which keeps it sensible while the points are few.
    """

    def __init__(self, prior_slope_q40: int, prior_span: int, memory: int) -> None:
        self.slope_q40 = prior_slope_q40
        self.count = 0
        self._prior_weight = (prior_span << FRACTION_BITS) ** 2
        self._prior_pull = prior_slope_q40 * self._prior_weight
        self._memory = memory
        self._mean_x = self._mean_y = self._sum_xx = self._sum_xy = 0

    def add(self, x: int, y: int) -> None:
        if self.count < self._memory:
            self.count += 1
        else:
            self._sum_xx -= self._sum_xx // self._memory
            self._sum_xy -= self._sum_xy // self._memory
        x, y = x << FRACTION_BITS, y << FRACTION_BITS
        step_x = x - self._mean_x
        self._mean_x += step_x // self.count
        self._mean_y += (y - self._mean_y) // self.count
        self._sum_xx += step_x * (x - self._mean_x)
        self._sum_xy += step_x * (y - self._mean_y)
        self.slope_q40 = ((self._sum_xy << _SLOPE_BITS) + self._prior_pull) // (self._sum_xx + self._prior_weight)

    def y_q16(self, x: int) -> int:
        return self._mean_y + ((((x << FRACTION_BITS) - self._mean_x) * self.slope_q40) >> _SLOPE_BITS)

    def x_at(self, y_q16: int) -> int:
        return (self._mean_x + ((y_q16 - self._mean_y) << _SLOPE_BITS) // self.slope_q40) >> FRACTION_BITS


class ImuClock:
    """The IMU's timestamp counter against this node's µs, starting from the part's factory trim."""

    def __init__(self, trim: int) -> None:
        slope_q40 = ((10_000 + _TRIM_STEP_PER_10_000 * trim) << _SLOPE_BITS) // (10_000 * _TICK_US)
        self.fit = LineFit(slope_q40, _TRIM_SPAN_US, _IMU_READINGS)
        self._ticks = 0

    def restart(self) -> None:
        """The counter was reset. The oscillator is still the same, so its rate is kept."""
        self.fit = LineFit(self.fit.slope_q40, _MEASURED_SPAN_US, _IMU_READINGS)

    def rate_mhz(self) -> int:
        """The IMU's true sampling rate."""
        return (self.fit.slope_q40 * 1_000_000_000 // TICKS_PER_SAMPLE) >> _SLOPE_BITS

    def unwrap(self, stamp: int) -> int:
        """The tick count of a 24-bit stamp within 209 s of the last reading."""
        half = (STAMP_MASK + 1) // 2
        return self._ticks + ((stamp - self._ticks + half) & STAMP_MASK) - half

    def add(self, stamp: int, before_us: int, after_us: int) -> bool:
        """Use one reading of the counter, unless it was slow or cannot be true."""
        if after_us - before_us > _LONGEST_READ_US:
            return False
        ticks, read_us = self.unwrap(stamp), (before_us + after_us) // 2
        surprise = ticks - (self.fit.y_q16(read_us) >> FRACTION_BITS)
        if self.fit.count and abs(surprise) > _LARGEST_SURPRISE_TICKS:
            return False
        self._ticks = ticks
        self.fit.add(read_us, ticks)
        return True


class PeerClock:
    """The other node's µs against this node's, from two-way exchanges.

    Both directions are taken to be equally slow, so half of any lasting difference between them stays in
    the result. No exchange of time stamps can see it.
    """

    def __init__(self) -> None:
        self.fit = self._new_fit()
        self.updated_us = 0
        self._quickest_us = _SLOWEST_ROUND_US

    def _new_fit(self) -> LineFit:
        return LineFit(1 << _SLOPE_BITS, _PRIOR_SPAN_US, _PEER_EXCHANGES)

    def add(self, sent_us: int, peer_received_us: int, peer_sent_us: int, received_us: int) -> bool:
        """Use one exchange, unless it was slow."""
        round_us = (received_us - sent_us) - (peer_sent_us - peer_received_us)
        self._quickest_us += _FORGETTING_US
        limit_us = min(self._quickest_us + _ROUND_SPREAD_US, _SLOWEST_ROUND_US)
        if not -_ROUNDING_US <= round_us <= limit_us:
            return False
        if round_us < self._quickest_us - _ROUND_SPREAD_US:
            self.fit = self._new_fit()  # everything so far was slow
        self._quickest_us = min(self._quickest_us, round_us)
        self.fit.add((sent_us + received_us) // 2, (peer_received_us + peer_sent_us) // 2)
        self.updated_us = received_us
        return True

    def peer_us(self, local_us: int) -> int:
        return self.fit.y_q16(local_us) >> FRACTION_BITS

    def local_us(self, peer_us: int) -> int:
        return self.fit.x_at(peer_us << FRACTION_BITS)


class Grid:
    """When each sample of a trial is due. `start_us` is on the sacrum node's clock, which the tibia node
    reads through `sacrum_clock`."""

    def __init__(self, start_us: int, sacrum_clock: "PeerClock | None" = None) -> None:
        self._start_us = start_us
        self._sacrum_clock = sacrum_clock

    def local_us(self, sample: int) -> int:
        due_us = self._start_us + sample * 1_000_000 // RATE_HZ
        return due_us if self._sacrum_clock is None else self._sacrum_clock.local_us(due_us)
