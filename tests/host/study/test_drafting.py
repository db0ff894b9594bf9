"""A manifest from the names of files."""

import pytest

from stancekit import run_study
from stancekit.files.manifests.draft import draft_manifest
from tests.support.cohorts import write_trial
from tests.support.trials import FORWARD, codes


def drafted(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    return draft_manifest(folder, relative_to=folder)


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("P01_foam_trial1_EO_sacrum.csv", {"subject": "P01", "condition": "FS-EO", "trial": "1"}),
        ("foam/P01/EC_sacrum.zip", {"subject": "P01", "condition": "FS-EC"}),
        ("no_foam/P01/EC_sacrum_acc_gyro.csv", {"subject": "P01", "condition": "HS-EC"}),
        ("control/C01_EO_sacrum.csv", {"subject": "C01", "group": "control", "condition": "HS-EO"}),
        ("vestibular/VL12/EO_sacrum.csv", {"subject": "VL12", "group": "vestibular", "condition": "HS-EO"}),
        ("Healthy/anna_EO_sacrum.csv", {"subject": "anna", "group": "Healthy", "condition": "HS-EO"}),
        ("anna/EO_take02_sacrum.csv", {"subject": "anna", "condition": "HS-EO"}),
        ("anna/EO_02_sacrum.csv", {"subject": "anna", "condition": "HS-EO", "trial": "2"}),
        ("control/01_EO_sacrum.csv", {"subject": "01", "group": "control", "condition": "HS-EO"}),
        ("HC_01_EC_sacrum.csv", {"subject": "HC_01", "condition": "HS-EC"}),
        ("P07_25-03-2024_EO_sacrum.csv", {"subject": "P07", "condition": "HS-EO", "date": "25-03-2024"}),
    ],
)
def test_a_draft_reads_the_whole_name(tmp_path, name, fields):
    assert drafted(tmp_path, name).rows == [fields | {"sacrum": name}]


def test_a_draft_makes_no_repeats_of_unlike_files(tmp_path):
    export = [f"P1_EO_sacrum/{name}.csv" for name in ("Accelerometer", "Gravity", "Gyroscope", "Metadata")]
    draft = drafted(tmp_path, *export)
    assert ([row["sacrum"] for row in draft.rows], codes(draft)) == (export[:1], {"fill_in"})
    assert "unlike_repeats" in codes(drafted(tmp_path, "P2_tandem_EO_sacrum.csv", "P2_feet_apart_EO_sacrum.csv"))


def test_drafting_reads_names_and_pairs_sensors(tmp_path):
    names = [
        *(f"stroke/P02/visit 2/foam_eyes_closed_trial3_{site}.csv" for site in ("lumbar", "Shank")),
        "sub-07/ses-pre/sub-07_ses-pre_task-SOT4_run-01_sacrum.skr",
        "anna_2024-03-25_EO_2_forceplate.txt",
        *("notes.txt", ".hidden_sacrum.csv", "README.txt"),
    ]
    draft = drafted(tmp_path, *names)
    assert draft.rows == [
        {"subject": "anna", "date": "2024-03-25", "condition": "HS-EO", "trial": "2", "plate": names[3]},
        {"subject": "P02", "group": "stroke", "session": "2", "condition": "FS-EC", "trial": "3"}
        | {"sacrum": names[0], "tibia": names[1]},
        {"subject": "07", "session": "pre", "condition": "SOT4", "trial": "1", "sacrum": names[2]},
    ]
    assert draft.findings[0].observation.endswith(": notes.txt.")


@pytest.mark.parametrize("name", ["manifest.csv", "manifest.xlsx"])
def test_a_draft_runs_and_is_never_overwritten(tmp_path, stancekit_cli, name):
    (folder := tmp_path / "data").mkdir()
    for seed, trial in enumerate(("p1_EO", "p1_EC")):
        write_trial(folder, trial, seed=seed)
    assert stancekit_cli("manifest", folder, "--out", tmp_path / name)[0] == 0
    assert run_study(tmp_path / name, **FORWARD).measures["trials_used"] == 2
    status, _, stderr = stancekit_cli("manifest", folder, "--out", tmp_path / name)
    assert status == 2
    assert "left as it is" in stderr


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("P01_NW_2.c3d", {"condition": "normal walking", "trial": "2"}),
        ("P01 target walking.trc", {"condition": "target walking"}),
        ("P01_targets.c3d", {"condition": "target walking"}),
        ("P01/self-selected_speed_markers.csv", {"condition": "normal walking"}),
        ("normal/P01/walk_fast03.c3d", {"group": "normal", "condition": "fast walking", "trial": "3"}),
        ("P01_SlowWalk.trc", {"condition": "slow walking"}),
        ("P01_gait1.c3d", {"condition": "walking", "trial": "1"}),
        ("P01_walk_EC.c3d", {"condition": "HS-EC"}),
        ("P01_static.c3d", {}),
    ],
)
def test_a_draft_reads_walking_conditions(tmp_path, name, fields):
    assert drafted(tmp_path, name).rows == [{"subject": "P01", **fields, "markers": name}]


def test_target_walks_get_their_own_targets_or_the_shared_ones(tmp_path):
    draft = drafted(tmp_path, "P1_nw.c3d", "P1_tw.c3d", "P2_tw.c3d", "P1_targets.csv", "P3_targets.csv", "targets.csv")
    assert [row.get("targets") for row in draft.rows] == [None, "P1_targets.csv", "targets.csv"]
    assert draft.findings[0].observation == "No walk matches P3_targets.csv."
