"""Damaged FIFO streams may cost samples, but never put one at the wrong time."""

import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stancekit_core.acquisition import Acquisition
from stancekit_core.clock import Grid, ImuClock
from stancekit_core.fifo import FifoRuns, decode_words
from stancekit_core.track import ZERO

TOTAL = 600
FIRST_TICK = 2**24 - 30_000  # the stamps wrap during the trial


def ramp_words():
    """Every axis counts 10 per slot, so a sample's value tells when it was taken."""
    for slot in range(1200):
        for sensor in (4, 1, 2) if slot % 8 == 0 else (1, 2):
            tag = sensor << 3 | slot % 4 << 1
            data = (
                struct.pack("<IH", FIRST_TICK + 96 * slot, 0) if sensor == 4 else struct.pack("<3h", *[10 * slot] * 3)
            )
            yield bytes([tag | tag.bit_count() & 1]) + data


class Collector:
    def __init__(self):
        self.rows = []

    def add_samples(self, first, block, count):
        assert first == len(self.rows)
        self.rows += list(np.reshape(block, (-1, 6))[:count].astype(float) - ZERO)

    def add_gap(self, first, count):
        assert first == len(self.rows)
        self.rows += [np.full(6, np.nan)] * count


def acquire(words):
    clock, sink = ImuClock(0), Collector()
    clock.add(FIRST_TICK, 0, 0)
    acquisition = Acquisition(TOTAL, Grid(100_000), clock, [sink])
    for at in range(0, len(words), 48):
        burst = bytearray().join(words[at : at + 48])
        acquisition.feed(burst, len(burst))
    acquisition.finish()
    return np.array(sink.rows) - (10 * (0.1 + np.arange(TOTAL) / 256) / 0.0024)[:, None]


def test_a_clean_stream_gives_every_sample_on_time():
    assert np.abs(acquire(list(ramp_words()))).max() < 1


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.sampled_from(["lose", "repeat", "tag", "swap"]), st.integers(0, 2200), st.integers(1, 70)),
        max_size=3,
    )
)
def test_damage_leaves_gaps_and_nothing_out_of_place(faults):
    words = list(ramp_words())
    for kind, at, size in faults:
        if kind == "lose":
            del words[at : at + size]
        elif kind == "repeat":
            words.insert(at, words[at])
        elif kind == "swap":
            words[at], words[at + 3] = words[at + 3], words[at]
        else:
            words[at] = bytes([words[at][0] ^ 1 << size % 8]) + words[at][1:]
    errors = acquire(words)
    assert np.nanmax(np.abs(errors)) < 1
    assert np.isnan(errors[:, 0]).sum() <= 64 * len(faults)


@pytest.mark.parametrize("place", range(18))
def test_a_group_counts_with_no_tag_but_the_right_one(place):
    group, accepted = bytearray().join(list(ramp_words())[:18]), set()
    right = group[7 * place]
    for tag in range(256):
        group[7 * place], runs = tag, FifoRuns()
        if decode_words(group, 0, len(group), runs.ring, runs.state):
            accepted.add(tag)
    stamp_tags = {tag for tag in range(32, 40) if tag.bit_count() % 2 == 0}  # their counter is not used
    assert accepted == (stamp_tags if place in (0, 17) else {right})
