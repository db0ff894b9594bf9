"""The sliding covariance index and the Strategy Index (Baston 2014), on two 32 Hz tilt series.

Each window is centred and scaled to 11 bits and a sign by its own largest value, so tiny sway keeps the same
precision as a near-fall. Tilts stay inside ±2²⁶, and 64 products add up to at most 2²⁸. The index is Q10.
"""

from stancekit_core.viper import TYPE_CHECKING, const, micropython, ptr32, zeros

if TYPE_CHECKING:
    from typing import Any

WINDOW_SAMPLES = const(64)
THRESHOLD_Q10 = const(410)  # 0.4
LABEL_THRESHOLD_PCT = const(40)

_BIAS = const(0x20000000)
_LOW_30 = const(0x3FFFFFFF)
_SCALED_BITS = const(11)
_STILL = const(16)  # a 64th of a count: below this a window holds only rounding


@micropython.viper
def scale_window(index: int, value: int, series: ptr32, scaled: ptr32, start: int, size: int) -> int:
    """Centre and scale one window of a ring. Returns the root of its sum of squares, or 0 if it is motionless.

    `index` and `value` are scratch.
    """
    high = low = highest = 0
    lowest = _LOW_30
    at = start + WINDOW_SAMPLES
    while at > size:
        at -= size
    index = WINDOW_SAMPLES
    while index:
        index -= 1
        if not at:
            at = size
        at -= 1
        value = (series[at] + _BIAS) & _LOW_30
        scaled[index] = value
        high = (value >> 6) + high
        low = (value & 63) + low
        if highest < value:
            highest = value
        if lowest > value:
            lowest = value
    mean = high + ((low + 32) >> 6)
    reach = highest - mean
    if mean - lowest > reach:
        reach = mean - lowest - 1
    if reach < _STILL:
        return 0
    down = 0
    while reach >> _SCALED_BITS:
        reach >>= 1
        down += 1
    up = 1
    while reach * up < (1 << (_SCALED_BITS - 1)):
        up += up
    mean -= (1 << down) >> 1  # to round
    squares = 0
    index = WINDOW_SAMPLES
    while index:
        index -= 1
        value = ((scaled[index] - mean) >> down) * up
        scaled[index] = value
        squares = value * value + squares
    value = 0  # the root, found bit by bit
    index = 1 << 14
    while index:
        value |= index
        if value * value > squares:
            value ^= index
        index >>= 1
    if squares - value * value > value:
        value += 1
    return value


@micropython.viper
def sum_of_products(index: int, total: int, first: ptr32, second: ptr32) -> int:
    """`total` plus the products of the first `index` pairs."""
    while index:
        index -= 1
        total = first[index] * second[index] + total
    return ((total + _BIAS) & _LOW_30) - _BIAS


class StrategyTally:
    """Counts 2 s windows, one starting every 0.1 s, as the two series grow. Allocates nothing to do so.

    A window's covariance index is Pearson's r of the two tilts: in phase from 0.4 up, counter phase from -0.4 down.
    The Strategy Index is (in_phase - counter_phase) / windows. Unlike on the host, the series are at 32 Hz, so a
    window starts on the sample nearest to each 0.1 s.

    Value n of a series is at n modulo its length, so a ring of recent values will do.
    """

    def __init__(self, trunk: ptr32, leg: ptr32) -> None:
        self.windows = self.in_phase = self.counter_phase = self.skipped = 0
        self.latest_q10: int | None = None  # None after a window that could not be computed
        self._trunk, self._leg = trunk, leg
        self._trunk_window = zeros("i", WINDOW_SAMPLES)
        self._leg_window = zeros("i", WINDOW_SAMPLES)

    def advance(self, known_from: int, known_until: int) -> None:
        """Count each new window that ends by `known_until`, skipping those that start before `known_from`."""
        while True:
            start = (32 * (self.windows + self.skipped) + 5) // 10
            if start + WINDOW_SAMPLES > known_until:
                return
            if start < known_from:
                self.skipped += 1
                self.latest_q10 = None
                continue
            self.latest_q10 = index = self._index_q10(start)
            self.windows += 1
            if index >= THRESHOLD_Q10:
                self.in_phase += 1
            elif index <= -THRESHOLD_Q10:
                self.counter_phase += 1

    def _index_q10(self, start: int) -> int:
        size = len(self._trunk)
        roots = scale_window(0, 0, self._trunk, self._trunk_window, start % size, size)
        size = len(self._leg)
        roots = (scale_window(0, 0, self._leg, self._leg_window, start % size, size) * roots + 512) >> 10
        if not roots:
            return 0
        return sum_of_products(WINDOW_SAMPLES, roots >> 1, self._trunk_window, self._leg_window) // roots

    def counts(self) -> "dict[str, Any]":
        return {
            "windows": self.windows,
            "in_phase": self.in_phase,
            "counter_phase": self.counter_phase,
            "skipped": self.skipped,
        }


def window_label(index_q10: "int | None") -> "str | None":
    """The class of one window's covariance index."""
    if index_q10 is None:
        return None
    if abs(index_q10) < THRESHOLD_Q10:
        return "mixed"
    return "ankle" if index_q10 > 0 else "hip"


def strategy_label(windows: int, in_phase: int, counter_phase: int) -> str:
    """The class of a Strategy Index of (in_phase - counter_phase) / windows."""
    if 100 * abs(in_phase - counter_phase) <= LABEL_THRESHOLD_PCT * windows:
        return "mixed"
    return "ankle" if in_phase > counter_phase else "hip"
