"""`stancekit study` at ten times the cohort: from simulated two-sensor trials, and from a ready table of measures.

With the table, the statistics and pages are all the work. Then two cores against one, and memory against raw data.
"""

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
GROWTH = 10
RECORDED_PEOPLE = 25  # ten times as many have 1,000 trials
TABLE_PEOPLE = 100
RATE_HZ = 256.0
DISTINCT_PAIRS = 41  # rows share files to spare the disk; each row has its own height, so none is reused
CONDITIONS = ("HS-EO", "HS-EC", "FS-EO", "FS-EC")


def make_study(folder: Path, people: int, duration_s: float) -> tuple[Path, float]:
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
        for row in range(people * len(CONDITIONS))
    ]
    size_mb = sum((folder / row[site]).stat().st_size for row in rows for site in ("sacrum", "tibia")) / 1e6
    return write_manifest(folder / "manifest.csv", rows), size_mb


def make_table(folder: Path, people: int) -> Path:
    """Two visits with gaps, ages and a reference group, so that every analysis has work."""
    import numpy as np
    import pandas as pd

    from tests.support.cohorts import measure_table

    folder.mkdir()
    visits = [measure_table(visit, sizes=(people // 2,) * 2, missing=0.03).assign(session=visit) for visit in (1, 2)]
    table = pd.concat(visits)
    sway = table.pop("sway")
    table = table.assign(
        age_y=20 + pd.factorize(table["subject"])[0] % 60,
        equilibrium_score=80 - 3 * sway,
        strategy_index=np.tanh(sway),
        cop_area_ce_mm2=200 * np.exp(sway / 3),
    )
    table.to_csv(folder / "table.csv", index=False)
    return folder / "table.csv"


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


def show(name: str, run: dict[str, float]) -> dict[str, float]:
    print(
        f"{name}: {run['people']} people, {run['analyses_computed']} trials computed in {run['wall_s']:.1f} s, "
        f"{run['cpu_s']:.1f} s of CPU; peak {run['main_mb']:.0f} MB, worker {run['worker_mb']:.0f} MB",
        flush=True,
    )
    return run


def peak_mb(run: dict[str, float]) -> float:
    return run["main_mb"] + 2 * run["worker_mb"]


def show_growth(small: dict[str, float], large: dict[str, float]) -> None:
    print(
        f"{GROWTH} times the cohort: CPU time {large['cpu_s'] / small['cpu_s']:.1f} times, "
        f"memory {peak_mb(large) / peak_mb(small):.2f} times (target: at most {GROWTH})"
    )


def compare_cores(scratch: Path, full: Path, full_mb: float, two: dict[str, float]) -> None:
    one = show("one core", measure(full, "one", 1))
    print(f"speed-up {one['wall_s'] / two['wall_s']:.2f} (target: at least {TARGET_SPEEDUP:g})")
    # The main process's time plus half the workers', which other programs on the machine hardly change.
    print(f"speed-up by CPU time {one['cpu_s'] / two['path_s']:.2f}")
    if (share := one["cpu_s"] / one["wall_s"]) < 0.9:
        print(f"The single core was ours only {share:.0%} of the time: repeat on an idle machine.")
    short, short_mb = make_study(scratch / "short", GROWTH * RECORDED_PEOPLE, 15.0)
    memory = peak_mb(two) / peak_mb(show("15 s trials", measure(short, "two", 2)))
    print(f"raw data {short_mb:.0f} to {full_mb:.0f} MB ({full_mb / short_mb:.1f} times): memory {memory:.2f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--child", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        child(*arguments.child)
        return
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        tables = [make_table(scratch / f"table{times}", times * TABLE_PEOPLE) for times in (1, GROWTH)]
        show_growth(*(show("ready table", measure(table, "one", 1)) for table in tables))
        few, _ = make_study(scratch / "few", RECORDED_PEOPLE, 60.0)
        full, full_mb = make_study(scratch / "full", GROWTH * RECORDED_PEOPLE, 60.0)
        small, large = (show("recordings", measure(manifest, "two", 2)) for manifest in (few, full))
        show_growth(small, large)
        show("again, with nothing changed", measure(full, "two", 2))
        compare_cores(scratch, full, full_mb, large)


if __name__ == "__main__":
    main()
