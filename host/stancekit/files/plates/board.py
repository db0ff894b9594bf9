"""Balance boards, which weigh a person on four legs."""

from collections.abc import Sequence

import numpy as np

from stancekit.model.arrays import Array

WII_SPAN_M = (0.433, 0.238)  # between the legs, sideways and forward (Leach et al. 2014, Sensors 14:18244)
MIN_DIVISOR_N = 1.0


def cop_from_corners_m(loads_n: Sequence[Array]) -> Array:
    """To the right and forward, from the loads at the top left, top right, bottom left and bottom right."""
    top_left, top_right, bottom_left, bottom_right = loads_n
    total_n = top_left + top_right + bottom_left + bottom_right
    total_n = np.where(total_n > MIN_DIVISOR_N, total_n, np.nan)
    shares = np.column_stack([(top_right + bottom_right) / total_n, (top_left + top_right) / total_n])
    return np.asarray((shares - 0.5) * WII_SPAN_M)
