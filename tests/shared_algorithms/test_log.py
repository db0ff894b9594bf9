import struct
import zlib
from array import array

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from stancekit_core import log
from stancekit_core.log_reading import intact_blocks, unpack_block


def written(writer):
    return bytes(writer.take(writer.waiting_bytes))


def test_a_block_is_laid_out_as_documented():
    writer = log.LogWriter()
    writer.add_samples(7, array("H", [100, 0, 0, 0, 0, 0, 101, 0, 0, 0, 0, 0, 99, 0, 0, 0, 0, 0]), 3)
    payload = struct.pack("<IH", 7, 3) + bytes([100, 0, 2, 0b11_10]) + bytes(15)  # +1 is coded 2, -2 is coded 3
    block = b"\xb5\x6bS" + struct.pack("<H", len(payload)) + payload
    assert written(writer) == b"SKRLOG\n\x01" + block + struct.pack("<I", zlib.crc32(block))


@settings(max_examples=60)
@given(st.integers(0, 2**31), st.integers(1, 128), st.integers(0, 16))
def test_packing_is_lossless_at_every_width(seed, count, bits):
    block = array("H", (np.random.default_rng(seed).integers(0, 2**bits, 6 * count) - 3) % 65536)
    writer = log.LogWriter()
    writer.add_samples(0, block, count)
    [(_, payload)] = intact_blocks(written(writer))
    assert unpack_block(payload[6:], count) == block


def test_a_slow_reader_gets_whole_blocks_and_the_dropped_ones_are_counted():
    writer, content = log.LogWriter(), b""
    for number in range(40):
        writer.add(log.GAP, bytes([number]) * 900)
        content += writer.take(500)
    blocks = list(intact_blocks(content + written(writer)))
    assert 0 < writer.dropped_blocks == 40 - len(blocks)
    assert all(payload == payload[:1] * 900 for _, payload in blocks)
