"""Side-by-side timing, and peak memory."""

import time
import tracemalloc
from collections.abc import Callable


def best_seconds(
    *jobs: Callable[[], object], rounds: int = 25, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """Each job's least time, by default of the CPU. They take turns, so a busy spell slows them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            started = clock()
            job()
            best[index] = min(best[index], clock() - started)
    return best


def peak_bytes(job: Callable[[], object]) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def print_growth(what: str, short: Callable[[], object], long: Callable[[], object], *, rounds: int = 9) -> None:
    """`long` has ten times the input. Ten short runs count as one, since a brief run is more often lucky."""

    def ten_short() -> None:
        for _ in range(10):
            short()

    ten_short_s, long_s = best_seconds(ten_short, long, rounds=rounds)
    print(
        f"{what}, ten times as long: {10 * long_s / ten_short_s:.1f} x the time, "
        f"{peak_bytes(long) / peak_bytes(short):.1f} x the memory (target: at most 10)"
    )
