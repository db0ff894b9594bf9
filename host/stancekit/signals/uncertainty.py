"""How far the mean of a record may lie from the mean of all such records."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import stdtrit

from stancekit.model.arrays import Array

LEVEL = 0.95
BLOCKS = 120


@dataclass(frozen=True)
class Doubt:
    """A variance, and the degrees of freedom with which it is known."""

    variance: float
    freedom: float = math.inf

    def __add__(self, other: "Doubt") -> "Doubt":
        """By Satterthwaite's approximation."""
        total, weight = self.variance + other.variance, sum(each.variance**2 / each.freedom for each in (self, other))
        return Doubt(total, total**2 / weight if weight else math.inf)

    def scaled(self, factor: float) -> "Doubt":
        return Doubt(self.variance * factor**2, self.freedom)

    @property
    def half_width(self) -> float:
        return float(stdtrit(min(self.freedom, 1e6), (1 + LEVEL) / 2)) * math.sqrt(self.variance)


def doubt_of_mean(values: Array, terms: int) -> Doubt:
    """From the power in the record's slowest cosines (Müller 2007), which allows for any quicker correlation."""
    edges = np.linspace(0, len(values), min(BLOCKS, len(values)) + 1).astype(np.intp)
    blocks = np.add.reduceat(values, edges[:-1]) / np.diff(edges)
    slowest = _cosines(len(blocks))[:terms] @ blocks
    return Doubt(float(slowest @ slowest) / len(slowest), len(slowest))


@lru_cache(maxsize=4)
def _cosines(count: int) -> Array:
    return np.asarray(
        math.sqrt(2) / count * np.cos(np.pi / count * np.outer(np.arange(1, count), np.arange(count) + 0.5))
    )
