"""The anti-alias filter and resampler: a 16-tap polyphase FIR read at any position between samples.

Positions and the step are input samples in Q24; the step is below 2²⁵. Taps are Q13, and those of each
phase add up to exactly 1. Their magnitudes add up to less than 2, so with 16-bit samples a sum stays between
-2²⁸ and 3 × 2²⁸. Input and output are offset binary (count + 32768), clamped to 16 bits.
"""

from stancekit_core.viper import const, micropython, ptr16, ptr32

AXES = const(6)
TAPS = const(16)
LEAD_SAMPLES = const(7)  # input samples the filter needs before its position
POSITION_BITS = const(24)
TAP_BIAS = const(1000)  # added to each stored tap, so that the table can be 16-bit

FIRST_INPUT = const(0)
FRACTION = const(1)
STEP = const(2)
FILLED = const(3)
STATE_SIZE = const(4)

_PHASE_SHIFT = const(18)  # 64 phases: the position is rounded to 19 µs
_RING_MASK = const(63)
_START = const(0x10001000)  # 2²⁸ keeps the sum positive; 2¹² rounds it
_LOW_30 = const(0x3FFFFFFF)


@micropython.viper
def resample(ring: ptr16, taps: ptr16, state: ptr32, block: ptr16, available: int, wanted: int) -> int:
    """Add samples to `block` until it holds `wanted` or the input runs out. Returns how many it holds."""
    first = state[FIRST_INPUT]
    fraction = state[FRACTION]
    filled = state[FILLED]
    while filled < wanted and first + TAPS <= available:
        at = ((fraction + (1 << (_PHASE_SHIFT - 1))) >> _PHASE_SHIFT) * TAPS
        w0 = taps[at] - TAP_BIAS
        w1 = taps[at + 1] - TAP_BIAS
        w2 = taps[at + 2] - TAP_BIAS
        w3 = taps[at + 3] - TAP_BIAS
        w4 = taps[at + 4] - TAP_BIAS
        w5 = taps[at + 5] - TAP_BIAS
        w6 = taps[at + 6] - TAP_BIAS
        w7 = taps[at + 7] - TAP_BIAS
        w8 = taps[at + 8] - TAP_BIAS
        w9 = taps[at + 9] - TAP_BIAS
        w10 = taps[at + 10] - TAP_BIAS
        w11 = taps[at + 11] - TAP_BIAS
        w12 = taps[at + 12] - TAP_BIAS
        w13 = taps[at + 13] - TAP_BIAS
        w14 = taps[at + 14] - TAP_BIAS
        w15 = taps[at + 15] - TAP_BIAS
        at = (first & _RING_MASK) * AXES
        to = filled * AXES
        end = to + AXES
        while to < end:
            # Written out, because a loop over the taps takes nearly twice the instructions.
            value = (
                ring[at] * w0
                + ring[at + 6] * w1
                + ring[at + 12] * w2
                + ring[at + 18] * w3
                + ring[at + 24] * w4
                + ring[at + 30] * w5
                + ring[at + 36] * w6
                + ring[at + 42] * w7
                + ring[at + 48] * w8
                + ring[at + 54] * w9
                + ring[at + 60] * w10
                + ring[at + 66] * w11
                + ring[at + 72] * w12
                + ring[at + 78] * w13
                + ring[at + 84] * w14
                + ring[at + 90] * w15
            )
            value = (((value + _START) & _LOW_30) >> 13) - 0x8000
            if value >> 16:
                value = ((value >> 17) ^ 0xFFFF) & 0xFFFF  # 0 below the range, 65535 above it
            block[to] = value
            at += 1
            to += 1
        filled += 1
        fraction += state[STEP]
        first += fraction >> POSITION_BITS
        fraction &= (1 << POSITION_BITS) - 1
    state[FIRST_INPUT] = first
    state[FRACTION] = fraction
    state[FILLED] = filled
    return filled
