"""Shares out what the sensors read among its causes, frequency by frequency: a Wiener filter that sizes itself.

At each frequency the readings are Gaussian: a mix of the causes, plus each sensor's noise. The causes' sizes are those
that make the trial most likely. Every step is smooth, and the number of rounds is fixed, so the result has no jumps.
Arrays end in (plane, bin), and spectra are scaled so that their square is a power density.
"""

from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.standing.body.causes import SIZED_TOGETHER, USUAL_SIZES

ROUNDS = 9
ROUNDS_PER_NUISANCE_FIT = 3
STRIDE = 1.5  # longer steps reach the same sizes in fewer rounds
USUAL_WEIGHT = 5.0  # the usual proportions among the causes count as much as this many frequencies of evidence


@dataclass(frozen=True, eq=False)
class Evidence:
    """`readings` and their `noise` power are shaped (channel, plane, bin), and `mixing` (channel, cause, bin).

    `nuisances`, shaped (channel, kind, bin), are known spectra in the readings whose amounts are not known. The
    variance of an amount is `nuisance_floor` plus `nuisance_per_cause`, shaped (kind, cause), times the causes' power.
    """

    readings: Array
    noise: Array
    mixing: Array
    nuisances: Array
    nuisance_floor: Array
    nuisance_per_cause: Array


class Fusion:
    """The causes' `power`, shaped (cause, plane), and the nuisances' `amounts`, shaped (kind, plane).

    Both are fitted on the first `fitted_bins` frequencies. `readings` are the evidence's, less the nuisances.
    """

    def __init__(self, evidence: Evidence, fitted_bins: int) -> None:
        self.evidence, self._band = evidence, np.s_[..., :fitted_bins]
        band = self._band
        mixing, nuisances = evidence.mixing[:, :, None][band], evidence.nuisances[:, :, None][band]
        products = _products(evidence.mixing[band])
        self.power = USUAL_SIZES**2
        for round_ in range(ROUNDS + 1):
            self._root = root = _root(self.power.T @ products, evidence.noise[band])
            if round_ % ROUNDS_PER_NUISANCE_FIT == 0:
                variances = evidence.nuisance_floor[:, None] + evidence.nuisance_per_cause @ self.power
                self.amounts = _amounts(_whiten(root, nuisances), _whiten(root, evidence.readings[band]), variances)
                self.readings = evidence.readings - self.amounts.T @ evidence.nuisances
            if round_ < ROUNDS:
                self.power = _likelier(self.power, *_scores(_whiten(root, mixing), _whiten(root, self.readings[band])))

    def log_likelihood(self, readings: Array, bins: int) -> float:
        """Of the first of the fitted frequencies in some readings without nuisances, given the causes' sizes."""
        root = self._root[..., :bins]
        return -float((_whiten(root, readings[..., :bins]) ** 2).sum() / 2 + np.log(np.diagonal(root)).sum())

    def estimate(self) -> "Estimate":
        evidence = self.evidence
        root = _root(self.power.T @ _products(evidence.mixing), evidence.noise)
        whitened = _whiten(root, evidence.mixing[:, :, None])
        scores, information = _scores(whitened, _whiten(root, self.readings))
        weights = _solve_transposed(root, whitened[:, 0])
        return Estimate(
            causes=self.power[..., None] * scores,
            ankle_share=self.power[0, :, None] * information[0],
            noise_share=(weights**2 * evidence.noise).sum(axis=0) / information[0],
        )


@dataclass(frozen=True, eq=False)
class Estimate:
    """The likeliest spectra of the `causes`, shaped (cause, plane, bin).

    `ankle_share` is the part of the evidence for the first cause that is really that cause, and `noise_share` the
    part that is the sensors' noise. Both are shaped (plane, bin).
    """

    causes: Array
    ankle_share: Array
    noise_share: Array


def _products(mixing: Array) -> Array:
    """Each cause's covariance among the channels at unit size, shaped (channel, channel, cause, bin)."""
    return np.asarray(mixing[:, None] * mixing)


def _scores(mixing: Array, readings: Array) -> tuple[Array, Array]:
    """From whitened arrays: the evidence for each cause, and the power that this evidence should have."""
    return np.einsum("cjpf,cpf->jpf", mixing, readings), np.einsum("cjpf,cjpf->jpf", mixing, mixing)


def _likelier(power: Array, scores: Array, information: Array) -> Array:
    """MacKay's step toward the most likely powers. A cause that the trial says little about stays in proportion."""
    seen, expected = power * np.einsum("jpf,jpf->jp", scores, scores), power * information.sum(axis=2)
    for each in (seen, expected):
        each[SIZED_TOGETHER] = each[SIZED_TOGETHER].sum(axis=0)
    excess = np.sqrt(power) / USUAL_SIZES
    excess /= np.exp(np.log(excess).mean(axis=0))
    return np.asarray(power * ((seen + USUAL_WEIGHT / excess) / (expected + USUAL_WEIGHT * excess)) ** STRIDE)


def _amounts(nuisances: Array, readings: Array, variances: Array) -> Array:
    """Least squares on whitened arrays, with each amount held to its variance."""
    design = nuisances.transpose(2, 1, 0, 3).reshape(2, len(variances), -1) * np.sqrt(variances).T[..., None]
    normal = design @ design.transpose(0, 2, 1) + np.eye(len(variances))
    solved = np.linalg.solve(normal, design @ readings.transpose(1, 0, 2).reshape(2, -1, 1))
    return np.asarray(solved[..., 0].T * np.sqrt(variances))


# LAPACK would take ten times as long as these three over thousands of matrices of four rows.


def _root(covariance: Array, noise: Array) -> Array:
    """Cholesky's factor of the covariance with the noise on its diagonal, in the lower triangle and in place."""
    for row in range(len(covariance)):
        covariance[row, row] += noise[row]
        for earlier in range(row):
            covariance[row:, row] -= covariance[row:, earlier] * covariance[row, earlier]
        covariance[row:, row] /= np.sqrt(covariance[row, row])
    return covariance


def _whiten(root: Array, values: Array) -> Array:
    solved = np.empty((*values.shape[:-2], *root.shape[-2:]))
    solved[:] = values
    for row in range(len(root)):
        for earlier in range(row):
            solved[row] -= root[row, earlier] * solved[earlier]
        solved[row] /= root[row, row]
    return solved


def _solve_transposed(root: Array, values: Array) -> Array:
    return _whiten(root.transpose(1, 0, 2, 3)[::-1, ::-1], values[::-1])[::-1]
