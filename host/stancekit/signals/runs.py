"""Stretches of consecutive samples."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from stancekit.model.arrays import Mask

Span: TypeAlias = tuple[float, float]


def runs(mask: Mask) -> list[tuple[int, int]]:
    """Half-open index ranges in which `mask` is true."""
    padded = np.concatenate([[False], mask, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def longest_free_span(whole: Span, blocked: Iterable[Span]) -> Span:
    """The longest part of `whole` that no blocked span touches."""
    cursor, end = whole
    free = []
    for block_start, block_end in sorted(blocked):
        free.append((cursor, max(cursor, min(block_start, end))))
        cursor = min(max(cursor, block_end), end)
    free.append((cursor, end))
    return max(free, key=lambda span: span[1] - span[0])
