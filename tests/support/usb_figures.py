"""Measurements of downloads and their sync that the tests hold to their targets and the benchmarks print."""

import numpy as np

import stancekit
from stancekit.clocks.nodes import refine
from stancekit.nodes.archive import Archive
from stancekit.nodes.download import download
from stancekit.nodes.node import Node
from stancekit.nodes.record import Plan, record
from stancekit.sim.body import simulate_stance
from stancekit.sim.nodes.playback import prepare_playback
from stancekit.sim.sensor import add_errors
from tests.support.nodes import timing_error_s, trial, worn_nodes, worst_clocks
from tests.support.served import ROLES, Counter, cable, port, served
from tests.support.trials import FORWARD


def downloaded_minute(folder, seed, **movement):
    """The recordings that were played, the two logs' paths, and each download's bytes to and from the node."""
    stance = simulate_stance(seed=seed, **movement)
    played = {role: add_errors(getattr(stance, role), seed=2 * seed + n) for n, role in enumerate(ROLES)}
    sign = (-1) ** seed
    faults = {"clock_error_pct": (4 * sign, -4 * sign), "crystal_ppm": (50 * sign, -50 * sign), "packet_loss": 0.3}
    paths, wire_bytes = [], []
    with served(motions=prepare_playback(played).motions, seed=seed, speed=60, **faults) as nodes:
        with Node(port(nodes)) as node:
            assert record(node, Plan(duration_s=60))["problem"] is None
        for role in ROLES:
            sent, heard = Counter(), Counter()
            with cable(nodes, role, to_node=sent, to_host=heard), Node(port(nodes, role)) as node:
                paths += [copy.path for copy in download(node, Archive(folder))]
            wire_bytes.append((len(sent.data), len(heard.data)))
    return played, paths, wire_bytes


def downloaded_coherence(folder, seed):
    """The measures of the downloaded logs, and of the same signals perfectly timed."""
    played, paths, _ = downloaded_minute(folder, seed, hip_share=(0.3, 0.05, 0.8)[seed % 3], sway_scale=3)
    return stancekit.analyze(*paths).measures, stancekit.analyze(*played.values(), **FORWARD).measures


def sync_errors_s(seed, trial_s, *, is_slow_at_first=False):
    """The true error between the nodes (99th percentile) before and after refinement, and the stated bound."""

    def slow_one_way(pair):
        sacrum = pair.sacrum.radio.address
        pair.air.extra_delay_s = lambda packet: 0.003 * (packet.sender != sacrum and packet.sent_s < 14)

    options = {
        "probe": True,
        "packet_loss": 0.3,
        "seed": seed,
        "before_boot": slow_one_way if is_slow_at_first else None,
    }
    with worn_nodes(*worst_clocks(trial_s, (-1) ** seed), **options) as pair:
        logs = trial(pair).logs
    refined = refine(*(log.timing() for log in logs))
    late_s, time_s = timing_error_s(logs[1]) - timing_error_s(logs[0]), np.arange(256 * trial_s) / 256
    left_s = late_s - (refined.on_first_clock(time_s) - time_s)
    return *(np.nanpercentile(np.abs(each), 99) for each in (late_s, left_s)), refined.uncertainty_s
