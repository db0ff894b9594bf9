"""The markers that the measures use, in metres, with z up."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stancekit.model.arrays import Array, Mask

LEFT, RIGHT = 0, 1


@dataclass(frozen=True, eq=False)
class Body:
    """`pairs` are (2, frames, 3) arrays, left first, by part: `asis`, `heel`, `toe` and whichever others exist.

    `back` is the middle of the PSIS markers, or the sacrum. `model_com` is set only if it is to be used.
    """

    rate_hz: float
    pairs: Mapping[str, Array]
    back: Array
    model_com: Array | None = None

    @cached_property
    def front(self) -> Array:
        return middle(self.pairs["asis"])

    @cached_property
    def pelvis(self) -> Array:
        return (self.front + self.back) / 2

    @property
    def com(self) -> Array:
        return self.pelvis if self.model_com is None else self.model_com

    @cached_property
    def feet(self) -> Array:
        """The midpoint of each foot's heel and toe."""
        return (self.pairs["heel"] + self.pairs["toe"]) / 2

    @cached_property
    def seen(self) -> Mask:
        """The frames that have every marker that D_N needs."""
        return np.asarray(np.isfinite(self.pelvis[:, 0] + self.com[:, 0] + middle(self.feet[..., 0])))

    @cached_property
    def facing(self) -> Array:
        """The horizontal unit vector from the back of the pelvis to its front."""
        return unit((self.front - self.back)[:, :2])

    @cached_property
    def foot_length_m(self) -> float:
        """The median distance from heel to toe marker, averaged over both feet."""
        return float(np.nanmedian(length(self.pairs["toe"] - self.pairs["heel"]), axis=1).mean())


def middle(pair: Array) -> Array:
    return np.asarray((pair[LEFT] + pair[RIGHT]) / 2)


def dot(first: Array, second: Array) -> Array:
    return np.asarray(np.einsum("...i,...i->...", first, second))


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Unit vectors, NaN where there is no direction."""
    size = length(vectors)[..., None]
    return vectors / np.where(size > 0, size, np.nan)


def leftward(forward: Array) -> Array:
    """Horizontal vectors turned a quarter turn anticlockwise, seen from above."""
    return np.stack([-forward[..., 1], forward[..., 0]], axis=-1)
