"""Time and memory at ten times the length, from the files to the result. Start-up is left out: it would flatter."""

import tempfile
import tracemalloc
from dataclasses import replace
from functools import partial
from pathlib import Path

import stancekit
from benchmarks.timing import Job, time_ratios
from stancekit.sim.body import simulate_stance
from tests.support import plates
from tests.support.markers import write_c3d
from tests.support.trials import assess, worn_pair, write_pair
from tests.support.walker import simulate_walk

GROWTH = 10


def standing(folder: Path, duration_s: float) -> Job:
    return partial(assess, *write_pair(folder, worn_pair(hip_share=0.05, duration_s=duration_s)))


def reading(folder: Path, duration_s: float) -> Job:
    return partial(stancekit.read_recording, write_pair(folder, worn_pair(hip_share=0.05, duration_s=duration_s))[0])


def plate(folder: Path, duration_s: float, *, rate_hz: float) -> Job:
    stance = simulate_stance(duration_s=duration_s, rate_hz=rate_hz)
    return partial(stancekit.analyze_plate, plates.moments(folder, stance.sacrum.time_s, stance.dynamics.cop_m))


def walk(folder: Path, duration_s: float) -> Job:
    walked = simulate_walk(duration_s=duration_s, treadmill=True, noise_m=3e-4)
    write_c3d(path := folder / "walk.c3d", replace(walked, events=()))  # C3D holds at most 255 events
    return partial(stancekit.gait, path, height_m=1.75)


CASES = {
    "Two sensors at 256 Hz": (standing, 60),
    "Reading one of them, alone": (reading, 60),
    "A force plate at 100 Hz": (partial(plate, rate_hz=100), 60),
    "A force plate at 1000 Hz": (partial(plate, rate_hz=1000), 60),
    "A walk at 100 Hz": (walk, 30),
}


def peak_bytes(job: Job) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def repeated(job: Job) -> None:
    """As much input as the long job has."""
    for _ in range(GROWTH):
        job()


def main() -> None:
    for what, (prepare, duration_s) in CASES.items():
        with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
            short, long = prepare(Path(first), duration_s), prepare(Path(second), GROWTH * duration_s)
            (ratio,) = time_ratios(partial(repeated, short), long, rounds=15)
            short_bytes, long_bytes = peak_bytes(short), peak_bytes(long)
        print(
            f"{what}, {duration_s} s to {GROWTH * duration_s} s: {GROWTH * ratio:.1f} x the time, "
            f"{long_bytes / short_bytes:.1f} x the memory, up to {long_bytes / 1e6:.0f} MB (target: at most {GROWTH})"
        )


if __name__ == "__main__":
    main()
