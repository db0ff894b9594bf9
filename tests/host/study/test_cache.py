"""A stored trial is reused only while everything that was read for it is the same."""

import os

import joblib
import pandas as pd
import pytest

from stancekit import run_study
from stancekit.files.tables.sources import open_folder
from stancekit.study.running import cache
from stancekit.study.running.outcome import Inputs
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
        ("b_TotalAcceleration.csv", "b_Gyroscope.csv", True),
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


def test_a_file_added_to_a_folder_whose_listing_was_kept_is_seen(tmp_path):
    (tmp_path / "acc.csv").write_text("1")
    os.utime(tmp_path, (0, 0))
    before = cache.content_digest(tmp_path / "acc.csv")
    assert len({open_folder(tmp_path) for _ in range(5)}) <= 2
    (tmp_path / "gyro.csv").write_text("2")
    assert cache.content_digest(tmp_path / "acc.csv") != before


def test_a_study_redoes_only_what_changed(stancekit_cli, tmp_path, monkeypatch):
    def row(subject, session, seed):
        return {"subject": subject, "condition": "EO", "session": session, **write_trial(tmp_path, seed, seed=seed)}

    def rewritten(*flags):
        before = {path: path.stat().st_ino for path in out.rglob("*.*")}
        status, stdout, _ = stancekit_cli(
            "study", write_manifest(tmp_path / "m.csv", rows), "--out", out, "--jobs", 1, *flags
        )
        assert status == 0
        kept.extend(path.open("rb") for path in out.rglob("*.html"))  # so that no file's number is used again
        return {path.name for path in out.rglob("*.html") if before.get(path) != path.stat().st_ino}, stdout

    out, rows, kept = tmp_path / "out", [row(name, 1, seed) for seed, name in enumerate("abc")], []
    pages, first = rewritten()
    assert pages == {"report.html", "a.html", "b.html", "c.html"}
    with monkeypatch.context() as patch:
        patch.delattr("stancekit.study.pipeline.build_study")
        pages, second = rewritten()
    assert (pages, second.replace("Computed 0 and reused 3 from an earlier run.\n", "")) == (set(), first)
    (out / "people" / "b.html").write_text("edited")
    assert rewritten()[0] == {"b.html"}
    rows.append(row("c", 2, 3))
    assert rewritten()[0] == {"report.html", "c.html"}
    assert "a.html" in rewritten("--measure", "msc_low")[0]
    for file in kept:
        file.close()


@pytest.mark.sweep
def test_a_study_runs_on_a_dask_cluster(tmp_path):
    distributed = pytest.importorskip("dask.distributed")
    rows = [{"subject": seed, "condition": "EO", **write_trial(tmp_path, seed, seed=seed)} for seed in range(4)]
    manifest = write_manifest(tmp_path / "manifest.csv", rows)
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client, joblib.parallel_config(backend="dask"):
        there = run_study(manifest)
        assert any(client.run(lambda: "stancekit.api.study_rows" in __import__("sys").modules).values())
    pd.testing.assert_frame_equal(there.tables["measures"], run_study(manifest).tables["measures"])
