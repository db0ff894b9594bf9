"""Pairs of simulated nodes on a simulated person, and ways to read what they did."""

import base64
import json
import zlib
from array import array
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import pytest

from stancekit.files.node_logs.read import parse_node_log
from stancekit.sim.body import simulate_stance
from stancekit.sim.nodes.board import NodeSetup
from stancekit.sim.nodes.imu import ImuTraits
from stancekit.sim.nodes.pair import NodePair
from stancekit.sim.nodes.playback import prepare_playback
from stancekit.sim.sensor import SensorErrors
from stancekit_core.sway import Sway
from tests.support.runtimes import micropython

COUNTDOWN_S = 5.0
PROBE_HZ = 10.0


def in_sweep(cases):
    """Cases of a parametrised test that only `make sweep` runs."""
    return [pytest.param(*(each if isinstance(each, tuple) else [each]), marks=pytest.mark.sweep) for each in cases]


def node(trial_s=10, settings=(), imu=(), **options):
    """A node with an LSM6DSOX's noise and a small flash."""
    traits = ImuTraits(**{"noise": SensorErrors(), **dict(imu)})
    return NodeSetup({"trial_s": trial_s, **dict(settings)}, traits, **{"flash_bytes": 1 << 20, **options})


@lru_cache
def stance_motions(duration_s=10, **movement):
    stance = simulate_stance(duration_s=duration_s, rate_hz=64, **movement)
    return tuple(prepare_playback({"sacrum": stance.sacrum, "tibia": stance.tibia}).motions.values())


def with_probe(motion):
    """Writes true time into the gyroscope, as the phase of a small circular wobble."""

    def probed(time_s):
        values = motion(time_s)
        wobble = np.radians(20) * np.exp(2j * np.pi * PROBE_HZ * time_s)
        values[:, 3], values[:, 4] = wobble.real, wobble.imag
        return values

    return probed


def timing_error_s(log):
    """How late each sample was really taken, read from the probe alone. NaN in gaps and at the very start."""
    error_s = np.full(log.header["samples"], np.nan)
    expected = np.exp(2j * np.pi * PROBE_HZ * log.sample_numbers / 256)
    error_s[log.sample_numbers] = np.angle((log.counts[:, 3] + 1j * log.counts[:, 4]) / expected) / (
        2 * np.pi * PROBE_HZ
    )
    error_s[:8] = np.nan
    return error_s


def assert_gaps_are_true(log, shortest_s, longest_s):
    """The log names exactly the samples that it lacks, and every other is at its true time."""
    missing = np.setdiff1d(np.arange(log.header["samples"]), log.sample_numbers)
    assert missing.tolist() == [sample for first, count in log.gaps for sample in range(first, first + count)]
    assert shortest_s <= len(missing) / 256 <= longest_s
    assert np.nanmax(np.abs(timing_error_s(log))) < 0.001


@contextmanager
def worn_nodes(sacrum=None, tibia=None, *, motions=None, probe=False, before_boot=None, runtime=None, **options):
    """Two nodes that were switched on 3 s ago."""
    sacrum = sacrum or node()
    with NodePair(sacrum, tibia or sacrum, runtime=runtime or micropython(), **options) as pair:
        motions = motions or stance_motions(max(sacrum.settings["trial_s"], 10))
        for board, motion in zip(pair.boards, motions, strict=True):
            pair.wear(board, with_probe(motion) if probe else motion)
        if before_boot:
            before_boot(pair)
        for board in pair.boards:
            board.boot(0.0)
        pair.run(3)
        yield pair


def stored_logs(board):
    return [content for name, content in sorted(board.flash.fetch().items()) if name.endswith(".skr")]


@dataclass
class Outcome:
    """Each list holds the sacrum's, then the tibia's."""

    verdicts: list
    files: list

    @property
    def problems(self):
        return [verdict["problem"] for verdict in self.verdicts]

    @cached_property
    def logs(self):
        return [parse_node_log(content, "log.skr") for content in self.files]

    @property
    def is_whole(self):
        return all(len(log.counts) == log.header["samples"] for log in self.logs)

    @property
    def strategy_index(self):
        verdict = self.verdicts[0]
        return (verdict["in_phase"] - verdict["counter_phase"]) / verdict["windows"]

    @property
    def sync_error_s(self):
        sacrum, tibia = map(timing_error_s, self.logs)
        return (tibia - sacrum)[np.isfinite(tibia - sacrum)]


def during_trial(pair, trial_time_s, action):
    """Call before pressing the button."""
    pair.after(0.2 + COUNTDOWN_S + trial_time_s, action)


def setting(target, name, value):
    return lambda: setattr(target, name, value)


def trial(pair, pressed=None):
    assert pair.run_trial(pair.sacrum.setup.settings["trial_s"] + 35, pressed), "a node gave no verdict"
    return outcome(pair)


def ask(pair, board, **request):
    """A question on the USB console, and its answer."""
    text = base64.b64encode(json.dumps(request).encode())
    board.receive_input(b"#%08x%s\r" % (zlib.crc32(text), text), pair.now_s)
    assert pair.run(3, lambda: board.has_output), "the node did not answer"
    return json.loads(board.take_output()[9:])


def pair_by_buttons(pair):
    """The secret that each node then has."""
    earlier = [len(board.console) for board in pair.boards]
    pair.sacrum.press(pair.now_s, 3.5)
    pair.after(6, lambda: pair.tibia.press(pair.now_s, 3.5))
    pair.run(42, lambda: len(pair.sacrum.console) > earlier[0] and len(pair.tibia.console) > earlier[1])
    return [json.loads(board.flash.fetch().get("pairing.json", "{}")).get("secret") for board in pair.boards]


def outcome(pair):
    verdicts = [(board.events("verdict") or [None])[-1] for board in pair.boards]
    return Outcome(verdicts, [(stored_logs(board) or [None])[-1] for board in pair.boards])


def flashes_s(pair, board, duration_s):
    """The length of each flash of the plain LED over the next stretch of time."""
    since_s = pair.now_s
    pair.run(duration_s)
    changes = [change for change in board.led if change[0] >= since_s]
    return [off[0] - on[0] for on, off in pairwise(changes) if on[1] and not off[1]]


def worst_clocks(trial_s, sign=1, **options):
    """IMUs 4 % fast and slow, each warming up and with a wrong trim, and crystals 50 ppm fast and slow."""
    return [
        replace(
            node(trial_s, imu={"clock_error_pct": 4 * each, "trim_error": each, "clock_drift_ppm_min": 50 * each}),
            crystal_ppm=50 * each,
            **options,
        )
        for each in (sign, -sign)
    ]


def sync_error_p99_s(seed, trial_s):
    with worn_nodes(*worst_clocks(trial_s, (-1) ** seed), probe=True, packet_loss=0.3, seed=seed) as pair:
        done = trial(pair)
    assert done.problems == [None, None]
    assert done.is_whole
    return np.percentile(np.abs(done.sync_error_s), 99)


def replay(log):
    """The node's own computation, from nothing but its log."""
    sway = Sway(log.header)
    pieces = [(first, count, None) for first, count in log.gaps.tolist()]
    rows = np.split(np.arange(len(log.counts)), np.flatnonzero(np.diff(log.sample_numbers) > 1) + 1)
    pieces += [(int(log.sample_numbers[run[0]]), len(run), log.counts[run]) for run in rows]
    for first, count, counts in sorted(pieces):
        if counts is None:
            sway.add_gap(first, count)
        else:
            sway.add_samples(first, array("H", counts.ravel() + 32768), count)
    return sway
