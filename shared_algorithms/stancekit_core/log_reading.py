"""Reading a log back. It is apart from the writing so that a node, which never reads one, spends no heap on it."""

import struct
from binascii import crc32

from stancekit_core.log import FRAMING_BYTES, LARGEST_PAYLOAD_BYTES, MARKER, PAYLOAD_AT
from stancekit_core.packing import BLOCK_SAMPLES
from stancekit_core.resample import AXES
from stancekit_core.viper import TYPE_CHECKING, ptr16, zeros

if TYPE_CHECKING:
    from collections.abc import Iterator


def intact_blocks(data: bytes) -> "Iterator[tuple[int, bytes]]":
    """The kind and payload of every block whose CRC holds, wherever it lies."""
    at = data.find(MARKER)
    while 0 <= at <= len(data) - FRAMING_BYTES:
        kind, size = struct.unpack_from("<BH", data, at + len(MARKER))
        crc_at = at + PAYLOAD_AT + size
        if size <= LARGEST_PAYLOAD_BYTES and data[crc_at : crc_at + 4] == struct.pack("<I", crc32(data[at:crc_at])):
            yield kind, data[at + PAYLOAD_AT : crc_at]
            at = crc_at + 3
        at = data.find(MARKER, at + 1)


def unpack_block(packed: bytes, count: int) -> ptr16:
    """The inverse of `pack_block`. Raises ValueError unless `packed` is exactly `count` samples."""
    if not 0 < count <= BLOCK_SAMPLES:
        raise ValueError("impossible sample count")
    block = zeros("H", AXES * count)
    at = 0
    for axis in range(AXES):
        if at + 3 > len(packed) or packed[at + 2] > 16:
            raise ValueError("damaged axis header")
        value, width = packed[at] | (packed[at + 1] << 8), packed[at + 2]
        end = at + 3 + (width * (count - 1) + 7) // 8
        bits = int.from_bytes(packed[at + 3 : end], "little")
        for index in range(axis, len(block), AXES):
            block[index] = value
            code = bits & ((1 << width) - 1)
            value = (value + ((code >> 1) ^ -(code & 1))) & 0xFFFF
            bits >>= width
        at = end
    if at != len(packed):
        raise ValueError("wrong length")
    return block
