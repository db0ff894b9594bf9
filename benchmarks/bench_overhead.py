"""What a study adds to the analysis of its trials on one core, and whether a shared folder slows reading."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import stancekit
from benchmarks.bench_study import make_study
from benchmarks.timing import time_ratios
from stancekit.files.tables.sources import SETTLED_S
from stancekit.study.running.cache import content_digest

PLAIN_LOOP = """
import csv, stancekit
for row in csv.DictReader(open("manifest.csv")):
    axes = {name: row[name] for name in ("sacrum_forward", "tibia_forward")}
    stancekit.analyze(row["sacrum"], row["tibia"], height_m=float(row["height_m"]), **axes)
"""


def study_against_loop(folder: Path) -> None:
    make_study(folder, 30, 60.0)
    run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
    study = partial(
        run, [Path(sys.executable).with_name("stancekit"), "study", "manifest.csv", "--out=out", "--jobs=1"]
    )

    def first_run() -> None:
        shutil.rmtree(folder / "out", ignore_errors=True)
        study()

    loop = partial(run, [sys.executable, "-c", PLAIN_LOOP])
    first, again = time_ratios(loop, first_run, study, rounds=5, clock=time.perf_counter)
    print(f"A study of 120 trials: {first:.2f} x a plain loop (target: at most 1.5)")
    print(f"Again with nothing changed: {again / first:.0%} of that (target: at most 20%)")


def shared_folder(scratch: Path) -> None:
    def read_all(folder: Path) -> None:
        for path in folder.glob("*_acc.csv"):
            content_digest(path)
            assert stancekit.read_recording(path).gyr_rad_s is not None

    for count in (400, 4000):
        (scratch / str(count)).mkdir()
        for number, (quantity, z) in ((n, each) for n in range(count) for each in (("acc", 9.8), ("gyr", 0))):
            rows = "".join(f"{row / 50},0.0{row},0,{z}\n" for row in range(50))
            header = ",".join(f"{quantity}_{axis}" for axis in "xyz")
            (scratch / f"{count}/{number}_{quantity}.csv").write_text(f"time_s,{header}\n{rows}")
    time.sleep(SETTLED_S)
    (ratio,) = time_ratios(*(partial(read_all, scratch / name) for name in ("400", "4000")), rounds=3)
    print(f"Ten times the files in one folder, 800 to 8,000: {ratio:.1f} times the time (target: at most 10)")


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with tempfile.TemporaryDirectory() as name:
        study_against_loop(Path(name, "study"))
        shared_folder(Path(name))


if __name__ == "__main__":
    main()
