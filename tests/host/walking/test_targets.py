from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from stancekit.api.walking import gait
from stancekit.files.markers.targets import read_targets, targets_csv
from stancekit.model.errors import InputError
from stancekit.model.targets import make_targets
from tests.support.markers import codes, message, moved, relabelled
from tests.support.walker import simulate_walk

TARGETS = make_targets(speed_m_s=0.9, duration_s=30, seed=3)
WALK = simulate_walk(duration_s=30, speed_m_s=0.9, treadmill=True, targets=TARGETS, error_m=(0.06, -0.012))
WALK = relabelled(WALK, lambda label: label.replace("TOE", "MT2"))


def errors_mm(result):
    return [result.measures[f"target_error_{axis}_{side}_mm"] for axis in ("ap", "ml") for side in ("left", "right")]


def test_steps_are_uniform_over_the_papers_ranges_and_stay_on_their_belts():
    targets = make_targets(speed_m_s=1, duration_s=3000, seed=1)
    for steps_m, low, high in ((np.diff(targets.forward_m), 0.32, 0.64), (np.abs(np.diff(targets.left_m)), 0.1, 0.2)):
        assert (steps_m.min(), steps_m.max()) == pytest.approx((low, high), abs=3e-4)
        assert stats.kstest(steps_m, stats.uniform(low, high - low).cdf).pvalue > 0.01
    assert ((targets.left_m > 0) == targets.is_left).all()
    assert (targets.is_left[1:] != targets.is_left[:-1]).all()
    assert np.abs(targets.left_m).max() <= 0.125
    assert targets.forward_at(3000)[-1] >= targets.forward_m[0] > 4 * 0.64


def test_a_seed_keeps_its_sequence():
    # Studies record only the seed, so these rows must never change.
    assert targets_csv(make_targets(speed_m_s=1, seed=0)).splitlines()[1:3] == [
        "1,right,0,2.6,-0.0922,1,0.1,,",
        "2,left,0,3.1625,0.0788,1,0.1,0.5625,0.171",
    ]
    assert targets_csv(make_targets(speed_m_s=1, seed=1)) != targets_csv(make_targets(speed_m_s=1, seed=0))


def test_anterior_and_lateral_are_positive_for_both_feet(tmp_path):
    (tmp_path / "targets.csv").write_text(targets_csv(TARGETS))
    result = gait(WALK, targets=tmp_path / "targets.csv")
    assert errors_mm(result) == pytest.approx([60, 60, -12, -12], abs=0.2)
    assert (result.measures["target_hits_pct"], result.measures["target_steps_missed"], codes(result)) == (0, 0, set())
    assert len(result.extras["placements"]) == result.measures["target_steps"] > 45


def test_the_projectors_origin_and_clock_and_the_laboratorys_axes():
    late = replace(moved(WALK, lambda track: (track[200:] + np.array([1.5, -0.4, 0]))[:, [1, 2, 0]]), events=())
    result = gait(late, targets=TARGETS, target_start_s=-2, target_origin_m=(1.5, -0.4))
    assert errors_mm(result) == pytest.approx([60, 60, -12, -12], abs=0.2)


def test_a_projectors_log_and_targets_on_a_floor():
    time_s = TARGETS.forward_m / 0.9
    log = replace(TARGETS, time_s=time_s, forward_m=0 * time_s)
    assert errors_mm(gait(WALK, targets=log)) == pytest.approx([60, 60, -12, -12], abs=0.2)
    overground = simulate_walk(duration_s=10, targets=TARGETS, error_m=(0.01, 0.02))
    result = gait(overground, targets=replace(TARGETS, speed_m_s=0 * time_s))
    assert errors_mm(result) == pytest.approx([10, 10, 20, 20], abs=0.2)
    assert (result.measures["target_hits_pct"], codes(result)) == (100, {"no_mt2"})


@pytest.mark.parametrize(
    ("targets", "options", "expected"),
    [
        (make_targets(speed_m_s=0.9, seed=4), {}, {"targets_mismatch"}),
        (make_targets(speed_m_s=1.1, seed=3), {}, {"targets_mismatch", "target_speed"}),
        (TARGETS, {"target_start_s": 500}, {"targets_mismatch"}),
        (TARGETS, {"target_origin_m": (0, 1)}, {"targets_mismatch"}),
    ],
)
def test_other_targets_give_no_errors_at_all(targets, options, expected):
    result = gait(WALK, targets=targets, **options)
    assert (codes(result), errors_mm(result)) == (expected, [None] * 4)


@pytest.mark.parametrize(("start_s", "words"), [(1, "m further back"), (-1, "m further ahead")])
def test_a_clock_that_is_a_stride_out_gives_no_errors(start_s, words):
    targets = make_targets(speed_m_s=1, duration_s=60, seed=1)
    walk = simulate_walk(duration_s=60, speed_m_s=1, treadmill=True, targets=targets, scatter_m=0.015)
    result = gait(walk, targets=targets, target_start_s=start_s)
    assert errors_mm(result) == [None] * 4
    assert words in message(result, "targets_mismatch")


def test_short_steps_that_ignore_their_targets_give_no_errors():
    shown, walked = (make_targets(speed_m_s=0.3, step_length_m=0.3, seed=seed) for seed in (1, 2))
    walk = simulate_walk(duration_s=60, speed_m_s=0.3, treadmill=True, targets=walked, scatter_m=0.02)
    assert gait(walk, targets=walked).measures["target_error_ap_sd_mm"] == pytest.approx(20, rel=0.2)
    result = gait(walk, targets=shown)
    assert (errors_mm(result), "targets_mismatch" in codes(result)) == ([None] * 4, True)


def test_a_log_in_any_order_and_with_a_jittering_speed():
    chance = np.random.default_rng(0)
    rows = chance.permutation(len(TARGETS.is_left))
    log = replace(
        TARGETS,
        is_left=TARGETS.is_left[rows],
        left_m=TARGETS.left_m[rows],
        time_s=TARGETS.forward_m[rows] / 0.9,
        forward_m=np.zeros(len(rows)),
        speed_m_s=chance.normal(0.9, 0.02, len(rows)),
    )
    result = gait(WALK, targets=log)
    assert errors_mm(result) == pytest.approx([60, 60, -12, -12], abs=1)
    assert result.measures["target_steps"] == gait(WALK, targets=TARGETS).measures["target_steps"]


@pytest.mark.parametrize("seed", range(5))
def test_a_poor_aim_is_still_measured(seed):
    walk = simulate_walk(speed_m_s=0.9, treadmill=True, targets=TARGETS, error_m=(0.1, 0), scatter_m=0.04, seed=seed)
    assert gait(walk, targets=TARGETS).measures["target_error_ap_mm"] == pytest.approx(100, abs=25)


def test_a_table_from_a_spreadsheet(tmp_path):
    path = tmp_path / "targets.csv"
    path.write_text("Side;Forward (m);Left (m);Speed (m/s)\nR;2,6;-0,1;0,9\n\nLeft;3,1;0,08;0,9\n", encoding="utf-16")
    targets = read_targets(path)
    assert targets.is_left.tolist() == [False, True]
    assert targets.forward_at(1) == pytest.approx([1.7, 2.2])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("side,forward_m,left_m\nleft,1,0.1", "line 1: no column speed_m_s"),
        ("side,forward_m,left_m,speed_m_s\nboth,1,0.1,1", "line 2, column side: 'both'"),
        ("side,forward_m,left_m,speed_m_s\nleft,1,0.1,1\nright,,0.1,1", "line 3, column forward_m: it is empty"),
        ("side,forward_m,left_m,speed_m_s\nleft,2600,80,1", "column left_m: 80 is outside"),
    ],
)
def test_faulty_tables(tmp_path, text, cause):
    (tmp_path / "targets.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_targets(tmp_path / "targets.csv")


def test_a_target_that_is_cut_off_is_reported(tmp_path):
    text = targets_csv(TARGETS).rstrip()
    (tmp_path / "targets.csv").write_text(text[: text.rindex("\n") + 14])
    assert "incomplete_line" in codes(gait(WALK, targets=tmp_path / "targets.csv"))
