"""The user's `--rate` beside the rate that a file states or shows."""

from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity

RATE_TOLERANCE = 0.01
_POSSIBLE_HZ = (1e-3, 1e7)


def is_rate(rate_hz: float) -> bool:
    return _POSSIBLE_HZ[0] < rate_hz < _POSSIBLE_HZ[1]


def require_rate(rate_hz: float | None) -> None:
    if rate_hz is not None and not is_rate(rate_hz):
        raise InputError(f"--rate is {rate_hz:g}. Give the number of samples per second, such as 100.")


def rates_agree(own_hz: float, rate_hz: float) -> bool:
    return abs(own_hz / rate_hz - 1) <= RATE_TOLERANCE


def overruled(name: str, own_hz: float | None, rate_hz: float) -> list[Finding]:
    """The warning that is due if the file has a rate of its own, and `rate_hz` goes against it."""
    if own_hz is None or rates_agree(own_hz, rate_hz):
        return []
    observation = f"The times in {name} give {own_hz:.4g} Hz, but --rate {rate_hz:g} was used."
    return [Finding(Severity.WARNING, "rate_overruled", observation, "Leave out --rate unless the file is wrong.")]


def timed_by_rate(rate_hz: float) -> Finding:
    observation = f"Rows were timed by the sampling rate ({rate_hz:g} Hz), so lost samples cannot be seen."
    return Finding(Severity.WARNING, "no_timestamps", observation, "Export timestamps if you can.")


def uneven_counter(column: str, rate_hz: float) -> Finding:
    observation = (
        f"Column {column} rises in uneven steps, as a count of packets does. Rows were timed by the sampling rate "
        f"({rate_hz:g} Hz), so a few lost samples cannot be seen."
    )
    return Finding(Severity.WARNING, "no_timestamps", observation, "Export timestamps if you can.")
