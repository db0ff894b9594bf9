"""Crossed factors as design matrices. No formula is parsed, so a level or a column may have any name."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.linalg import helmert

from stancekit.model.arrays import Array
from stancekit.study.stats.results import NotEstimable

Term = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Design:
    """A full factorial model whose contrasts sum to zero, so that testing a term's `columns` is type III."""

    matrix: Array
    columns: dict[Term, slice]


def terms_of(factors: Sequence[str]) -> list[Term]:
    """The intercept, the main effects, then the interactions."""
    return [term for size in range(len(factors) + 1) for term in combinations(factors, size)]


def term_name(term: Term) -> str:
    return " × ".join(term)


def varying(frame: pd.DataFrame, factors: Sequence[str]) -> list[str]:
    return [factor for factor in factors if frame[factor].nunique() > 1]


def factorial_design(frame: pd.DataFrame, factors: Sequence[str]) -> Design:
    levels = [list(frame[factor].unique()) for factor in factors]
    seen = set(zip(*(frame[factor].tolist() for factor in factors), strict=True))
    if factors and (empty := next((cell for cell in product(*levels) if cell not in seen), None)):
        raise NotEstimable(f"There is no value for {', '.join(map(str, empty))}.")
    coded = {
        factor: helmert(len(each)).T[pd.factorize(frame[factor])[0]]
        for factor, each in zip(factors, levels, strict=True)
    }
    blocks, columns, start = [], {}, 0
    for term in terms_of(factors):
        block = reduce(_crossed, (coded[factor] for factor in term), np.ones((len(frame), 1)))
        blocks.append(block)
        columns[term] = slice(start, start := start + block.shape[1])
    return Design(np.hstack(blocks), columns)


def wald(estimates: Array, covariance: Array, columns: slice) -> float:
    """The quadratic form that tests some coefficients against zero, summed over the responses."""
    chosen = estimates[columns]
    return float(np.sum(chosen * np.linalg.solve(covariance[columns, columns], chosen)))


def _crossed(left: Array, right: Array) -> Array:
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), -1)
