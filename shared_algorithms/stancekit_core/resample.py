"""The anti-alias filter and resampler: a 16-tap polyphase FIR read at any position between samples.

Positions and the step are input samples in Q24; the step is below 2²⁵. Input and output are 16-bit offset
binary (count + 32768). Taps are Q13, and those of each phase add up to exactly 1. The negative ones add up to
less than a half, so a sum stays between -2²⁸ and 2²⁹ + 2²⁸. Output is clamped.
"""

from stancekit_core.viper import const, micropython, ptr16, ptr32

AXES = const(6)
TAPS = const(16)
TAP_ZERO = const(512)  # added to the stored taps, so that they are unsigned and take half the heap
LEAD_SAMPLES = const(7)  # input samples the filter needs before its position
POSITION_BITS = const(24)

# The state starts with one sum for each axis.
FIRST_INPUT = const(6)
FRACTION = const(7)
STEP = const(8)
FILLED = const(9)
STATE_SIZE = const(10)

_PHASE_SHIFT = const(18)  # 64 phases: the position is rounded to 19 µs
_RING_SAMPLES = const(64)
_HALF = const(0x1000)


@micropython.viper
def resample(
    at: int,
    value: int,
    acc_x: ptr16,
    acc_y: ptr16,
    acc_z: ptr16,
    gyr_x: ptr16,
    gyr_y: ptr16,
    gyr_z: ptr16,
    taps: ptr16,
    state: ptr32,
    block: ptr16,
    available: int,
    wanted: int,
) -> int:
    """Add samples from six rings to `block` until it holds `wanted` or the input runs out.

    Returns how many it holds. `at` and `value` are scratch.
    """
    first = state[FIRST_INPUT]
    fraction = state[FRACTION]
    filled = state[FILLED]
    while filled < wanted and first + TAPS <= available:
        at = first & (_RING_SAMPLES - 1)
        offset = ((fraction + (1 << (_PHASE_SHIFT - 1))) >> _PHASE_SHIFT) * TAPS - at  # from a sample to its tap
        ax = ay = az = gx = gy = gz = _HALF
        end = at + TAPS
        while True:  # twice, where the rings wrap
            stop = end
            if end > _RING_SAMPLES:
                stop = _RING_SAMPLES
            while stop - at:
                value = taps[offset + at] - TAP_ZERO
                ax = acc_x[at] * value + ax
                ay = acc_y[at] * value + ay
                az = acc_z[at] * value + az
                gx = gyr_x[at] * value + gx
                gy = gyr_y[at] * value + gy
                gz = gyr_z[at] * value + gz
                at += 1
            end -= at
            if not end:
                break
            at = 0
            offset += _RING_SAMPLES
        state[0] = ax
        state[1] = ay
        state[2] = az
        state[3] = gx
        state[4] = gy
        state[5] = gz
        offset = filled * AXES
        at = AXES
        while at:
            at -= 1
            value = state[at] >> 13
            if value >> 16:
                value = 0 if value & 0x8000 else 0xFFFF  # just below the range, or just above it
            block[offset + at] = value
        filled += 1
        fraction = state[STEP] + fraction
        first = (fraction >> POSITION_BITS) + first
        fraction &= (1 << POSITION_BITS) - 1
    state[FIRST_INPUT] = first
    state[FRACTION] = fraction
    state[FILLED] = filled
    return filled
