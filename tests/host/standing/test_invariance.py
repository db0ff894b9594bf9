"""Mounting, rate, units and the clock's origin describe the sensor, so they must not change a result."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from stancekit.model.catalogue.standing import MEASURES
from stancekit.sim.body import simulate_stance
from stancekit.sim.sensor import SensorErrors, add_errors, mount, turn
from tests.support.trials import assess, worn_pair

SEEDS = st.integers(0, 2**32 - 1)
ABOUT_NOISE = ("snr_", "cop_noise", "msc_low_ceiling", "msc_high_ceiling")


@given(SEEDS)
def test_any_mounting(seed):
    pair = worn_pair(hip_share=0.1, duration_s=20)
    sacrum_axes, tibia_axes = Rotation.random(2, np.random.default_rng(seed)).as_matrix()
    turned = assess(
        turn(pair[0], sacrum_axes),
        turn(pair[1], tibia_axes),
        sacrum_forward=sacrum_axes[0],
        tibia_forward=tibia_axes[0],
    )
    assert turned.measures == pytest.approx(assess(*pair).measures, rel=1e-6, abs=1e-9)


@given(st.integers(0, 23), st.floats(-35, 35), st.floats(-180, 180))
def test_any_named_axis_with_pitch_and_roll(face, pitch_deg, roll_deg):
    stance = simulate_stance(hip_share=0.1, duration_s=20, rate_hz=100)
    axes = Rotation.create_group("O")[face].as_matrix().round()
    column = int(np.abs(axes[0]).argmax())
    name = "+-"[int(axes[0, column] < 0)] + "xyz"[column]
    tibia = turn(mount(stance.tibia, pitch_deg=pitch_deg, roll_deg=roll_deg), axes)
    assert_same(assess(stance.sacrum, tibia, tibia_forward=name), assess(stance.sacrum, stance.tibia), 0.001)


@given(st.floats(20, 1000), st.floats(20, 1000), st.integers(0, 5))
@example(20, 20, 0)
@example(25, 256, 1)
def test_any_rates(sacrum_hz, tibia_hz, seed):
    def stance(rate_hz):
        return simulate_stance(hip_share=0.1, duration_s=31, rate_hz=rate_hz, seed=seed)

    expected = assess(stance(256).sacrum, stance(256).tibia, end_s=30)
    assert_same(assess(stance(sacrum_hz).sacrum, stance(tibia_hz).tibia, end_s=30), expected, 0.02)


@pytest.mark.parametrize("rate_hz", [20, 25, 60, 416.7])
def test_noisy_sensors_at_any_rate_keep_cop_speed_and_every_welch_segment(rate_hz):
    stance = simulate_stance(hip_share=0.1, rate_hz=rate_hz)
    result = assess(add_errors(stance.sacrum, seed=1), add_errors(stance.tibia, seed=2))
    clean = assess(stance.sacrum, stance.tibia)
    assert result.coherence.segments == 11
    assert result.measures["cop_mvelo_mm_s"] == pytest.approx(clean.measures["cop_mvelo_mm_s"], rel=0.03)


@given(
    st.sampled_from([("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)]),
    st.sampled_from([("m/s2", 1), ("g", 1 / 9.80665), ("mg", 1000 / 9.80665)]),
    st.sampled_from([("rad/s", 1), ("deg/s", 180 / np.pi)]),
    st.sampled_from(["header", "option", "nowhere"]),
    st.sampled_from([0, 1.7e9]),
)
def test_any_units_and_clock_origin(tmp_path, time, acc, gyro, stated_in, origin_s):
    pair = worn_pair(hip_share=0.1, duration_s=20, rate_hz=50)
    names = [f"time_{time[0]}"] + [
        f"{kind}_{axis}" + f" ({unit})" * (stated_in == "header")
        for kind, unit in (("acc", acc[0]), ("gyr", gyro[0]))
        for axis in "xyz"
    ]
    paths = tmp_path / "a.csv", tmp_path / "b.csv"
    for path, each in zip(paths, pair, strict=True):
        table = np.column_stack([(each.time_s + origin_s) * time[1], each.acc_m_s2 * acc[1], each.gyr_rad_s * gyro[1]])
        np.savetxt(path, table, delimiter=",", header=",".join(names), comments="")
    options = {"acc_unit": acc[0], "gyro_unit": gyro[0]} if stated_in == "option" else {}
    assert assess(*paths, **options).measures == pytest.approx(assess(*pair).measures, rel=1e-4, abs=1e-6)


def test_gyroscope_bias_changes_nothing():
    stance = simulate_stance(hip_share=0.1, duration_s=20)
    bias = SensorErrors(0, 0, 0, gyro_bias_rad_s=0.2)
    biased = assess(add_errors(stance.sacrum, bias), add_errors(stance.tibia, bias))
    assert_same(biased, assess(stance.sacrum, stance.tibia), 1e-6)


def test_the_ends_of_a_record_create_no_sway():
    pair = worn_pair(hip_share=0.1, sway_scale=3)
    whole, part = assess(*pair).signals, assess(*pair, start_s=20, end_s=40).signals
    difference = part["cop_ap_mm"] - whole["cop_ap_mm"][2000:4000]
    np.testing.assert_allclose(part["time_s"], whole["time_s"][2000:4000])
    assert difference.std() < 0.015 * part["cop_ap_mm"].std()
    path_mm = [np.abs(np.diff(cop)).sum() for cop in (part["cop_ap_mm"], whole["cop_ap_mm"][2000:4000])]
    assert path_mm[0] == pytest.approx(path_mm[1], rel=0.02)


def test_inputs_are_left_unchanged():
    pair = worn_pair(duration_s=20)
    copies = [replace(each, acc_m_s2=each.acc_m_s2.copy(), gyr_rad_s=each.gyr_rad_s.copy()) for each in pair]
    assess(*copies)
    for before, after in zip(pair, copies, strict=True):
        assert (before.acc_m_s2 == after.acc_m_s2).all()
        assert (before.gyr_rad_s == after.gyr_rad_s).all()


def assert_same(result, expected, tolerance):
    """Sizes within `tolerance`, relatively; what is shown to fixed decimals may also differ by one digit."""
    for name, value in expected.measures.items():
        if not name.startswith(ABOUT_NOISE):
            decimals = MEASURES[name].decimals
            slack = 0 if decimals is None else 100 * tolerance * 10.0**-decimals
            assert result.measures[name] == pytest.approx(value, rel=tolerance, abs=slack), name
