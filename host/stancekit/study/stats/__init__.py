"""The papers' statistics as pure functions. Each raises `NotEstimable`, with the reason, on too little data."""

from stancekit.study.stats.anova import Assumptions, bonferroni_pairs, check_assumptions, factorial_anova
from stancekit.study.stats.effects import cohens_d, effect_band, hedges_g
from stancekit.study.stats.mixed import mixed_model
from stancekit.study.stats.ranks import (
    ChiSquare,
    RankTest,
    chi_square,
    dunn_pairs,
    kruskal_wallis,
    rank_sum,
    signed_rank,
    spearman,
)
from stancekit.study.stats.regression import Regression, regress
from stancekit.study.stats.reliability import Icc, Reliability, detectable_change, icc_band, reliability
from stancekit.study.stats.repeated import repeated_anova
from stancekit.study.stats.results import Effect, NotEstimable, Pair
from stancekit.study.stats.tukey import tukey_kramer, tukey_repeated

__all__ = [
    "Assumptions",
    "ChiSquare",
    "Effect",
    "Icc",
    "NotEstimable",
    "Pair",
    "RankTest",
    "Regression",
    "Reliability",
    "bonferroni_pairs",
    "check_assumptions",
    "chi_square",
    "cohens_d",
    "detectable_change",
    "dunn_pairs",
    "effect_band",
    "factorial_anova",
    "hedges_g",
    "icc_band",
    "kruskal_wallis",
    "mixed_model",
    "rank_sum",
    "regress",
    "reliability",
    "repeated_anova",
    "signed_rank",
    "spearman",
    "tukey_kramer",
    "tukey_repeated",
]
