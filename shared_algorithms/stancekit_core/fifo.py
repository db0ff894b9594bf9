"""From LSM6DSOX FIFO words to runs of evenly spaced samples.

The FIFO holds a timestamp word, then eight slots of one gyroscope and one accelerometer word. Those eight
samples count only once the next timestamp arrives exactly eight slots later, with every tag between in
order. Anything else ends the run, and the next run is placed by its own timestamp. So an overrun, an
aborted read or a damaged tag costs samples but cannot shift time.

Samples come out as 16-bit offset binary (count + 32768). Timestamps are cut to 24 bits (419 s).
"""

from stancekit_core.viper import const, micropython, ptr8, ptr16, ptr32, zeros

WORD_BYTES = const(7)
TICKS_PER_SAMPLE = const(96)
STAMP_MASK = const(0xFFFFFF)
RING_SAMPLES = const(64)
BURST_WORDS = const(48)  # 24 new samples, 8 unconfirmed ones and the resampler's 16 fit in the ring

# A tag is a sensor (5 bits), a slot counter (2 bits) and a bit that makes its parity even.
_SAMPLE_TAGS = const(0x969600)  # bit n is set if n is a tag of sensor 1 (gyroscope) or 2 (accelerometer)
_STAMP_TAGS = const(0x96)  # the same for 32 + n and sensor 4
_GYRO_BIT = const(8)
_OTHER_SENSOR = const(0x18)
_GROUP_SAMPLES = const(8)
_GROUP_WORDS = const(16)
_GROUP_TICKS = const(768)
_SLACK_TICKS = const(24)
_BROKEN = const(18)  # even, so that it never waits for a slot's second word

CONFIRMED = const(0)  # samples in this run
RUN = const(1)
RUN_STAMP = const(2)
_STAMP = const(3)
_WORDS_SEEN = const(4)
_LAST_TAG = const(5)
_LAST_PLACE = const(6)


@micropython.viper
def decode_words(words: ptr8, at: int, end: int, ring: ptr16, state: ptr32) -> int:
    """Take the words from byte `at` up to byte `end`. Returns the run's length so far."""
    confirmed = state[CONFIRMED]
    seen = state[_WORDS_SEEN]
    last_tag = state[_LAST_TAG]
    to = state[_LAST_PLACE]
    while at < end:
        tag = words[at]
        if tag >> 5:
            if tag < 40 and (_STAMP_TAGS >> (tag & 7)) & 1:
                stamp = words[at + 1] | (words[at + 2] << 8) | (words[at + 3] << 16)
                late = (stamp - state[_STAMP] - (_GROUP_TICKS - _SLACK_TICKS)) & STAMP_MASK
                if seen == _GROUP_WORDS and late <= 2 * _SLACK_TICKS:
                    confirmed += _GROUP_SAMPLES
                else:
                    confirmed = 0
                    state[RUN] += 1
                    state[RUN_STAMP] = stamp
                state[_STAMP] = stamp
                seen = 0
            else:
                seen = _BROKEN
        else:
            if seen & 1:  # a slot's second word
                wrong = tag ^ _OTHER_SENSOR ^ last_tag
                to ^= RING_SAMPLES
            else:
                wrong = (_SAMPLE_TAGS >> tag) & 1 ^ 1
                if seen:  # the counter must have risen by one, and the group must have room
                    wrong = (((last_tag | 1) + 2) ^ tag) & 6 | wrong | seen & _GROUP_WORDS
                to = ((seen >> 1) + confirmed) & (RING_SAMPLES - 1)
                if tag & _GYRO_BIT:
                    to += RING_SAMPLES
            if wrong:
                seen = _BROKEN
            else:
                ring[to] = (words[at + 2] << 8 | words[at + 1]) ^ 0x8000
                ring[to + 2 * RING_SAMPLES] = (words[at + 4] << 8 | words[at + 3]) ^ 0x8000
                ring[to + 4 * RING_SAMPLES] = (words[at + 6] << 8 | words[at + 5]) ^ 0x8000
                last_tag = tag
                seen += 1
        at += WORD_BYTES
    state[CONFIRMED] = confirmed
    state[_WORDS_SEEN] = seen
    state[_LAST_TAG] = last_tag
    state[_LAST_PLACE] = to
    return confirmed


class FifoRuns:
    """The decoder's memory. `axes` are acc x, y, z and gyro x, y, z, each with the run's sample n at n % 64."""

    def __init__(self) -> None:
        self.ring = zeros("H", 6 * RING_SAMPLES)
        view = memoryview(self.ring)  # the two sensors' axes alternate in it
        self.axes = [view[row * RING_SAMPLES : (row + 1) * RING_SAMPLES] for row in (0, 2, 4, 1, 3, 5)]
        self.state = zeros("i", _LAST_PLACE + 1)
        self.interrupt()

    def interrupt(self) -> None:
        """End the run: what follows does not continue what came before."""
        self.state[CONFIRMED] = 0
        self.state[RUN] += 1
        self.state[_WORDS_SEEN] = _BROKEN
