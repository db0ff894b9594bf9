"""Bytes on the USB wire for one node's 60 s log, from connecting to restarting the firmware."""

import tempfile
from pathlib import Path

from tests.support.usb_figures import downloaded_minute

TARGET_BYTES = 160_000
BOARD_BYTES_PER_S = 11_500


def main():
    worst = 0
    for title, movement in (
        ("Quiet stance", {}),
        ("Hip strategy, 4 times the sway", {"hip_share": 1, "sway_scale": 4}),
    ):
        with tempfile.TemporaryDirectory() as folder:
            _, paths, wire_bytes = downloaded_minute(Path(folder), 0, **movement)
            for path, (sent, heard) in zip(paths, wire_bytes, strict=True):
                worst = max(worst, sent + heard)
                print(
                    f"{title}, {path.stem}: log {path.stat().st_size / 1000:.1f} kB; "
                    f"wire {(sent + heard) / 1000:.1f} kB, of which {heard / 1000:.1f} kB from the node "
                    f"({heard / BOARD_BYTES_PER_S:.1f} s at 11.5 kB/s)"
                )
    print(f"Worst: {worst / TARGET_BYTES:.2f} of the target of {TARGET_BYTES // 1000} kB")
    raise SystemExit(worst > TARGET_BYTES)


if __name__ == "__main__":
    main()
