"""Checks of the numbers that users give."""

import math

from stancekit.model.errors import InputError

HEIGHT_RANGE_M = (0.5, 2.6)
MASS_RANGE_KG = (5.0, 400.0)
SAME_SETTING_SHARE = 0.05  # clocks, stopwatches and tape measures differ by less


def require_range(option: str, value: float, limits: tuple[float, float], unit: str) -> None:
    """Refuse a size that no person has, which usually means another unit."""
    low, high = limits
    if not (math.isfinite(value) and low <= value <= high):
        raise InputError(f"{option} is {value:g}, outside {low:.3g} to {high:.3g}. Give it in {unit}.")


def require_seconds(option: str, seconds: float | None) -> None:
    if seconds is not None and not 0 <= seconds < math.inf:
        raise InputError(f"{option} has {seconds:g}. Give seconds from the first sample, 0 or more.")


def require_span(start_s: float | None, end_s: float | None) -> None:
    require_seconds("--start", start_s)
    require_seconds("--end", end_s)
    if end_s is not None and end_s <= (start_s or 0):
        raise InputError(f"--end ({end_s:g} s) must come after --start ({start_s or 0:g} s).")
