"""Reading a plain IMU table against numpy.loadtxt, and how time and memory grow with its length."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import best_seconds
from stancekit.files.imu import read_recording, recording_csv
from tests.support.makers import known

TARGET_RATIO = 1.5


def peak_bytes(path: Path) -> int:
    tracemalloc.start()
    read_recording(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short.csv"), Path(folder, "long.csv")
        short.write_text(recording_csv(known(60, 256)))
        long.write_text(recording_csv(known(600, 256)))
        ours_s, numpy_s, long_s = best_seconds(
            partial(read_recording, short),
            partial(np.loadtxt, short, delimiter=",", skiprows=1),
            partial(read_recording, long),
        )
        short_bytes, long_bytes = peak_bytes(short), peak_bytes(long)
    print(f"60 s at 256 Hz: stancekit {1000 * ours_s:.1f} ms, numpy.loadtxt {1000 * numpy_s:.1f} ms")
    print(f"ratio {ours_s / numpy_s:.2f} (target: at most {TARGET_RATIO:g})")
    print(
        f"600 s: {1000 * long_s:.0f} ms, and {long_bytes / 1e6:.1f} MB at its peak against {short_bytes / 1e6:.1f} MB"
    )
    print(
        f"{long_s / ours_s:.1f} times the time and {long_bytes / short_bytes:.1f} times the memory (target: about 10)"
    )


if __name__ == "__main__":
    main()
