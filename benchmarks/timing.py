"""Side-by-side timing."""

import time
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
