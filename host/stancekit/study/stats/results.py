"""What the tests return, and how they decline."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError

ALPHA = 0.05
ROUNDING = 1e-10  # spread below this share of the values' size is rounding error


class NotEstimable(InputError):
    """The data cannot support this statistic. The message says what is lacking."""


@dataclass(frozen=True)
class Effect:
    """One term's test. `statistic` is F, or H where there is no `df_error`.

    The degrees of freedom are uncorrected; `p` has the Greenhouse-Geisser `epsilon` applied to them.
    """

    term: str
    statistic: float
    df: float
    df_error: float | None
    p: float
    partial_eta_squared: float | None = None
    epsilon: float | None = None
    p_uncorrected: float | None = None


@dataclass(frozen=True)
class Pair:
    """A post-hoc comparison. `difference` is `a` minus `b`, and `p` is adjusted for the family of pairs."""

    a: str
    b: str
    difference: float
    statistic: float
    df: float | None
    p: float


def present(values: ArrayLike) -> Array:
    """The values that are not missing."""
    array = np.asarray(values, dtype=float)
    return np.asarray(array[np.isfinite(array)])


def complete_rows(*columns: ArrayLike) -> Array:
    """The columns side by side, without the rows that lack a value."""
    rows = np.column_stack([np.asarray(column, dtype=float) for column in columns])
    return np.asarray(rows[np.isfinite(rows).all(axis=1)])


def require_spread(variance: float, values: Array, what: str = "The values") -> None:
    """Refuse a variance that is zero but for rounding, since a ratio to it would be noise."""
    if not variance > (ROUNDING * np.abs(values).max()) ** 2:
        raise NotEstimable(f"{what} do not vary.")
