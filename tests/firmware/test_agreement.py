"""The nodes' numbers against the floating-point method, and what a trial needs of the board."""

import h5py
import numpy as np
import pytest

import stancekit
from stancekit.files.node_logs.read import parse_node_log
from stancekit.sim.body import simulate_stance
from stancekit.sim.nodes.screen import screen
from stancekit.sim.sensor import add_errors, mount, turn
from stancekit_core.strategy import StrategyTally
from tests.support import reference
from tests.support.data import real_data
from tests.support.node_figures import (
    HEAP_USES,
    as_installed,
    heap_for_128_kib,
    minutes_in_128_kib,
    screen_real_pair,
    screen_seeded_trial,
)
from tests.support.nodes import in_sweep, node, replay, stance_motions, trial, worn_nodes
from tests.support.trials import rows


@pytest.mark.parametrize(
    ("name", "index", "rms_m_s2"),
    [("p4", 0.59, 0.089), *in_sweep([("p1", 0.04, 0.155), ("p5", 0.85, 0.084), ("p8", 0.33, 0.088)])],
)
def test_the_real_pairs(name, index, rms_m_s2):
    measures, hosts = screen_real_pair(name)
    assert measures["strategy_index"] == pytest.approx(hosts["strategy_index"], abs=0.03)
    assert measures["strategy_index"] == pytest.approx(index, abs=0.03)
    assert measures["acc_rms_ap_m_s2"] == pytest.approx(rms_m_s2, rel=0.02)


@pytest.mark.parametrize("seed", [0, 99, *in_sweep(range(1, 99))])
def test_seeded_trials_from_tiny_sway_to_near_falls(seed):
    ours, hosts = screen_seeded_trial(seed)
    assert ours["strategy_index"] == pytest.approx(hosts["strategy_index"], abs=0.03)
    assert ours["acc_rms_ap_m_s2"] == pytest.approx(hosts["acc_rms_ap_m_s2"], rel=0.02)


@pytest.mark.parametrize("first", [0, *in_sweep([2, 4])])
def test_real_sensors_on_a_table_are_not_worn(first):
    with h5py.File(real_data("formats/apdm_h5/apdm_sample.h5")) as file:
        sensors = [
            stancekit.Recording(each["Time"][:] / 1e6, each["Accelerometer"][:]) for each in file["Sensors"].values()
        ]
    resting = [rows(each, slice(80 * 128, 110 * 128)) for each in sensors[first : first + 2]]
    logs = screen(*resting, sacrum_forward="+z", tibia_forward="+z").logs
    assert [parse_node_log(each, "").result["own"]["problem"] for each in logs.values()] == ["not_worn"] * 2


def test_any_mounting_gives_plain_scipys_answer():
    stance = simulate_stance(duration_s=30, hip_share=0.1, seed=4)
    trunk, leg = (reference.forward_acceleration(each.acc_m_s2, [1, 0, 0]) for each in (stance.sacrum, stance.tibia))
    sacrum = turn(mount(stance.sacrum, pitch_deg=40), np.array([[0, 0, -1], [0, 1, 0], [1, 0, 0]]))
    tibia = turn(mount(stance.tibia, roll_deg=170), np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]]))
    result = screen(add_errors(sacrum), add_errors(tibia, seed=1), sacrum_forward="-z", tibia_forward="+y")
    expected = reference.looped_strategy_index(trunk, leg, 256, padtype="even", padlen=2560)
    assert result.measures["strategy_index"] == pytest.approx(expected, abs=0.03)


def test_the_logs_repeat_the_nodes_results_bit_for_bit_with_gaps_and_calibration():
    calibration = {"acc_offset_ug": [30_000, -20_000, 10_000], "acc_gain_ppm": [1_040_000, 990_000, 1_010_000]}
    with worn_nodes(node(settings=calibration)) as pair:
        pair.after(9, lambda: setattr(pair.tibia.imu, "abort_after_bytes", 10))
        done = trial(pair)
    assert len(done.logs[1].gaps) == 1
    sways = [replay(log) for log in done.logs]
    for sway, log in zip(sways, done.logs, strict=True):
        assert sway.finish().items() <= log.result["own"].items()
    tally = StrategyTally(sways[0].tilt, sways[1].tilt)
    tally.advance(0, sways[0].length)
    assert all(tally.counts().items() <= log.result.items() for log in done.logs)
    hosts = stancekit.analyze(*(log.recording() for log in done.logs)).measures
    assert done.verdicts[0]["rms_ap_um_s2"] / 1e6 == pytest.approx(hosts["acc_rms_ap_m_s2"], rel=0.01)


@pytest.mark.parametrize(
    ("uses", "spare_bytes"),
    [
        (["from a computer"], 1000),
        *in_sweep([(["from the button"], 2000), (["after pairing by button"], 2000), ([*HEAP_USES] * 2, 0)]),
    ],
)
def test_a_minute_fits_the_heap_and_110_kb_of_flash(uses, spare_bytes):
    for done in minutes_in_128_kib(*uses, spare_bytes=spare_bytes):
        assert (done.problems, done.is_whole) == ([None, None], True)
        assert max(map(len, done.files)) <= 110_000


@pytest.mark.parametrize("short_bytes", [0, 12_000])
def test_a_trial_too_long_for_the_heap_is_refused(short_bytes):
    with worn_nodes(
        node(120, heap_bytes=heap_for_128_kib()[0] - short_bytes), motions=stance_motions(), before_boot=as_installed
    ) as pair:
        assert trial(pair).problems == ["memory"] * 2
