"""The nodes' per-sample path: ARM instructions per second of signal, and viper against bytecode."""

from tests.support import golden
from tests.support.arm import kernels_on_arm
from tests.support.runtimes import run_script

SECONDS = 10
TARGET_INSTRUCTIONS = 2_000_000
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

# The bytecode between the kernels, where the 32-bit build's clock counts instructions. Time inside a kernel or
# the made-up bus is taken off, and so is the cost of the stopwatch itself.
GLUE = f"""
import golden, time
from stancekit_core import fifo, log, resample, strategy, sway, track
spent, calls = [0, 0, 0], [0, 0]
def enter():
    spent[1] = time.ticks_us()
def leave():
    spent[0] += time.ticks_diff(time.ticks_us(), spent[1])
def start():
    calls[0] += 1
    spent[2] = 1
    enter()
def stop():
    leave()
    spent[2] = 0
def outside(kernel):
    def call(*arguments):
        if not spent[2]:
            return kernel(*arguments)
        leave()
        result = kernel(*arguments)
        calls[1] += 1
        enter()
        return result
    return call
for module, names in (
    (fifo, "decode_words"), (resample, "resample"), (log, "pack_block"), (track, "decimate"),
    (sway, "project run_lowpass"), (strategy, "scale_window sum_of_products"),
    (golden.Bench, "readfrom_mem_into"),
):
    for name in names.split():
        setattr(module, name, outside(getattr(module, name)))
golden.record([golden.fifo_words("quiet", {SECONDS}, seed) for seed in (0, 1)], {SECONDS}, start, stop)
total, polls, inner = spent[0], calls[0], calls[1]
def cost(function):
    spent[0] = 0
    start()
    if function:
        function(1, 2, 3, 4)
    stop()
    return spent[0]
print((total - polls * cost(None) - inner * (cost(outside(max)) - cost(max))) / polls)
"""
POLLS_PER_S = 25


def instructions_per_s() -> dict[str, float]:
    """Each kernel's count on the sacrum node, which also runs the live covariance."""
    streams = [golden.fifo_words("quiet", SECONDS, seed) for seed in (0, 1)]
    with kernels_on_arm(count=True) as cortex:
        live = golden.record(streams, SECONDS)[2]
    return {
        name: count / (live.windows / 10 if name in SACRUM_ONLY else 2 * SECONDS)
        for name, count in cortex.instructions.items()
    }


def main() -> None:
    counts = instructions_per_s()
    for name, count in counts.items():
        print(f"{name:16}{count:10,.0f}")
    print(
        f"ARM instructions per second of signal: {sum(counts.values()):,.0f} (target: at most {TARGET_INSTRUCTIONS:,})"
    )
    glue = run_script("32-bit", GLUE) * POLLS_PER_S / 2
    print(f"bytecode between the kernels, in WebAssembly instructions: {glue:,.0f}")
    rounds = [[run_script(build, TIMING) for build in ("viper", "bytecode")] for _ in range(3)]
    viper_us, bytecode_us = map(min, zip(*rounds, strict=True))
    print(f"whole path, bytecode over viper: {bytecode_us / viper_us:.1f} (target: at least {TARGET_SPEED_UP})")


if __name__ == "__main__":
    main()
