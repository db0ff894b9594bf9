"""A stored trial is reused only while everything that was read for it is the same."""

import os

import pandas as pd
import pytest

from stancekit import run_study
from stancekit.study.kinds import Inputs
from stancekit.study.running import cache
from tests.support.cohorts import write_manifest, write_trial
from tests.support.trials import FORWARD


@pytest.mark.parametrize(
    ("named", "other", "is_read"),
    [
        ("a.csv", "a.json", True),
        ("sub-1_task-a_channels.tsv", "sub-1_task-a_motion.tsv", True),
        ("sub-1_task-a_motion.json", "sub-1_task-a_channels.tsv", True),
        ("Raw Data.csv", "meta/time.csv", True),
        ("lumbar.csv", "Metadata.csv", True),
        ("Accelerometer.csv", "Gravity.csv", True),
        ("b_100Hz_acc.csv", "b_200Hz_gyro.csv", True),
        ("UncalibratedAccelerometer.csv", "Gyroscope.csv", True),
        ("acc_p1.csv", "gyro_p1.csv", True),
        ("acc_p1.csv", "gyro_p2.csv", False),
    ],
)
def test_the_files_read_with_the_named_one_count(tmp_path, named, other, is_read):
    (tmp_path / "meta").mkdir()
    for name in (named, other):
        (tmp_path / name).write_text("1")
    before = cache.content_digest(tmp_path / named)
    (tmp_path / other).write_text("2")
    assert (cache.content_digest(tmp_path / named) != before) == is_read


def test_folders_whose_files_have_one_name_size_and_time_keep_their_own_numbers(tmp_path):
    rows = []
    for scale in (1, 3):
        (folder := tmp_path / str(scale) / "export").mkdir(parents=True)
        write_trial(folder, "a", seed=0, sway_scale=scale)
        for path in folder.iterdir():
            path.write_text(pd.read_csv(path).to_csv(index=False, float_format="%+.7e"))
            os.utime(path, (0, 0))
        rows.append({"subject": "a", "condition": scale, "sacrum": folder, **FORWARD})
    study = run_study(write_manifest(tmp_path / "manifest.csv", rows), cache=tmp_path / "cache")
    small, large = study.tables["measures"]["acc_rms_ap_m_s2"]
    assert large == pytest.approx(3 * small, rel=0.1)


def test_files_too_large_to_hash_are_still_told_apart(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MAX_FILE_BYTES", 1)
    for name in ("a.h5", "b.h5"):
        (tmp_path / name).write_text(name)
    assert cache.content_digest(tmp_path / "a.h5") != cache.content_digest(tmp_path / "b.h5")


def test_a_renamed_file_is_read_again(tmp_path):
    inputs = [Inputs({"sacrum": tmp_path / name}, {}, {}) for name in ("Accelerometer.csv", "TotalAcceleration.csv")]
    assert len({cache.outcome_key("imu", each, {"sacrum": "same"}) for each in inputs}) == 2
