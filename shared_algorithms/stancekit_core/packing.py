"""Lossless packing of a block of 16-bit samples.

Each axis in turn: its first value (2 bytes), a width from 0 to 16 (1 byte), then the difference of each
later value from the one before, modulo 2¹⁶ and zigzag-coded, at that width, lowest bit first, padded to a
whole byte. The bit buffer never holds more than 23 bits.
"""

from stancekit_core.viper import const, micropython, ptr8, ptr16

BLOCK_SAMPLES = const(128)
_AXES = const(6)
LARGEST_PACKED_BYTES = const(_AXES * (1 + 2 * BLOCK_SAMPLES))


@micropython.viper
def pack_axes(index: int, bits: int, block: ptr16, codes: ptr16, packed: ptr8, at: int, count: int) -> int:
    """The kernel of `pack_block`. `index` and `bits` are scratch."""
    axis = 0
    while axis < _AXES:
        used_bits = 0
        index = count - 1
        later = block[index * _AXES + axis]
        while index:
            index -= 1
            bits = later
            later = block[index * _AXES + axis]
            bits = ((bits - later) & 0xFFFF) << 1
            if bits >> 16:  # a fall
                bits ^= 0x1FFFF
            codes[index] = bits
            used_bits |= bits
        width = 0
        while used_bits >> width:
            width += 1
        packed[at] = later & 0xFF
        packed[at + 1] = later >> 8
        packed[at + 2] = width
        at += 3
        bits = held = 0
        end = count - 1
        while end - index:
            bits = codes[index] << held | bits
            held += width
            while held >> 3:
                packed[at] = bits & 0xFF
                at += 1
                bits >>= 8
                held -= 8
            index += 1
        if held:
            packed[at] = bits
            at += 1
        axis += 1
    return at


def pack_block(block: ptr16, codes: ptr16, packed: ptr8, at: int, count: int) -> int:
    """Write `count` samples, at least one, into `packed` from `at`, and return where they end. `codes` is scratch."""
    return pack_axes(0, 0, block, codes, packed, at, count)
