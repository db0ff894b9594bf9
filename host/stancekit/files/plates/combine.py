"""One centre of pressure from several plates that give theirs in the same axes."""

import numpy as np

from stancekit.model.arrays import Array

MIN_SHARE_N = 20.0  # below this a plate's COP is noise
MAX_SHARE_N = 1e7


def carried_n(cops_m: Array, loads_n: Array) -> Array:
    """Each plate's load, or 0 where it gives no COP. The shapes are (plates, samples, 2) and (plates, samples)."""
    loads_n = np.abs(loads_n)
    return np.where((loads_n > MIN_SHARE_N) & (loads_n < MAX_SHARE_N) & np.isfinite(cops_m).all(axis=2), loads_n, 0)


def combined(cops_m: Array, loads_n: Array) -> tuple[Array, Array]:
    """The COPs weighted by vertical force, and the whole of that force."""
    loads_n = carried_n(cops_m, loads_n)
    load_n = loads_n.sum(axis=0)
    with np.errstate(all="ignore"):  # an unloaded plate's COP is not a number
        return np.where(loads_n[..., None] > 0, loads_n[..., None] * cops_m, 0).sum(axis=0) / load_n[:, None], load_n
