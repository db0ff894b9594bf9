"""Coherence from downloaded logs, and the sync before and after refinement, on simulated nodes."""

import tempfile
from pathlib import Path

import numpy as np

from tests.support.usb_figures import downloaded_coherence, sync_errors_s


def main():
    errors = []
    for seed in range(6):
        with tempfile.TemporaryDirectory() as folder:
            ours, perfect = downloaded_coherence(Path(folder), seed)
        errors.append([abs(ours[band] - perfect[band]) for band in ("msc_low", "msc_high")])
    print("Coherence against perfect timing, worst of 6: low {:.4f}, high {:.4f}".format(*np.max(errors, axis=0)))
    for title, is_slow in (("usual radio", False), ("one direction 3 ms slower at first", True)):
        worst_ms = 1e3 * np.max([sync_errors_s(seed, 60, is_slow_at_first=is_slow) for seed in range(6)], axis=0)
        print(
            "Sync, worst of 6, {}: {:.2f} ms as sampled, {:.2f} ms refined, {:.2f} ms stated".format(title, *worst_ms)
        )


if __name__ == "__main__":
    main()
