"""From LSM6DSOX FIFO words to runs of evenly spaced samples.

The FIFO holds a timestamp word, then eight slots of one gyroscope and one accelerometer word. Those eight
samples count only once the next timestamp arrives exactly eight slots later, with every tag between in
order. Anything else ends the run, and the next run is placed by its own timestamp. So an overrun, an
aborted read or a damaged tag costs samples but cannot shift time.

Samples are signed 16-bit counts. Timestamps are cut to 24 bits (419 s).
"""

from stancekit_core.viper import const, micropython, ptr8, ptr16, ptr32, zeros

WORD_BYTES = const(7)
TICKS_PER_SAMPLE = const(96)
STAMP_MASK = const(0xFFFFFF)
RING_SAMPLES = const(64)
BURST_WORDS = const(48)  # 24 new samples, 8 unconfirmed ones and the resampler's 16 fit in the ring

_LAP = const(6 * RING_SAMPLES)
_RING_VALUES = const(_LAP + 6 * 16)
_GYRO_TAG = const(1)
_ACC_TAG = const(2)
_STAMP_TAG = const(4)
_GROUP_SAMPLES = const(8)
_GROUP_WORDS = const(16)
_GROUP_TICKS = const(768)
_SLACK_TICKS = const(24)
_BROKEN = const(17)

CONFIRMED = const(0)  # samples in this run
RUN = const(1)
RUN_STAMP = const(2)
_STAMP = const(3)
_WORDS_SEEN = const(4)
_FIRST_COUNTER = const(5)
_LAST_SENSOR = const(6)


@micropython.viper
def decode_words(words: ptr8, ring: ptr16, size: int, state: ptr32) -> int:
    confirmed = state[CONFIRMED]
    seen = state[_WORDS_SEEN]
    at = 0
    while at < size:
        tag = words[at]
        sensor = tag >> 3
        if (0x6996 >> ((tag ^ (tag >> 4)) & 15)) & 1:  # odd parity
            seen = _BROKEN
        elif sensor == _STAMP_TAG:
            stamp = words[at + 1] | (words[at + 2] << 8) | (words[at + 3] << 16)
            late = (stamp - state[_STAMP] - _GROUP_TICKS + _SLACK_TICKS) & STAMP_MASK
            if seen == _GROUP_WORDS and late <= 2 * _SLACK_TICKS:
                confirmed += _GROUP_SAMPLES
            else:
                confirmed = 0
                state[RUN] += 1
                state[RUN_STAMP] = stamp
            state[_STAMP] = stamp
            seen = 0
        elif seen < _GROUP_WORDS and sensor >= _GYRO_TAG and sensor <= _ACC_TAG:
            counter = ((tag >> 1) - (seen >> 1)) & 3
            if seen == 0:
                state[_FIRST_COUNTER] = counter
            if counter != state[_FIRST_COUNTER] or ((seen & 1) == 1 and sensor == state[_LAST_SENSOR]):
                seen = _BROKEN
            else:
                to = (((seen >> 1) + confirmed) & (RING_SAMPLES - 1)) * 6 + (_ACC_TAG - sensor) * 3
                ring[to] = words[at + 1] | (words[at + 2] << 8) ^ 0x8000
                ring[to + 1] = words[at + 3] | (words[at + 4] << 8) ^ 0x8000
                ring[to + 2] = words[at + 5] | (words[at + 6] << 8) ^ 0x8000
                if to < _RING_VALUES - _LAP:
                    ring[to + _LAP] = ring[to]
                    ring[to + (_LAP + 1)] = ring[to + 1]
                    ring[to + (_LAP + 2)] = ring[to + 2]
                state[_LAST_SENSOR] = sensor
                seen += 1
        else:
            seen = _BROKEN
        at += WORD_BYTES
    state[CONFIRMED] = confirmed
    state[_WORDS_SEEN] = seen
    return confirmed


class FifoRuns:
    """The decoder's memory. Sample n of the run is at `ring[6 * (n % 64)]`: acc x, y, z, gyro x, y, z, plus 32768.

    The ring's first 16 samples are repeated after its end, so that the resampler never has to wrap.
    """

    def __init__(self) -> None:
        self.ring = zeros("H", _RING_VALUES)
        self.state = zeros("i", 7)
        self.interrupt()

    def interrupt(self) -> None:
        """End the run: what follows does not continue what came before."""
        self.state[CONFIRMED] = 0
        self.state[RUN] += 1
        self.state[_WORDS_SEEN] = _BROKEN
