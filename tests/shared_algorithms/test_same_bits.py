"""Every release gives the same log, tilts and indices from the same FIFO words, until `ALGORITHM_VERSION` rises."""

import json
import zlib

import pytest

from stancekit_core.sway import ALGORITHM_VERSION
from tests.support import golden

CHECKSUMS_BY_VERSION = {
    1: {
        "quiet": 0x9ADA86A6,
        "tiny": 0xA4E5E923,
        "square": 0x0336A64E,
        "noise": 0x96025782,
        "rails": 0x8A5AFEC9,
        "broken": 0x91EC3B4B,
    }
}


@pytest.mark.parametrize("signal", golden.SIGNALS)
def test_the_golden_streams_give_the_recorded_bits(signal):
    digest = golden.digest(signal)
    kept = {site: {**digest[site], "final": dict(digest[site]["final"])} for site in ("trunk", "leg")}
    for node in kept.values():
        del node["final"]["live_checks"]  # derived from the live tilt, which is held already
    found = json.dumps(digest | kept, sort_keys=True)
    assert zlib.crc32(found.encode()) == CHECKSUMS_BY_VERSION[ALGORITHM_VERSION][signal]
