"""The standing analysis against plain SciPy and micromotion."""

from functools import partial

import numpy as np
from micromotion import cop_sway_metrics  # GPL, so a yardstick only

from benchmarks.timing import Job, time_ratios
from stancekit.standing.measures.sway import planar_sway
from tests.support import reference
from tests.support.trials import assess, worn_pair

# A recording stopped by hand has any length. These three give prime numbers of samples, the worst for a transform.
DURATIONS_S = {"exactly 60 s": (60,), "uneven lengths": (59.87, 60.07, 60.29)}
SWAY_SCALES = {"quiet": 1, "large sway": 4}


def compare(what: str, ours: Job, yardstick: str, theirs: Job) -> None:
    (ratio,) = time_ratios(theirs, ours, rounds=60)
    print(f"{what}: {ratio:.2f} x {yardstick} (target: at most 1)")


def all_measures(pairs: list) -> None:
    for pair in pairs:
        assess(*pair)


def plain_scipy(pairs: list) -> None:
    for pair in pairs:
        trunk, leg = (reference.forward_acceleration(each.acc_m_s2, [1, 0, 0]) for each in pair)
        reference.band_coherence(trunk, leg, 256)
        reference.looped_strategy_index(trunk, leg, 256)


def main() -> None:
    for lengths, durations_s in DURATIONS_S.items():
        for sway, scale in SWAY_SCALES.items():
            pairs = [worn_pair(hip_share=0.05, sway_scale=scale, duration_s=each) for each in durations_s]
            what = f"All measures and checks, {lengths}, {sway}"
            compare(what, partial(all_measures, pairs), "plain SciPy", partial(plain_scipy, pairs))

    cop_mm = np.ascontiguousarray(assess(*worn_pair(hip_share=0.05)).mechanics.cop.trace_mm)
    compare(
        "The ten COP measures, 60 s at 100 Hz",
        partial(planar_sway, *cop_mm.T, rate_hz=100),
        "micromotion's cop_sway_metrics",
        partial(cop_sway_metrics, cop_mm, fs=100),
    )


if __name__ == "__main__":
    main()
