"""The nodes' per-sample path: ARM instructions per second of signal, heap use, and viper against bytecode."""

import os

from tests.support import arm_linux, golden
from tests.support.arm import kernels_on_arm
from tests.support.node_figures import heap_for_128_kib
from tests.support.runtimes import run_script

SECONDS = 10
TARGET_KERNEL_INSTRUCTIONS = 1_000_000
TARGET_PATH_INSTRUCTIONS = 2_000_000
TARGET_SPEED_UP = 10
SACRUM_ONLY = ("scale_window", "sum_of_products")

TIMING = f"""
import golden, time
streams = [golden.fifo_words("quiet", {SECONDS}, seed) for seed in (0, 1)]
spent_us = [0, 0]
def enter():
    spent_us[1] = time.ticks_us()
def leave():
    spent_us[0] += time.ticks_diff(time.ticks_us(), spent_us[1])
totals_us = []
for _ in range(7):
    spent_us[0] = 0
    golden.record(streams, {SECONDS}, enter, leave)
    totals_us.append(spent_us[0])
print(min(totals_us))
"""

# Three seconds of the sacrum node, once its live index runs. Each pair of clock readings surrounds a piece of the
# path, so the made-up bus, which on a board is a driver in C, stays outside. Going in and out of it is counted.
WHOLE_PATH_S = 3
WHOLE_PATH = f"""
import golden, time
from array import array
from stancekit_core.strategy import StrategyTally
mark, read = golden.nothing, golden.Bench.readfrom_mem_into
def read_outside(bench, address, register, into):
    mark()
    read(bench, address, register, into)
    mark()
golden.Bench.readfrom_mem_into = read_outside
node = golden.Node(open("words", "rb").read(), 6, "sacrum", 41_600)
live = StrategyTally(node.sway.tilt, array("i", [1000 * (at % 50) for at in range(128)]))
def run_until(known, sampler, sway):
    polls = 0
    while sway.known < known:
        polls += 1
        mark()
        sampler.drain()
        live.advance(0, sway.known)
        mark()
        if polls % 6 == 0:
            node.housekeep()
run_until(80, node.sampler, node.sway)
mark = time.ticks_us
run_until(80 + 32 * {WHOLE_PATH_S}, node.sampler, node.sway)
"""

# What a trial's buffers hold on to. The 32-bit build can collect only at the top level.
HEAP = """
import gc, golden
gc.collect()
before = gc.mem_alloc()
node = golden.Node(b"", 60, "sacrum", 41_600)
live = golden.StrategyTally(node.sway.tilt, node.sway.tilt)
gc.collect()
print(gc.mem_alloc() - before)
"""


def instructions_per_s() -> dict[str, float]:
    """Each kernel's count on the sacrum node, which also runs the live covariance."""
    streams = [golden.fifo_words("quiet", SECONDS, seed) for seed in (0, 1)]
    with kernels_on_arm(count=True) as cortex:
        live = golden.record(streams, SECONDS)[2]
    return {
        name: count / (live.windows / 10 if name in SACRUM_ONLY else 2 * SECONDS)
        for name, count in cortex.instructions.items()
    }


def print_whole_path() -> None:
    if not os.environ.get(arm_linux.VARIABLE):
        print("the bytecode around the kernels is not counted: tests/support/arm_linux.py says what that needs")
        return
    spans = arm_linux.instructions_between_ticks(WHOLE_PATH, {"words": golden.fifo_words("quiet", 6, 0)})
    count = sum(spans[::2]) / WHOLE_PATH_S
    print(f"whole path on an ARM MicroPython: {count:,.0f} (target: at most {TARGET_PATH_INSTRUCTIONS:,})")


def main() -> None:
    print("ARM instructions per second of signal")
    counts = instructions_per_s()
    for name, count in counts.items():
        print(f"  {name:16}{count:10,.0f}")
    print(f"all kernels: {sum(counts.values()):,.0f} (target: at most {TARGET_KERNEL_INSTRUCTIONS:,})")
    print_whole_path()
    code_bytes, data_bytes = heap_for_128_kib()[1], run_script("32-bit", HEAP)
    print(f"heap on 32 bits: {code_bytes:,} bytes of code as bytecode, {data_bytes:,} for a minute's signal path")
    rounds = [[run_script(build, TIMING) for build in ("viper", "bytecode")] for _ in range(3)]
    viper_us, bytecode_us = map(min, zip(*rounds, strict=True))
    print(f"whole path, bytecode over viper: {bytecode_us / viper_us:.1f} (target: at least {TARGET_SPEED_UP})")


if __name__ == "__main__":
    main()
