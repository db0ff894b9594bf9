"""Whatever a trial's message advises can be done in the manifest."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import stancekit
from stancekit.files.sensors.read import recording_csv
from stancekit.model.kinds import IMU, PLATE, WALKING
from stancekit.sim.sensor import mount
from stancekit.study.running.advice import with_columns
from tests.support.cohorts import write_manifest, write_trial
from tests.support.data import ROOT
from tests.support.trials import pulse, worn_pair

# Of commands and files that a study has no use for.
NOT_IN_A_STUDY = {"--sensor", "--versus", "--speed", "--duration", "--step-length", "--step-width", "--seed"}


@pytest.mark.parametrize(
    ("kind", "folders"),
    [(IMU, ["standing", "clocks", "files/sensors"]), (PLATE, ["plate", "files/plates"]), (WALKING, ["walking"])],
)
def test_every_option_that_a_message_names_has_a_column(kind, folders):
    paths = [path for folder in folders for path in (ROOT / "host/stancekit" / folder).rglob("*.py")]
    options = set(re.findall(r"(?<![\w-])--[a-z]+(?:-[a-z]+)*(?![\w-])", " ".join(p.read_text("utf-8") for p in paths)))
    assert len(options) > 8
    for option in options - NOT_IN_A_STUDY:
        named = re.findall(r"(?:columns?|and) (\w+)", with_columns(option, kind))
        assert named, option
        assert set(named) <= set(kind.columns())


def test_an_example_span_is_kept():
    assert with_columns("Widen it, as in --plate-window=-30:30.", PLATE).endswith("plate_lag_max_s (-30 to 30).")


def test_a_lean_in_the_manifest_stands_for_the_forward_axes(tmp_path):
    rows = []
    for session, heading_deg in ((1, 20), (2, 50)):
        still = worn_pair(duration_s=30, rate_hz=50)[0]
        lean_rad = np.radians(5) * pulse(still.time_s, 4, 1.0)[:, None] * [0, 1, 0]
        acc_m_s2 = Rotation.from_rotvec(-lean_rad).apply(still.acc_m_s2)
        leaning = mount(replace(still, acc_m_s2=acc_m_s2, gyr_rad_s=None), heading_deg=heading_deg)
        (path := tmp_path / f"{session}.csv").write_text(recording_csv(leaning))
        rows.append({"subject": "a", "condition": "EO", "session": session, "sacrum": path, "lean_start_s": 0})
    rows = [
        *(row | {"lean_end_s": 8} for row in rows),
        rows[0],
        rows[0] | {"lean_start_s": "", "tibia": rows[1]["sacrum"]},
    ]
    study = stancekit.run_study(write_manifest(tmp_path / "manifest.csv", rows))
    measures = study.tables["measures"]
    expected = stancekit.analyze(still, sacrum_forward="+x", start_s=8).measures["acc_rms_ap_m_s2"]
    assert list(measures["acc_rms_ap_m_s2"][:2]) == pytest.approx([expected] * 2, rel=0.03)
    assert set(study.tables["changes"]["setup_differences"]) == {""}
    assert "needs both lean_start_s and lean_end_s" in measures["problem"][2]
    assert "columns lean_start_s and lean_end_s" in measures["problem"][3]


def test_a_plates_left_axis_and_surface_are_read(tmp_path):
    write_trial(tmp_path, "a", seed=0)
    sway = pd.read_csv(tmp_path / "a_sacrum.csv")
    forces = {"Fx[N]": 50 * sway["acc_x"], "Fy[N]": 50 * sway["acc_y"], "Fz[N]": 700}
    moments = {"Mx[Nm]": 9 * sway["acc_y"], "My[Nm]": 30 * sway["acc_x"]}
    pd.DataFrame({"Time[s]": sway["time_s"], **forces, **moments}).to_csv(tmp_path / "plate.csv", index=False)
    row = {"subject": "a", "condition": "EO", "plate": "plate.csv", "plate_left": "x+", "surface_z_m": -0.04}
    (found,) = stancekit.run_study(write_manifest(tmp_path / "m.csv", [row])).tables["measures"]["cop_rdist_ap_mm"]
    options = [{"left": "+x", "surface_z_m": -0.04}, {"left": "+x"}, {"surface_z_m": -0.04}]
    alone = [stancekit.analyze_plate(tmp_path / "plate.csv", **each).measures["cop_rdist_ap_mm"] for each in options]
    assert [found == pytest.approx(each) for each in alone] == [True, False, False]
