"""Measurements of the nodes that the tests hold to their targets and the benchmarks print."""

import re
from functools import cache

import numpy as np

import stancekit
from stancekit.nodes.firmware import architecture, firmware_files
from stancekit.nodes.record import MAX_CONDITION_BYTES, MAX_SUBJECT_BYTES
from stancekit.sim.body import simulate_stance
from stancekit.sim.nodes.board import NodeSetup
from stancekit.sim.nodes.pair import NodePair
from stancekit.sim.nodes.screen import screen
from stancekit.sim.sensor import add_errors, mount
from stancekit_node.radio import RECEIVE_BUFFER_BYTES
from tests.support.data import real_data
from tests.support.nodes import ask, node, outcome, pair_by_buttons, trial, worn_nodes
from tests.support.runtimes import compile_stage, micropython, run_script
from tests.support.trials import FORWARD

SWAY_SCALES = np.geomspace(0.25, 10, 100)  # of quiet stance


def screen_real_pair(name):
    """The nodes' measures and the host's."""
    pair = [stancekit.read_recording(real_data(f"standing/{name}_{site}.csv")) for site in ("trunk", "leg")]
    forward = {"sacrum_forward": "+z", "tibia_forward": "+y"}
    ours = screen(*pair, **forward, clock_error_pct=(4, -4), packet_loss=0.3)
    return ours.measures, stancekit.analyze(*pair, **forward).measures


def screen_seeded_trial(seed):
    """The nodes' measures and the host's, of a minute that sways more the higher the seed."""
    random = np.random.default_rng(seed)
    stance = simulate_stance(hip_share=random.uniform() ** 3, sway_scale=SWAY_SCALES[seed], seed=seed)
    pair = [
        add_errors(mount(each, pitch_deg=random.uniform(-20, 20), roll_deg=random.uniform(-20, 20)), seed=seed + offset)
        for each, offset in ((stance.sacrum, 1000), (stance.tibia, 2000))
    ]
    clocks = tuple(random.uniform(-4, 4, 2))
    ours = screen(*pair, **FORWARD, clock_error_pct=clocks, packet_loss=random.uniform(0, 0.3), seed=seed)
    assert ours.measures["strategy_index"] is not None, ours.findings
    return ours.measures, stancekit.analyze(*pair, **FORWARD).measures


def as_installed(pair):
    compile_stage(pair.stage, architecture(pair.runtime.mpy))


@cache
def heap_for_128_kib():
    """The simulator's heap that leaves a trial no more room than 128 KiB does on a board, and the code's size there.

    The simulator is 64-bit and holds the stand-ins too, so its code takes more: both are weighed `as_installed`, after
    main.py's imports. Its data takes more as well, and gets no allowance for that. The radio's buffer is on a board's
    heap but not on the simulator's.
    """
    main = firmware_files()["main.py"].read_text(encoding="utf-8")
    imports = re.findall(r"^from stancekit_node.*\n", main, re.M)
    weigh = "gc.collect()\nprint(gc.mem_alloc())\n"
    script = "".join(imports) + "with open(sys.path[0] + '/main.py') as file:\n"
    on_board = run_script(
        "32-bit", script + " main = compile(file.read(), 'main.py', 'exec')\nimport gc\n" + weigh, as_mpy=True
    )
    with NodePair(NodeSetup(), NodeSetup(), runtime=micropython(viper=True)) as pair:
        as_installed(pair)
        (pair.stage / "main.py").write_text(main.replace(imports[-1], imports[-1] + weigh), encoding="utf-8")
        pair.sacrum.boot(0.0)
        pair.run(1, lambda: pair.sacrum.console)
        simulated = pair.sacrum.console[0][1]
    return simulated + 128 * 1024 - on_board - RECEIVE_BUFFER_BYTES, on_board


def _from_a_computer(pair):
    """What `stancekit node status` and `record` ask, with the longest names."""
    for board in pair.boards:
        for question in ("link", "status"):
            ask(pair, board, ask=question)
    names = {"subject": "s" * MAX_SUBJECT_BYTES, "condition": "c" * MAX_CONDITION_BYTES}
    ask(pair, pair.sacrum, ask="record", trial=f"{round(pair.now_s):016x}", started="2026-01-01T12:00:00Z", **names)
    while ask(pair, pair.sacrum, ask="status")["state"] != "idle":
        pair.run(0.25)
    pair.run(1)
    return outcome(pair)


def _after_pairing(pair):
    assert all(pair_by_buttons(pair))
    pair.run(3)
    return trial(pair)


HEAP_USES = {"from the button": trial, "from a computer": _from_a_computer, "after pairing by button": _after_pairing}


def minutes_in_128_kib(*uses, spare_bytes=0):
    """The outcome of each of `HEAP_USES` named, run in turn with no reset, on a heap that much short of 128 KiB."""
    setup = node(60, heap_bytes=heap_for_128_kib()[0] - spare_bytes)
    with worn_nodes(setup, packet_loss=0.1, before_boot=as_installed) as pair:
        return [HEAP_USES[use](pair) for use in uses]
