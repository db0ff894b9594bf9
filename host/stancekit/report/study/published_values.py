"""Published groups, for context. They are small and were recorded with other sensors, so they are not norms."""

from dataclasses import dataclass

from stancekit.files.manifests.conditions import FOAM, SOT


@dataclass(frozen=True)
class Published:
    """`values` has, by measure and group, one entry for each of `conditions`."""

    source: str
    statistic: str
    caveat: str
    conditions: tuple[str, ...]
    values: dict[str, dict[str, tuple[tuple[float, ...], ...]]]


_ABLE, _INJURED = "Able-bodied (n = 14)", "Incomplete spinal cord injury (n = 13)"
NOAMANI = Published(
    "Noamani et al. 2020, J NeuroEng Rehabil 17:141, table 3",
    "median [quartiles]",
    "One 60 s trial a condition, with Physilog 5 sensors and 7.6 cm of foam. Coherence above 1 Hz rises as sway "
    "outgrows a sensor's noise, so it differs between sensors. The paper's weights for the cancellation index are "
    "not known to equal ours.",
    FOAM,
    {
        "msc_low": {
            _ABLE: ((0.87, 0.88, 0.89), (0.88, 0.89, 0.90), (0.84, 0.89, 0.90), (0.85, 0.89, 0.90)),
            _INJURED: ((0.86, 0.89, 0.89), (0.84, 0.88, 0.90), (0.85, 0.90, 0.91), (0.78, 0.90, 0.94)),
        },
        "msc_high": {
            _ABLE: ((0.18, 0.21, 0.29), (0.19, 0.24, 0.33), (0.28, 0.34, 0.47), (0.38, 0.59, 0.72)),
            _INJURED: ((0.29, 0.44, 0.57), (0.27, 0.44, 0.57), (0.43, 0.49, 0.83), (0.52, 0.78, 0.87)),
        },
        "cancellation_index": {
            _ABLE: ((1.012, 1.018, 1.020), (1.015, 1.017, 1.019), (1.013, 1.017, 1.019), (1.015, 1.016, 1.019)),
            _INJURED: ((1.013, 1.015, 1.018), (1.012, 1.014, 1.018), (1.013, 1.016, 1.018), (1.012, 1.015, 1.018)),
        },
    },
)

_CONTROLS, _PD, _PSP = "Controls (n = 7)", "Parkinson's disease (n = 5)", "Progressive supranuclear palsy (n = 7)"
BASTON = Published(
    "Baston et al. 2014, Gait Posture 40:70, table 1",
    "mean (SD)",
    "Three 20 s trials a condition on a NeuroCom platform, with Opal sensors, in people whose groups averaged 62 to "
    "68 years. The Parkinson's group was off medication, and everyone with supranuclear palsy fell at least once in "
    "conditions 5 and 6.",
    SOT,
    {
        "in_phase_pct": {
            _CONTROLS: ((62, 21), (83, 17), (67, 16), (49, 21), (71, 16), (75, 12)),
            _PD: ((80, 10), (89, 8), (88, 6), (85, 13), (86, 9), (85, 12)),
            _PSP: ((75, 25), (80, 22), (83, 17), (77, 15), (83, 12), (81, 11)),
        },
        "counter_phase_pct": {
            _CONTROLS: ((19, 13), (8, 10), (15, 9), (32, 20), (15, 14), (11, 7)),
            _PD: ((7, 6), (3, 3), (4, 3), (7, 8), (5, 4), (6, 7)),
            _PSP: ((14, 20), (9, 14), (8, 12), (11, 10), (8, 7), (9, 6)),
        },
        "undefined_pct": {
            _CONTROLS: ((19, 9), (9, 8), (17, 9), (19, 6), (13, 5), (13, 6)),
            _PD: ((13, 6), (8, 5), (8, 4), (8, 6), (9, 6), (9, 7)),
            _PSP: ((11, 9), (11, 8), (9, 7), (12, 8), (8, 6), (10, 6)),
        },
    },
)
PUBLISHED = (NOAMANI, BASTON)
