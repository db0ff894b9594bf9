"""Side-by-side timing."""

import time
from collections.abc import Callable


def best_seconds(*jobs: Callable[[], object], rounds: int = 25) -> list[float]:
    """Each job's least CPU time. They take turns, so a busy spell on the machine slows them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            started = time.process_time()
            job()
            best[index] = min(best[index], time.process_time() - started)
    return best
