"""The measures of a check of the nodes against the host."""

from stancekit.model.catalogue.measure import Measure

QUESTIONS = (
    Measure("bit_exact", "Same bits from the integer replay?", "", "Every stored result and checksum is equal"),
    Measure("within_tolerance", "Floating point within tolerance?", "", "The Strategy Index and the AP RMS agree"),
)
COMPARED = (
    Measure("strategy_index_node", "Strategy Index on the nodes", "", "As stored in the log", 3),
    Measure("strategy_index_host", "Strategy Index on the host", "", "In floating point, from the logs", 3),
    Measure("acc_rms_ap_node_m_s2", "Sacrum AP RMS on the node", "m/s²", "As stored in the log"),
    Measure("acc_rms_ap_host_m_s2", "Sacrum AP RMS on the host", "m/s²", "In floating point, from the log"),
)
