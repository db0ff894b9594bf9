"""The sensors against a plate that holds the simulated body's true COP."""

import json
from functools import cache

import numpy as np
import pytest
from scipy import signal

from stancekit import InputError
from stancekit.model.plate_recording import PlateRecording
from stancekit.sim.body import simulate_stance
from tests.support import plates
from tests.support.trials import FORWARD_FLAGS, assess, codes, rows, worn_pair, write_pair


@cache
def true_cop(**movement):
    return simulate_stance(rate_hz=200, **movement).dynamics.cop_m


def trial(lag_s, turn=((1, 0), (0, -1)), plate_seed=0, **movement):
    """The plate starts `lag_s` after the sensors."""
    pair = [rows(each, each.time_s >= -lag_s - 1e-9) for each in worn_pair(rate_hz=200, **movement)]
    cop_m = true_cop(seed=plate_seed, **movement)[max(round(200 * lag_s), 0) :]
    return pair, PlateRecording(np.arange(len(cop_m)) / 200, cop_m @ np.array(turn) + 0.1)


@pytest.mark.parametrize(("lag_s", "hip_share"), [(-9.5, 0), (-4.235, 0.5), (0, 0), (0.8, 1)])
def test_the_lag_and_the_agreement(lag_s, hip_share):
    pair, plate = trial(lag_s, hip_share=hip_share)
    result = assess(*pair, plate=plate)
    measures = result.measures
    assert measures["plate_lag_s"] == pytest.approx(lag_s, abs=0.004)
    assert measures["plate_overlap_s"] == pytest.approx(60 - abs(lag_s), abs=0.03)
    assert max(measures["plate_rmse_ap_mm"], measures["plate_rmse_ml_mm"]) < 0.3
    assert min(measures["plate_r_ap"], measures["plate_r_ml"]) > 0.98
    assert measures["paired_cop_whitney_npl_ap_mm_s"] == pytest.approx(
        measures["plate_cop_whitney_npl_ap_mm_s"], rel=0.03
    )
    assert "plate_lag_doubtful" not in codes(result)


def test_whitneys_measures_against_plain_scipy():
    pair, plate = trial(-4.0)
    result = assess(*pair, plate=plate)
    used_mm = signal.sosfiltfilt(signal.butter(4, 1.25, fs=200, output="sos"), 1000 * true_cop()[:, 0])[1800:9800]
    expected = np.abs(np.diff(used_mm)).sum() / 40, used_mm.std(), np.ptp(used_mm)
    found = [result.measures[f"plate_cop_whitney_{name}"] for name in ("npl_ap_mm_s", "rms_ap_mm", "p2p_ap_mm")]
    assert found == pytest.approx(expected, rel=2e-3)
    assert result.measures["paired_acc_whitney_rms_ap_m_s2"] == pytest.approx(
        result.measures["whitney_rms_ap_m_s2"], rel=2e-3
    )


def test_a_wrong_scale_shows_in_the_error_and_not_in_r():
    pair, plate = trial(0, turn=((1.5, 0), (0, -1)))
    measures = assess(*pair, plate=plate).measures
    assert measures["plate_rmse_ap_mm"] == pytest.approx(500 * true_cop()[:, 0].std(), rel=0.05)
    assert measures["plate_r_ap"] > 0.99


def test_unstated_axes_are_fitted_and_stated_ones_are_not():
    pair, plate = trial(-2, turn=((0, -1), (1, 0)))
    fitted = assess(*pair, plate=plate)
    assert (fitted.settings["plate_forward"], fitted.settings["plate_left"]) == ("-y", "+x")
    assert "plate_axes_fitted" in codes(fitted)
    wrong = assess(*pair, plate=plate, plate_forward="+y", plate_left="+x", plate_window_s=(-2, -2))
    assert wrong.measures["plate_r_ap"] < -0.99
    assert "plate_lag_doubtful" in codes(wrong)


def test_the_window_limits_the_search():
    pair, plate = trial(5)
    assert "plate_lag_doubtful" in codes(assess(*pair, plate=plate), "warning")
    assert assess(*pair, plate=plate, plate_window_s=(-1e9, 1e9), start_s=12).measures["plate_lag_s"] == pytest.approx(
        5, abs=0.004
    )
    for window_s, message in (((100, 200), "overlaps too little"), ((1, -1), "earlier lag first")):
        with pytest.raises(InputError, match=message):
            assess(*pair, plate=plate, plate_window_s=window_s)


def test_another_trials_plate_is_doubted():
    pair, plate = trial(0, plate_seed=3)
    assert "plate_lag_doubtful" in codes(assess(*pair, plate=plate), "warning")


def test_the_sacrum_alone_as_in_the_paper():
    pair, plate = trial(-3.5)
    result = assess(pair[0], plate=plate)
    assert result.measures["plate_lag_s"] == pytest.approx(-3.5, abs=0.02)
    assert (result.settings["plate_forward"], result.settings["plate_left"]) == ("+x", "-y")
    assert result.measures["paired_acc_whitney_npl_ap_m_s3"] > 0
    assert result.measures["plate_r_ap"] > 0.5
    assert "--height" in assess(pair[0], plate=plate, height_m=None).unavailable["plate_rmse_ap_mm"]


@pytest.mark.parametrize("sensors", [1, 2])
def test_the_command(stancekit_cli, tmp_path, sensors):
    pair, plate = trial(-3, turn=np.eye(2), duration_s=20)
    files, path = write_pair(tmp_path, pair)[:sensors], plates.moments(tmp_path, plate.time_s, plate.cop_m)
    arguments = "analyze", *files, *FORWARD_FLAGS, "--height", 1.75, "--mass", 90, "--plate", path
    status, stdout, _ = stancekit_cli(*arguments, "--plate-window=-5:0", "--out", tmp_path / "out")
    stored = json.loads((tmp_path / "out" / "result.json").read_text())
    assert (status, "Plate lag" in stdout) == (0, True)
    assert stored["measures"]["plate_lag_s"] == pytest.approx(-3, abs=0.03)
    assert "plate_mass_differs" in [each["code"] for each in stored["findings"]]
    assert "plate_cop_ap_mm" in (tmp_path / "out" / "signals.csv").read_text()[:2000]
    assert "RMS error" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "--plate-window" in stancekit_cli(*arguments, "--plate-window", "soon")[2]


@pytest.mark.parametrize(("left", "is_reversed"), [("-y", False), ("+y", True)])
def test_a_reversed_axis_is_named(left, is_reversed):
    pair, plate = trial(0)
    result = assess(*pair, plate=plate, plate_forward="+x", plate_left=left)
    assert ("plate_axis_reversed" in codes(result)) == is_reversed
