"""A force plate trial's first answers: how far and how fast the person sways, and trust."""

from dataclasses import replace

from stancekit.model.catalogue import format_value
from stancekit.model.catalogue.plate import MEASURES
from stancekit.model.result import Result
from stancekit.report.summary import Card, trust_card

KEY_MEASURES = tuple(
    MEASURES[name]
    for name in (
        "cop_rdist_mm",
        "cop_rdist_ap_mm",
        "cop_rdist_ml_mm",
        "cop_mvelo_mm_s",
        "cop_totex_mm",
        "cop_area_ce_mm2",
        "cop_prediction_ellipse_mm2",
        "cop_mfreq_hz",
        "cop_cfreq_hz",
        "plate_mass_kg",
    )
)
COMPARISON_MEASURES = (
    replace(MEASURES["plate_lag_s"], label="Plate lag"),
    *(MEASURES[name] for name in ("plate_rmse_ap_mm", "plate_r_ap", "plate_rmse_ml_mm", "plate_r_ml")),
    *(
        measure
        for name, measure in MEASURES.items()
        if "_ap_" in name and name.startswith(("plate_cop_w", "paired_acc"))
    ),
)


def plate_cards(result: Result) -> tuple[Card, Card, Card]:
    def shown(name: str, decimals: int = 1) -> str:
        return format_value(result.measures[name], decimals)

    amount = (
        "RMS distance of the centre of pressure from its mean.",
        f"Its 95 % prediction ellipse covers {shown('cop_prediction_ellipse_mm2', 0)} mm².",
    )
    speed = (
        "Mean speed of the centre of pressure.",
        f"It travels {shown('cop_totex_mm', 0)} mm in {result.settings['duration_s']:.0f} s.",
    )
    return (
        Card("Amount of sway", f"{shown('cop_rdist_mm')} mm", amount),
        Card("Speed of sway", f"{shown('cop_mvelo_mm_s')} mm/s", speed),
        trust_card(result),
    )
