"""Counts and lists as they read in a message."""

from collections.abc import Iterable


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def some(names: Iterable[object], most: int = 6) -> str:
    """A list for a message, cut short."""
    shown = [str(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")
