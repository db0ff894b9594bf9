"""The scores of a whole protocol: composites and sensory ratios."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from itertools import product

import pandas as pd

from stancekit.files.manifests.conditions import FOAM, SOT, Conditions
from stancekit.files.manifests.headers import EQUILIBRIUM_COLUMNS
from stancekit.model.catalogue.study import PROTOCOL_SCORES
from stancekit.study.data.dataset import WHOLE_PROTOCOL

AREA_COLUMNS = ("acc_ellipse_m2_s4", "cop_area_ce_mm2")  # in order of preference


def sot_scores(equilibrium: Mapping[str, float]) -> dict[str, float]:
    """The Sensory Organization Test's composite (0 to 100) and ratios, from mean equilibrium scores by condition code.

    A score that lacks one of its conditions is NaN.
    """
    c1, c2, c3, c4, c5, c6 = (equilibrium.get(code, math.nan) for code in SOT)
    return {
        "sot_composite": (c1 + c2 + 3 * (c3 + c4 + c5 + c6)) / 14,
        "sot_somatosensory_ratio": _ratio(c2, c1),
        "sot_visual_ratio": _ratio(c4, c1),
        "sot_vestibular_ratio": _ratio(c5, c1),
        "sot_preference_ratio": _ratio(c3 + c6, c2 + c5),
    }


def foam_scores(equilibrium: Mapping[str, float]) -> dict[str, float]:
    """The same ratios with foam for the moving floor. There is no moving surround, so no preference."""
    base, closed, foam, both = (equilibrium.get(code, math.nan) for code in FOAM)
    return {
        "foam_composite": (base + closed + foam + both) / 4,
        "foam_somatosensory_ratio": _ratio(closed, base),
        "foam_visual_ratio": _ratio(foam, base),
        "foam_vestibular_ratio": _ratio(both, base),
    }


def dependence_scores(area: Mapping[str, float]) -> dict[str, float]:
    """By how many percent the sway area grows when a sense is taken away, after APDM's ICTSIB."""
    base, closed, foam, both = (area.get(code, math.nan) for code in FOAM)

    def least_growth_pct(*pairs: tuple[float, float]) -> float:
        ratios = [_ratio(harder, easier) for harder, easier in pairs]
        return math.nan if any(map(math.isnan, ratios)) else 100 * (min(ratios) - 1)

    return {
        "visual_dependence_pct": least_growth_pct((closed, base), (both, foam)),
        "proprioceptive_dependence_pct": least_growth_pct((foam, base), (both, closed)),
        "vestibular_dependence_pct": least_growth_pct((both, base)),
    }


_FORMULAS: dict[str, tuple[Callable[[Mapping[str, float]], dict[str, float]], ...]] = {
    **dict.fromkeys(EQUILIBRIUM_COLUMNS, (sot_scores, foam_scores)),
    **dict.fromkeys(AREA_COLUMNS, (dependence_scores,)),
}


@cache
def sources_of(score: str) -> list[tuple[str, str]]:
    """The columns that a protocol score may rest on, with the code of each condition that it cannot do without."""
    codes = (*FOAM, *SOT)
    return [
        (column, code)
        for column, formulas in _FORMULAS.items()
        for formula, code in product(formulas, codes)
        if math.isnan(formula({other: 1.0 for other in codes if other != code}).get(score, 0.0))
    ]


def protocol_scores(means: pd.DataFrame, conditions: Conditions) -> pd.DataFrame:
    """One row for each subject and visit, indexed like `means`. Each score rests on one column alone."""
    rows: dict[tuple[str, int, str], dict[str, float]] = {}
    for column in (column for column in _FORMULAS if column in means):
        wide = means[column].unstack("condition").rename(columns=conditions.codes)
        for (subject, visit), values in zip(wide.index, wide.to_dict("records"), strict=True):
            by_code = {str(code): float(value) for code, value in values.items()}
            own = rows.setdefault((subject, visit, WHOLE_PROTOCOL), {})
            for name, score in (each for formula in _FORMULAS[column] for each in formula(by_code).items()):
                if not math.isnan(score):
                    own.setdefault(name, score)
    index = pd.MultiIndex.from_tuples(list(rows), names=means.index.names) if rows else means.index[:0]
    return pd.DataFrame(list(rows.values()), index=index, columns=list(PROTOCOL_SCORES), dtype=float).dropna(how="all")


def count_falls_as_zero(measured: pd.DataFrame, design: pd.DataFrame, conditions: Conditions) -> pd.DataFrame:
    """A fall's equilibrium score is 0, in a visit whose other trials have scores to average it with."""
    measured = measured.copy()
    fell = design["fall"] == 1
    for column in (column for column in EQUILIBRIUM_COLUMNS if column in measured):
        scored = measured[column].notna() & ~fell
        visit_is_scored = (scored.groupby([design["subject"], design["visit"]]).transform("any")) | (
            fell.groupby([design["subject"], design["visit"]]).transform("all")
        )
        standing = design["condition"].isin([*conditions.codes, *design["condition"][scored]])
        measured.loc[fell & standing & visit_is_scored, column] = 0.0
    return measured


def _ratio(above: float, below: float) -> float:
    return above / below if below > 0 else math.nan
