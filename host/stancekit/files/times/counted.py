"""What the numbers in a time column mean: where they wrap, and how long one of their units lasts."""

import numpy as np

from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import require_unit, to_si
from stancekit.files.times.find_column import Timing
from stancekit.files.times.stated_rate import overruled
from stancekit.files.times.written import DAY_S
from stancekit.model.arrays import Array, Mask
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import mean_rate_hz

USUAL_RATES_HZ = (15.0, 2300.0)  # under a thousandfold, so only one unit of time can fit
MAX_WRAP_STEPS = 32  # samples that may be lost where a counter wraps
UNIT_TOLERANCE = 0.05  # between a known rate and the one that a unit of time gives
MAX_STEP_S = 0.25  # a smaller step in a column without a unit is in seconds
MIN_UNIX_TIME_MS = 1e11
_SHUFFLED_SHARE = 0.2
_JUMP_STEPS = 4
_UNITS_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_CLOCK_PERIODS_S = (3600.0, DAY_S / 2, DAY_S)
_BINARY_PERIODS = 2.0 ** np.arange(7, 49)
_USUAL_PERIODS = 2.0 ** np.array([7, 8, 16, 24, 31, 32, 40, 48])
_DECIMAL_PERIODS = 10.0 ** np.arange(2, 15)


def unwrapped(ticks: Array, *, is_clock: bool) -> tuple[Array, float | None]:
    """Carry on a binary counter past its top, or a clock past the hour or midnight. Also gives that period."""
    steps = np.diff(ticks)
    falls = steps < 0
    if not falls.any() or not (steps > 0).any() or not (is_clock or _are_whole(ticks)):
        return ticks, None
    step = np.median(steps[steps > 0])
    if not is_clock and np.isin(step - steps[falls], _DECIMAL_PERIODS).all():
        return ticks, None  # a restart at 1000 is not a wrap at 1024 with 24 samples lost
    is_back_at_start = (np.abs(ticks[1:][falls] - ticks[0]) < step).all()
    for period in _CLOCK_PERIODS_S if is_clock else _BINARY_PERIODS:
        across = steps[falls] + period
        # A restart after 16 s is not a wrap at 16,384 ms with ten samples lost.
        if is_clock or period in _USUAL_PERIODS:
            least, most = 0.0, (MAX_WRAP_STEPS if is_clock or not is_back_at_start else 1.5) * step
        else:
            least, most = 0.9 * step, 1.1 * step
        if np.ptp(ticks) < period and ((across > least) & (across <= min(most, period / 4))).all():
            return ticks + period * np.append(0, np.cumsum(falls)), float(period)
    return ticks, None


def in_order(ticks: Array) -> Mask:
    """Mark those that are later than all before them."""
    return np.append(True, ticks[1:] > np.maximum.accumulate(ticks)[:-1])


def is_shuffled(ticks: Array) -> bool:
    steps = np.diff(ticks)
    return bool((steps < 0).sum() > max(_SHUFFLED_SHARE * np.count_nonzero(steps), 2))


def row_step(ticks: Array) -> float:
    """The mean step from row to row, of times that may repeat, restart or be out of order. They are not all alike."""
    steps = np.diff(np.sort(ticks) if is_shuffled(ticks) else ticks)
    rises, ties = steps[steps > 0], int((steps == 0).sum())
    if ties > len(rises) > 1:  # leaving out the first and last stamps, which hold only some of their rows
        rows = np.diff(np.flatnonzero(steps))
        return float(np.median(rises) / rows[rows >= 0.6 * np.median(rows)].mean())
    usual = float(np.percentile(np.abs(steps[steps != 0]), 90, method="lower"))
    mean = float(steps[(steps >= -2 * usual) & (steps <= 10 * usual)].mean())
    return mean if mean > 0 else usual


def packet_times_s(counts: Array, rate_hz: float) -> Array:
    """Times for a counter that also counts other things, so that only a long jump in it means lost rows."""
    steps = np.diff(counts)
    if not steps.any():
        return np.arange(len(counts)) / rate_hz
    is_jump = steps > _JUMP_STEPS * np.percentile(steps[steps > 0], 90, method="lower")
    rows = np.where(is_jump, np.round((steps - np.median(steps[steps > 0])) / steps[~is_jump].mean()) + 1, 1)
    return np.asarray(np.append(0, np.cumsum(rows)) / rate_hz)


def is_decimal_counter(ticks: Array) -> bool:
    """Whether it only ever falls from 99, 999 and so on to 0."""
    steps = np.diff(ticks)
    return bool((steps < 0).any() and np.isin(1 - steps[steps < 0], _DECIMAL_PERIODS).all())


def tick_length_s(table: Table, timing: Timing, ticks: Array, rate_hz: float | None) -> tuple[float, list[Finding]]:
    """The seconds in one unit of the column: stated, or else the one that gives a usual or the known rate."""
    name = table.names[timing.column or 0]
    if timing.tick_s:
        return timing.tick_s, []
    if timing.unit and not timing.is_counter and (rate_hz is None or to_si("time", timing.unit)):
        return require_unit("time", timing.unit, f"{table.place}, column {name}"), []
    rising = np.unique(ticks)
    if len(rising) < 2:
        return 1.0, []  # the caller reports that the time does not rise
    known_hz = rate_hz or timing.rate_hz
    if timing.is_counter:
        if known_hz is None:
            raise InputError(
                f"{table.place}: column {name} counts samples, and the file does not state their rate. Give --rate."
            )
        return 1 / (known_hz * float(np.diff(rising).min())), overruled(table.path.name, timing.rate_hz, known_hz)

    step = 1 / mean_rate_hz(ticks) if (np.diff(ticks) > 0).all() else row_step(ticks)
    if _is_usual(step * DAY_S):  # a spreadsheet's dates, saved as numbers
        return DAY_S, [_inferred(table, name, "days", step * DAY_S)]
    may_count = abs(step - 1) < UNIT_TOLERANCE and _are_whole(rising) and ticks[0] < MIN_UNIX_TIME_MS
    unit = next((unit for unit, unit_s in _UNITS_S.items() if _is_usual(step * unit_s) and not may_count), None)
    if known_hz is not None and (tick_s := _tick_for_rate_s(rising, step, known_hz)):
        is_doubted = rate_hz and unit and tick_s not in _UNITS_S.values()
        return tick_s, [_against_unit(table, name, unit, step, known_hz)] if unit and is_doubted else []
    if step < MAX_STEP_S:
        return 1.0, []
    if unit:
        return _UNITS_S[unit], [_inferred(table, name, unit, step * _UNITS_S[unit])]
    if rate_hz is None:
        raise InputError(
            f"{table.place}: column {name} rises by {step:.4g} a row and states no unit. Give --rate, or name "
            "it time_s, time_ms, time_us or time_ns."
        )
    return 1.0, []


def _tick_for_rate_s(rising: Array, step: float, rate_hz: float) -> float | None:
    for unit_s in _UNITS_S.values():
        if abs(1 / (step * unit_s) / rate_hz - 1) < UNIT_TOLERANCE:
            return unit_s
    is_timer = step >= 1 and _are_whole(rising)
    return 1 / (rate_hz * step) if is_timer else None


def _are_whole(ticks: Array) -> bool:
    return bool((ticks == ticks.round()).all())


def _is_usual(step_s: float) -> bool:
    return USUAL_RATES_HZ[0] <= 1 / step_s <= USUAL_RATES_HZ[1]


def _inferred(table: Table, name: str, unit: str, step_s: float) -> Finding:
    observation = f"Column {name} of {table.path.name} states no unit. It was read as {unit}: {1 / step_s:.4g} Hz."
    return Finding(Severity.INFO, "time_unit_inferred", observation, "If that is wrong, give --rate.")


def _against_unit(table: Table, name: str, unit: str, step: float, rate_hz: float) -> Finding:
    observation = (
        f"Column {name} of {table.path.name} states no unit. As {unit} it gives {1 / (step * _UNITS_S[unit]):.4g} Hz, "
        f"but --rate {rate_hz:g} was used."
    )
    return Finding(Severity.WARNING, "rate_overruled", observation, f"Leave out --rate if the column is in {unit}.")
