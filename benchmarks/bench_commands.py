"""Whole processes, start-up included, against a plain SciPy script for coherence and the Strategy Index."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.timing import time_ratios
from tests.support.trials import FORWARD_FLAGS, worn_pair, write_pair

SCIPY_SCRIPT = """
import sys
import numpy as np
from tests.support import reference

tables = [np.loadtxt(path, delimiter=",", skiprows=1) for path in sys.argv[1:]]
trunk, leg = (reference.forward_acceleration(table[:, 1:4], [1, 0, 0]) for table in tables)
print(reference.band_coherence(trunk, leg, 256), reference.looped_strategy_index(trunk, leg, 256))
"""


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    stancekit = Path(sys.executable).with_name("stancekit")
    with tempfile.TemporaryDirectory() as folder:
        files = write_pair(Path(folder), worn_pair(hip_share=0.05))
        analyze = [stancekit, "analyze", *files, *FORWARD_FLAGS, "--height", "1.75", "--mass", "70"]
        targets = {
            "analyze --json": ([*analyze, "--json"], 0.5),
            "analyze --out": ([*analyze, "--out", Path(folder, "out")], 3),
            "--help": ([stancekit, "--help"], 0.25),
        }
        commands = [[sys.executable, "-c", SCIPY_SCRIPT, *files], *(command for command, _ in targets.values())]
        jobs = (partial(subprocess.run, command, check=True, capture_output=True) for command in commands)
        ratios = time_ratios(*jobs, rounds=9, clock=time.perf_counter)
    for (name, (_, target)), ratio in zip(targets.items(), ratios, strict=True):
        print(f"{name}: {ratio:.2f} x the SciPy script (target: at most {target:g})")


if __name__ == "__main__":
    main()
