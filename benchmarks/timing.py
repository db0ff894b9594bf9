"""Side-by-side timing."""

import statistics
import time
from collections.abc import Callable

Job = Callable[[], object]


def time_ratios(
    yardstick: Job, *jobs: Job, rounds: int = 25, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """Each job's time over the yardstick's, by default of the CPU, as the median of rounds in which they take turns.

    A shared machine's speed changes from second to second, so only times from the same round compare.
    """

    def seconds(job: Job) -> float:
        started = clock()
        job()
        return clock() - started

    times_s = [[seconds(job) for job in (yardstick, *jobs)] for _ in range(rounds)]
    return [statistics.median(each[index] / each[0] for each in times_s) for index in range(1, len(jobs) + 1)]
