"""Reading a plain IMU table against numpy.loadtxt."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import time_ratios
from stancekit.files.sensors.read import read_recording, recording_csv
from tests.support.makers import known

TARGET_RATIO = 1.5


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "sacrum.csv")).write_text(recording_csv(known(60, 256)))
        (ratio,) = time_ratios(partial(np.loadtxt, path, delimiter=",", skiprows=1), partial(read_recording, path))
    print(f"60 s at 256 Hz: {ratio:.2f} x loadtxt (target: at most {TARGET_RATIO:g})")


if __name__ == "__main__":
    main()
