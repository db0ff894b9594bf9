"""`stancekit study` on 1,000 simulated two-sensor trials: two cores against one, and memory against raw data."""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

TARGET_SPEEDUP = 1.7
RATE_HZ = 256.0
DISTINCT_PAIRS = 41  # rows share files to spare the disk; each row has its own height, so none is reused
CONDITIONS = ("HS-EO", "HS-EC", "FS-EO", "FS-EC")


def make_study(folder: Path, trials: int, duration_s: float) -> tuple[Path, float]:
    """The manifest, and the megabytes that its rows read."""
    from tests.support.cohorts import write_manifest, write_trial

    folder.mkdir()
    pairs = [
        write_trial(folder, seed, seed=seed, duration_s=duration_s, rate_hz=RATE_HZ, hip_share=seed / 400)
        for seed in range(DISTINCT_PAIRS)
    ]
    rows = [
        {"subject": f"s{row // 4}", "group": ("control", "patient")[row // 4 % 2], "condition": CONDITIONS[row % 4]}
        | pairs[row % DISTINCT_PAIRS]
        | {"height_m": 1.6 + row // 4 / 1000}
        for row in range(trials)
    ]
    size_mb = sum((folder / row[site]).stat().st_size for row in rows for site in ("sacrum", "tibia")) / 1e6
    return write_manifest(folder / "manifest.csv", rows), size_mb


def measure(manifest: Path, out: str, jobs: int) -> dict[str, float]:
    """One whole command, in a new process that is held to `jobs` cores."""
    command = [sys.executable, "-m", __spec__.name, "--child", str(manifest), str(manifest.parent / out), str(jobs)]
    started = time.perf_counter()
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    counts, end = json.JSONDecoder().raw_decode(printed)
    return {"wall_s": time.perf_counter() - started, **counts["measures"], **json.loads(printed[end:])}


def child(manifest: str, out: str, jobs: str) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: int(jobs)])
    from stancekit.cli import main

    with suppress(SystemExit):
        main(["study", manifest, "--out", out, "--jobs", jobs, "--json"])
    from joblib.externals.loky import get_reusable_executor

    get_reusable_executor(reuse=True).shutdown(wait=True)  # a worker's usage counts once it has ended
    own, workers = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    per_mb = 1e6 if sys.platform == "darwin" else 1e3
    main_s, workers_s = (each.ru_utime + each.ru_stime for each in (own, workers))
    peaks = {"main_mb": own.ru_maxrss / per_mb, "worker_mb": workers.ru_maxrss / per_mb}
    print(json.dumps({"cpu_s": main_s + workers_s, "path_s": main_s + workers_s / int(jobs), **peaks}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--child", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        return child(*arguments.child)
    with tempfile.TemporaryDirectory() as scratch:
        full, full_mb = make_study(Path(scratch, "full"), arguments.trials, 60.0)
        short, short_mb = make_study(Path(scratch, "short"), arguments.trials, 15.0)
        runs = {
            "one core": measure(full, "one", 1),
            "two cores": measure(full, "two", 2),
            "two cores, again": measure(full, "two", 2),
            "two cores, 15 s trials": measure(short, "two", 2),
        }
    for name, run in runs.items():
        print(
            f"{name}: {run['analyses_computed']} computed in {run['wall_s']:.1f} s, {run['cpu_s']:.1f} s of CPU; "
            f"peak {run['main_mb']:.0f} MB, worker {run['worker_mb']:.0f} MB"
        )
    one, two, _, quarter = runs.values()
    print(f"speed-up {one['wall_s'] / two['wall_s']:.2f} (target: at least {TARGET_SPEEDUP:g})")
    # The main process's time plus half the workers', which other programs on the machine hardly change.
    print(f"speed-up by CPU time {one['cpu_s'] / two['path_s']:.2f}")
    if (share := one["cpu_s"] / one["wall_s"]) < 0.9:
        print(f"The single core was ours only {share:.0%} of the time: repeat on an idle machine.")
    peak = (two["main_mb"] + 2 * two["worker_mb"]) / (quarter["main_mb"] + 2 * quarter["worker_mb"])
    print(f"raw data {short_mb:.0f} to {full_mb:.0f} MB ({full_mb / short_mb:.1f} times): memory {peak:.2f} times")
    return None


if __name__ == "__main__":
    main()
