"""A trial's acceleration at 32 Hz, small enough to keep in RAM, and the extremes of its angular velocity.

Each value is a triangular mean of 15 samples, centred on every eighth. That passes up to about 10 Hz, loses
0.3 % at 1 Hz, and has its zeros on everything that would alias into slow sway. Sums are of unsigned 16-bit
samples with weights that add up to 64, so they stay below 2²²; a whole trial's stay below 2²⁸.

Acceleration is stored in quarter counts from the first sample, as 16-bit offset binary: ±1 g, clamped.
"""

from stancekit_core.viper import const, micropython, ptr16, ptr32, zeros

ACC_UG_PER_COUNT = const(122)
GYR_UDPS_PER_COUNT = const(17_500)
TRACK_RATE_HZ = const(32)
DECIMATION = const(8)
ZERO = const(0x8000)

_AXES = const(6)
_FIRST = const(0)  # each of these is six values, one per axis
_RISING = const(6)
_PLAIN = const(12)
_FALLING = const(18)
_LOWEST = const(24)
_HIGHEST = const(30)
_SUM = const(36)
_LATEST = const(42)
_SAMPLES = const(48)


@micropython.viper
def decimate(at: int, plain: int, block: ptr16, state: ptr32, values: ptr16, count: int, stride: int) -> int:
    """Take `count` samples that lie `stride` apart. Returns how many track values there now are.

    Adding up the running sum of eight samples weights them 8, 7 ... 1: the falling half of a triangle. What
    that leaves of 8 times their plain sum is the rising half of the next. `at` and `plain` are scratch.
    """
    end = state[_SAMPLES] + count
    axis = 0
    while axis < _AXES:
        plain = state[_PLAIN + axis]
        falling = state[_FALLING + axis]
        rising = state[_RISING + axis]
        sample = state[_SAMPLES]
        at = axis
        while end - sample:
            left = DECIMATION - (sample & (DECIMATION - 1))
            if sample + left > end:
                left = end - sample
            sample += left
            while left:
                plain = block[at] + plain
                falling += plain
                at = stride + at
                left -= 1
            if sample & (DECIMATION - 1):
                break
            total = rising + falling
            rising = plain * DECIMATION - falling
            plain = falling = 0
            value = (total + 32) >> 6
            state[_LATEST + axis] = value
            if axis < 3:
                value = ((total + 8) >> 4) + ZERO - state[_FIRST + axis] * 4
                if value >> 16:
                    value = 0 if value < 0 else 0xFFFF
                values[(sample >> 3) * 3 - 3 + axis] = value
            else:
                state[_SUM + axis] = state[_SUM + axis] + value
                if state[_LOWEST + axis] > value:
                    state[_LOWEST + axis] = value
                if state[_HIGHEST + axis] < value:
                    state[_HIGHEST + axis] = value
        state[_PLAIN + axis] = plain
        state[_FALLING + axis] = falling
        state[_RISING + axis] = rising
        axis += 1
    state[_SAMPLES] = end
    return end >> 3


@micropython.viper
def project(values: ptr16, series: ptr32, at: int, end: int, x_q13: int, y_q13: int, z_q13: int) -> int:
    """Acceleration along one direction, in 1024ths of a count.

    The weights have a length of at most 1.05, so the sum stays below 2²⁹ and the result inside ±2²⁴.
    """
    while at < end:
        row = 3 * at
        total = (values[row] - ZERO) * x_q13 + (values[row + 1] - ZERO) * y_q13 + (values[row + 2] - ZERO) * z_q13
        series[at] = (total + 16) >> 5
        at += 1
    return at


class Track:
    """A gap is bridged by holding the last value, or at the start the first."""

    def __init__(self, samples: int) -> None:
        self.length = samples // DECIMATION
        self.values = zeros("H", 3 * self.length)
        self.known = self.missing_samples = 0
        self.has_begun = False
        self._state = zeros("i", _SAMPLES + 1)
        self._held = zeros("H", _AXES)

    def add_samples(self, block: ptr16, count: int) -> None:
        if not self.has_begun:
            self.has_begun = True
            for axis in range(_AXES):
                for field in (_FIRST, _LOWEST, _HIGHEST, _LATEST):
                    self._state[field + axis] = block[axis]
                self._state[_RISING + axis] = 28 * block[axis]  # the half of the triangle before the start
            self._hold(self.missing_samples)
        self.known = decimate(0, 0, block, self._state, self.values, count, _AXES)

    def add_gap(self, count: int) -> None:
        self.missing_samples += count
        if self.has_begun:
            self._hold(count)

    def first_quarter_counts(self, axis: int) -> int:
        return 4 * (self._state[_FIRST + axis] - ZERO)

    def turn_rate_squared(self) -> int:
        """In counts², no less than the square of the fastest turn about the mean, which is the bias."""
        state, total = self._state, 0
        for axis in range(3, _AXES):
            mean = state[_SUM + axis] // self.known
            total += max(state[_HIGHEST + axis] - mean, mean - state[_LOWEST + axis]) ** 2
        return total

    def _hold(self, count: int) -> None:
        for axis in range(_AXES):
            self._held[axis] = self._state[_LATEST + axis]
        self.known = decimate(0, 0, self._held, self._state, self.values, count, 0)
