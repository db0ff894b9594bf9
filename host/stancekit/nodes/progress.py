"""How a long transfer shows its progress."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TypeAlias

Advance: TypeAlias = Callable[[int], object]
Progress: TypeAlias = Callable[[str, int], AbstractContextManager[Advance]]
"""Takes a title and the bytes to move, and gives a function to call with each piece's size."""


def no_progress(title: str, total_bytes: int) -> AbstractContextManager[Advance]:
    return nullcontext(lambda size: None)
