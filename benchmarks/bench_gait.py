"""The analysis of a 3-minute, 100 Hz walk against ezc3d's reading of its C3D file."""

import tempfile
from dataclasses import replace
from pathlib import Path

import ezc3d

from benchmarks.timing import time_ratios
from stancekit.api.walking import gait
from stancekit.files.markers import read_markers
from stancekit.model.targets import make_targets
from tests.support.markers import hidden, write_c3d
from tests.support.walker import simulate_walk

TARGET_RATIO = 1.0
MARKER_COUNTS = (12, 39)  # only those that are used, and Plug-in Gait's full body


def measure(path: Path, markers: int) -> None:
    targets = make_targets(speed_m_s=1.0)
    walk = simulate_walk(duration_s=180, speed_m_s=1.0, treadmill=True, targets=targets, noise_m=3e-4)
    for label, first in (("LHEE", 3000), ("RASI", 9000)):
        walk = hidden(hidden(walk, label, first, first + 5), label, first + 500, first + 540)
    extra = {f"M{number}": walk.points["LPSI"] + 0.01 * number for number in range(markers - len(walk.points))}
    write_c3d(path, replace(walk, points={**walk.points, **extra}, events=()))
    recording = read_markers(path)
    (ratio,) = time_ratios(lambda: ezc3d.c3d(str(path)), lambda: gait(recording, targets=targets, height_m=1.75))
    print(f"{markers} markers: {ratio:.2f} x reading the file (target: at most {TARGET_RATIO:g})")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for markers in MARKER_COUNTS:
            measure(Path(folder) / "walk.c3d", markers)


if __name__ == "__main__":
    main()
