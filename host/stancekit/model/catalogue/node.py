"""The measures of a screening by the nodes. Their own have the names of the host's."""

from stancekit.model.catalogue.measure import Measure, Section
from stancekit.model.catalogue.standing import MEASURES

NODE_MEASURES = ("strategy_index", "in_phase_pct", "counter_phase_pct", "undefined_pct", "acc_rms_ap_m_s2")

SCREENING = Section(
    "Screening by the nodes",
    "Baston 2014",
    (
        *(MEASURES[name] for name in NODE_MEASURES),
        Measure("strategy_index_host", "Strategy Index on the host", "", "In floating point, from the nodes' logs", 2),
    ),
)
