"""The standing analysis against plain SciPy and micromotion, and its growth with the trial's length."""

import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from micromotion import cop_sway_metrics  # GPL, so a yardstick only

from benchmarks.timing import best_seconds
from stancekit.standing.sway import planar_sway
from tests.support import reference
from tests.support.trials import assess, worn_pair


def compare(what: str, ours: Callable[[], object], yardstick: str, theirs: Callable[[], object]) -> None:
    ours_s, theirs_s = best_seconds(ours, theirs)
    print(f"{what}: {1000 * ours_s:.1f} ms, {ours_s / theirs_s:.2f} x {yardstick} (target: at most 1)")


def peak_bytes(job: Callable[[], object]) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    pair = worn_pair(hip_share=0.05)

    def plain_scipy() -> None:
        trunk, leg = (reference.forward_acceleration(each.acc_m_s2, [1, 0, 0]) for each in pair)
        reference.band_coherence(trunk, leg, 256)
        reference.looped_strategy_index(trunk, leg, 256)

    one_minute = partial(assess, *pair)
    compare("All measures and checks, 60 s at 256 Hz", one_minute, "SciPy's coherence and looped index", plain_scipy)
    large = partial(assess, *worn_pair(hip_share=0.05, sway_scale=4))
    compare("The same with large sway, which takes a second pass", large, "SciPy's", plain_scipy)

    cop_mm = np.ascontiguousarray(one_minute().mechanics.cop.trace_mm)
    compare(
        "The ten COP measures, 60 s at 100 Hz",
        partial(planar_sway, *cop_mm.T, rate_hz=100),
        "micromotion's cop_sway_metrics",
        partial(cop_sway_metrics, cop_mm, fs=100),
    )

    ten_minutes = partial(assess, *worn_pair(hip_share=0.05, duration_s=600))
    short_s, long_s = best_seconds(one_minute, ten_minutes, rounds=7)
    memory = peak_bytes(ten_minutes) / peak_bytes(one_minute)
    print(f"Ten times the length: {long_s / short_s:.1f} x the time, {memory:.1f} x the memory (target: at most 10)")


if __name__ == "__main__":
    main()
