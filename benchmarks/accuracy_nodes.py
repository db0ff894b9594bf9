"""The simulated nodes' accuracy and needs, as docs/validation/nodes.md states them. Takes several minutes."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from tests.support.data import DATA
from tests.support.node_figures import (
    SWAY_SCALES,
    as_installed,
    heap_for_128_kib,
    screen_real_pair,
    screen_seeded_trial,
)
from tests.support.nodes import node, sync_error_p99_s, trial, worn_nodes

SYNC_TRIALS = 20


def main() -> None:
    for name in ("p1", "p4", "p5", "p8") if DATA.exists() else ():
        ours, hosts = screen_real_pair(name)
        print(name, *(f"{ours[key]:.3f} / {hosts[key]:.3f}" for key in ("strategy_index", "acc_rms_ap_m_s2")))
    with ProcessPoolExecutor() as pool:
        sync_ms = 1000 * np.array(list(pool.map(sync_error_p99_s, range(2, 2 + SYNC_TRIALS), [60] * SYNC_TRIALS)))
        print(f"99th percentile of the sync error: median {np.median(sync_ms):.2f} ms, worst {sync_ms.max():.2f} ms")
        pairs = list(pool.map(screen_seeded_trial, range(len(SWAY_SCALES))))
    index_error = np.array([abs(ours["strategy_index"] - hosts["strategy_index"]) for ours, hosts in pairs])
    rms_error = max(abs(ours["acc_rms_ap_m_s2"] / hosts["acc_rms_ap_m_s2"] - 1) for ours, hosts in pairs)
    print(f"Strategy Index error: mean {index_error.mean():.4f}, worst {index_error.max():.4f}; RMS {rms_error:.2%}")
    heap_bytes, code_bytes = heap_for_128_kib()
    with worn_nodes(node(60, heap_bytes=heap_bytes), before_boot=as_installed) as pair:
        done = trial(pair)
    print(f"code on 32 bits: {code_bytes / 1024:.0f} KiB; a minute in the rest of 128 KiB: problems {done.problems}")
    print(f"log of a minute: {max(map(len, done.files)) / 1000:.0f} kB")


if __name__ == "__main__":
    main()
