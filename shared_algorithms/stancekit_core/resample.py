"""The anti-alias filter and resampler: a 16-tap polyphase FIR read at any position between samples.

Positions and the step are input samples in Q24; the step is below 2²⁵. Taps are Q13, and those of each
phase add up to exactly 1. Their magnitudes add up to less than 2, so with 16-bit samples a sum stays inside
±2²⁹. Output is offset binary (count + 32768), clamped to 16 bits.
"""

from stancekit_core.viper import const, micropython, ptr16, ptr32

AXES = const(6)
TAPS = const(16)
LEAD_SAMPLES = const(7)  # input samples the filter needs before its position
POSITION_BITS = const(24)

FIRST_INPUT = const(0)
FRACTION = const(1)
STEP = const(2)
FILLED = const(3)
_SUMS = const(4)
STATE_SIZE = const(10)

_PHASE_SHIFT = const(18)  # 64 phases: the position is rounded to 19 µs
_RING_MASK = const(511)
_START = const(0x20001000)  # 2²⁹ keeps the sum positive; 2¹² rounds it
_LOW_30 = const(0x3FFFFFFF)


@micropython.viper
def resample(ring: ptr32, taps: ptr32, state: ptr32, block: ptr16, available: int, wanted: int) -> int:
    """Add samples to `block` until it holds `wanted` or the input runs out. Returns how many it holds."""
    first = state[FIRST_INPUT]
    fraction = state[FRACTION]
    filled = state[FILLED]
    while filled < wanted and first + TAPS <= available:
        tap = ((fraction + (1 << (_PHASE_SHIFT - 1))) >> _PHASE_SHIFT) * TAPS
        end = tap + TAPS
        at = (first << 3) & _RING_MASK
        acc_x = acc_y = acc_z = gyr_x = gyr_y = gyr_z = _START
        while tap < end:
            weight = taps[tap]
            acc_x += weight * ring[at]
            acc_y += weight * ring[at + 1]
            acc_z += weight * ring[at + 2]
            gyr_x += weight * ring[at + 3]
            gyr_y += weight * ring[at + 4]
            gyr_z += weight * ring[at + 5]
            at = (at + 8) & _RING_MASK
            tap += 1
        state[_SUMS] = acc_x
        state[_SUMS + 1] = acc_y
        state[_SUMS + 2] = acc_z
        state[_SUMS + 3] = gyr_x
        state[_SUMS + 4] = gyr_y
        state[_SUMS + 5] = gyr_z
        at = filled * AXES - _SUMS
        slot = _SUMS
        while slot < STATE_SIZE:
            value = ((state[slot] & _LOW_30) >> 13) - 0x8000
            if value >> 16:
                value = ((value >> 17) ^ 0xFFFF) & 0xFFFF  # 0 below the range, 65535 above it
            block[at + slot] = value
            slot += 1
        filled += 1
        fraction += state[STEP]
        first += fraction >> POSITION_BITS
        fraction &= (1 << POSITION_BITS) - 1
    state[FIRST_INPUT] = first
    state[FRACTION] = fraction
    state[FILLED] = filled
    return filled
