"""Fourth-order Butterworth low-pass filters for the 32 Hz track.

Each is two trapezoidal state-variable sections. That form has the bilinear Butterworth response, and its
gain at rest is exactly 1 however its Q14 coefficients are rounded. Input stays inside ±2²⁴ and no state
exceeds 8 times that. A product is taken in two halves of at most 14 bits each, so none passes 2²⁹.
"""

from array import array

from stancekit_core.viper import const, micropython, ptr32

PAD_SAMPLES = const(320)  # five cycles of 0.5 Hz

_SECTION_SIZE = const(5)  # three coefficients, then the band-pass and low-pass states
_BIAS = const(0x20000000)
_LOW_30 = const(0x3FFFFFFF)
_LOW_14 = const(0x3FFF)
_HALF = const(0x2000)


@micropython.viper
def run_lowpass(state: ptr32, series: ptr32, at: int, end: int, direction: int, store: int) -> int:
    """Filter from `at` up to but not including `end`, in place if `store` is set."""
    while at != end:
        value = ((series[at] + _BIAS) & _LOW_30) - _BIAS
        section = 0
        while section < 2 * _SECTION_SIZE:
            band_state = ((state[section + 3] + _BIAS) & _LOW_30) - _BIAS
            low_state = ((state[section + 4] + _BIAS) & _LOW_30) - _BIAS
            keep = state[section]
            admit = state[section + 1]
            gain = state[section + 2]
            value -= low_state
            band = (band_state >> 14) * keep + (value >> 14) * admit
            band += ((band_state & _LOW_14) * keep + (value & _LOW_14) * admit + _HALF) >> 14
            value = low_state + (band >> 14) * gain + (((band & _LOW_14) * gain + _HALF) >> 14)
            state[section + 3] = band + band - band_state
            state[section + 4] = value + value - low_state
            section += _SECTION_SIZE
        if store:
            series[at] = value
        at += direction
    return at


def settled_lowpass(sections: "tuple[tuple[int, int, int], ...]", value: int) -> ptr32:
    """The state of a filter that has seen nothing but `value`."""
    state = array("i")
    for coefficients in sections:
        state.extend(array("i", coefficients))
        state.extend(array("i", (0, value)))
    return state


def zero_phase_lowpass(sections: "tuple[tuple[int, int, int], ...]", series: ptr32, count: int) -> None:
    """Filter `count` values both ways, mirrored at their ends. `series` needs `PAD_SAMPLES` more room."""
    pad = min(PAD_SAMPLES, count - 1)
    for offset in range(pad):
        series[count + offset] = series[count - 2 - offset]
    state = settled_lowpass(sections, series[pad])
    run_lowpass(state, series, pad, 0, -1, 0)
    run_lowpass(state, series, 0, count + pad, 1, 1)
    run_lowpass(settled_lowpass(sections, series[count + pad - 1]), series, count + pad - 1, -1, -1, 1)
