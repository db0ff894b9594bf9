"""Non-parametric paired statistical parametric mapping of curves, by spm1d."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.signals.runs import runs
from stancekit.walking.cycles import TOE_OFF_PCT
from stancekit.walking.groups import ALPHA

MIN_PAIRS = 6  # five give only 16 two-tailed permutations, so p cannot fall below 0.06
MAX_PERMUTATIONS = 10_000
SEED = 0
NOT_INSTALLED = (
    "SPM needs spm1d, which is under the GPL and so is optional. "
    'Run pip install "spm1d>=0.4.30,<0.5", or in a clone of stancekit pip install ".[spm]".'
)


@dataclass(frozen=True)
class Cluster:
    """A stretch of the cycle in which the conditions differ. `sign` is +1 where the first is higher."""

    start_pct: float
    end_pct: float
    p: float
    sign: int

    @property
    def phase(self) -> str:
        """Stance or swing, by where its middle lies."""
        return "stance" if (self.start_pct + self.end_pct) / 2 < TOE_OFF_PCT else "swing"


@dataclass(frozen=True, eq=False)
class PairedMap:
    """The paired t at each point, and the size that it passes anywhere in only 5 % of the permutations."""

    t: Array
    threshold: float
    clusters: tuple[Cluster, ...]
    pairs: int
    permutations: int


def paired_spm(first: Array, second: Array) -> PairedMap:
    """A two-tailed test of (people, points) curves. Up to 13 people, every permutation is tried.

    Raises `InputError` with too few people, with nothing to test, or without spm1d.
    """
    pairs, points = first.shape
    if pairs < MIN_PAIRS:
        raise InputError(f"SPM needs at least {MIN_PAIRS} people with both conditions to reach p < 0.05, not {pairs}.")
    if (np.ptp(np.abs(first - second), axis=0) < 1e-12).any():
        raise InputError("SPM needs differences that vary from person to person, at every point of the cycle.")
    try:
        import spm1d
    except ImportError:
        raise InputError(NOT_INSTALLED) from None
    exhaustive = 2**pairs <= MAX_PERMUTATIONS
    with _seeded():
        test = spm1d.stats.nonparam.ttest_paired(first, second)
        inference = test.inference(ALPHA, two_tailed=True, iterations=-1 if exhaustive else MAX_PERMUTATIONS)
    t, threshold = np.asarray(inference.z, np.float64), float(np.abs(inference.zstar).max())
    by_chance = _largest_masses(first - second, threshold, exhaustive=exhaustive)
    clusters = []
    for found in sorted(inference.clusters, key=lambda each: each.endpoints[0]):
        start, end = map(float, found.endpoints)
        mass = np.maximum(np.abs(t[math.ceil(start) : int(end) + 1]) - threshold, 0).sum()
        p = float(np.mean(by_chance >= mass * (1 - 1e-9)))
        clusters.append(Cluster(100 * start / (points - 1), 100 * end / (points - 1), p, int(found.csign)))
    return PairedMap(t, threshold, tuple(clusters), pairs, len(by_chance))


def _largest_masses(differences: Array, threshold: float, *, exhaustive: bool) -> Array:
    """For each permutation, the largest area that a cluster of either sign has beyond the threshold.

    spm1d 0.4's own cluster p counts only upward clusters in half the permutations, so it changes with the order
    of the two conditions.
    """
    pairs = len(differences)
    if exhaustive:
        flips = np.arange(2**pairs)[:, None] >> np.arange(pairs) & 1
    else:
        flips = np.random.default_rng(SEED).integers(2, size=(MAX_PERMUTATIONS, pairs))
        flips[0] = 0  # the observed order counts as one
    means = (1 - 2 * flips) @ differences / pairs
    variances = np.maximum((differences**2).mean(axis=0) - means**2, 1e-300)
    beyond = np.abs(means) * np.sqrt((pairs - 1) / variances) - threshold
    masses = np.zeros(len(beyond))
    for row in np.flatnonzero(beyond.max(axis=1) > 0):
        masses[row] = max(beyond[row, first:last].sum() for first, last in runs(beyond[row] > 0))
    return masses


@contextmanager
def _seeded() -> Iterator[None]:
    """spm1d draws from NumPy's global generator, which is put back afterwards."""
    state = np.random.get_state()  # noqa: NPY002
    np.random.seed(SEED)  # noqa: NPY002
    try:
        yield
    finally:
        np.random.set_state(state)  # noqa: NPY002
