"""Plates' tables as devices write them, and `--columns`."""

import numpy as np
import pytest

from stancekit import InputError, analyze_plate, read_plate
from stancekit.files.plates import is_plate_file
from stancekit.files.plates.names import recognise
from tests.support.makers import lines, put
from tests.support.plates import WEIGHT_N, advised, corner_loads_kg, ellipse, loads
from tests.support.trials import codes

TIME_S, COP_M = ellipse(12, 50)
CENTRED_MM = 1000 * (COP_M - COP_M.mean(axis=0))
BOARD_CM = 100 * COP_M[:, ::-1] * [-1, 1]  # to the right and forward


def assert_clean(path, **options):
    result = analyze_plate(path, lowpass_hz=None, **options)
    np.testing.assert_allclose(result.signals["cop_ap_mm"], CENTRED_MM[:, 0], atol=1e-3)
    np.testing.assert_allclose(result.signals["cop_ml_mm"], CENTRED_MM[:, 1], atol=1e-3)
    assert result.settings["duration_s"] == pytest.approx(12)
    return result


def refusal(path, match=None, **options):
    with pytest.raises(InputError, match=match) as caught:
        read_plate(path, **options)
    return advised(caught.value)


@pytest.mark.parametrize(
    ("name", "options", "duration_s", "speed_mm_s"),
    [
        ("nexus_devices.csv", {}, 4, 8.47),
        ("nexus_devices_then_trajectories.csv", {"rate_hz": 200}, 4, 8.47),
        ("nexus_two_plates.csv", {"rate_hz": 200}, 4, 8.47),
        ("wii_cpx_weight.txt", {"cop_unit": "cm"}, 16, 9.04),
        ("cop_named_x_y.csv", {}, 16, 9.04),
        ("force_dot_fz1.csv", {}, 16, 9.04),
        ("opensim_grf.mot", {}, 16, 9.04),
    ],
)
def test_the_cases(cases, name, options, duration_s, speed_mm_s):
    result = analyze_plate(path := cases / "laboratory" / name, lowpass_hz=None, **options)
    assert result.settings["duration_s"] == duration_s
    assert result.measures["cop_mvelo_mm_s"] == pytest.approx(speed_mm_s, abs=0.005)
    assert codes(result, "warning") <= {"too_short"}
    assert is_plate_file(path)


def test_nexus_plates_are_weighted_and_its_rate_is_checked(cases):
    path = cases / "laboratory/nexus_two_plates.csv"
    for columns in (None, "cop=6,7; fz=5; cop2=12,13; fz2=11"):
        measures = analyze_plate(path, lowpass_hz=None, columns=columns).measures
        assert [measures["cop_rdist_ap_mm"], measures["cop_rdist_ml_mm"]] == pytest.approx([3.645, 2.639], abs=0.001)
    assert read_plate(path, plate_number=2).cop_m[:, 1] == pytest.approx(0.134)
    assert "rate_overruled" in codes(analyze_plate(path, rate_hz=100), "warning")
    assert read_plate(path).columns[3:6] == (("Fy", ""), ("Fz", "force z, plate 1"), ("Cx", "COP x, plate 1"))


def test_nexus_sections_in_any_order_and_with_rows_missing(cases, tmp_path):
    rows = (cases / "laboratory/nexus_devices.csv").read_text().splitlines()
    before = ["Trajectories", "100", ",,A:B", "Frame,Sub Frame,X,Y,Z", *["1,0,1,2,3"] * 300, ""]
    path = put(tmp_path / "a.csv", "\n".join([*before, *rows[:105], *rows[125:]]) + "\n")
    assert read_plate(path).time_s[-1] == pytest.approx(3.995)
    assert "plate_gaps" in codes(analyze_plate(path))
    put(path, "\n".join([*before, *rows[:9], rows[9].replace("-700", "oops"), *rows[10:]]) + "\n")
    refusal(path, "line 315, column Fz")


def test_an_empty_nexus_plate_is_skipped_but_not_one_that_lacks_its_cop(cases, tmp_path):
    rows = (cases / "laboratory/nexus_two_plates.csv").read_text().splitlines()
    added = [",Spare - Force,,,Spare - CoP", ",Fx,Fy,Fz,Cx,Cy,Cz", ",N,N,N,mm,mm,mm", *[",0,0,0,900,250,0"] * 800]
    wide = [*rows[:2], *(row.removesuffix(",") + more for row, more in zip(rows[2:], added, strict=False))]
    measures = analyze_plate(put(tmp_path / "a.csv", "\n".join(wide) + "\n"), lowpass_hz=None).measures
    assert measures["cop_rdist_ml_mm"] == pytest.approx(2.639, abs=0.001)
    refusal(put(tmp_path / "b.csv", "\n".join(rows).replace(",374,", ",,")), "with values in them")


def test_nexus_plates_without_positions_are_not_combined(cases, tmp_path):
    text = (cases / "laboratory/nexus_two_plates.csv").read_text().replace(",374,", ",134,")
    refusal(put(tmp_path / "a.csv", text), "own origin")


@pytest.mark.parametrize(
    "feet",
    [
        ("ground_force_", "1_ground_force_"),
        ("ground_force_r_", "ground_force_l_"),
        ("R_ground_force_", "L_ground_force_"),
    ],
)
def test_opensim_feet_are_weighted(feet, tmp_path):
    names = [foot + each for foot in feet for each in ("vx", "vy", "vz", "px", "py", "pz")]
    columns = []
    for side in (1, -1):
        share = 0.5 - side * COP_M[:, 1] / 0.2
        columns += ["1", WEIGHT_N * share, "2", COP_M[:, 0], "0", f"{0.1 * side}"]
    head = "grf\nnRows=600\nendheader\n" + "\t".join(["time", *names, "ground_torque_x", "ground_torque_y"])
    path = put(tmp_path / "a.mot", head + "\n" + lines(TIME_S, *columns, "0.1", "0.2", delimiter="\t"))
    assert assert_clean(path).trust != "unreliable"
    assert read_plate(path, plate_number=1).cop_m[:, 1] == pytest.approx(0.1)


def test_a_boards_weight_masks_the_steps_on_and_off(tmp_path):
    time_s, cop_m = ellipse(40, 25)
    share = np.interp(time_s, [8, 9, 31, 32], [0.002, 1, 1, 0.002])
    rows = lines(time_s, 100 * cop_m + np.outer(1 - share, [15, 9]), 70 * share)
    result = analyze_plate(put(tmp_path / "a.csv", "Time,CpX,CpY,Weight\n" + rows), cop_unit="cm")
    assert result.measures["cop_range_mm"] == pytest.approx(16, rel=1e-3)
    assert result.measures["plate_mass_kg"] == pytest.approx(70)


def test_a_boards_corners(tmp_path):
    text = "time,TopLeft,TopRight,BottomLeft,BottomRight\n" + lines(TIME_S, corner_loads_kg(COP_M))
    assert "board_size_assumed" in codes(assert_clean(put(tmp_path / "a.csv", text)), "warning")
    assert "board_size_assumed" in codes(assert_clean(put(tmp_path / "wii.csv", text)), "info")
    path = put(tmp_path / "b.csv", text.partition("\n")[2])
    assert_clean(path, columns=refusal(path).replace("?,?,?,?", "2,3,4,5"))


def test_wii_logs_without_a_header(tmp_path):
    legs_kg = corner_loads_kg(COP_M)[:, [1, 3, 0, 2]]
    path = put(tmp_path / "a.txt", lines(1000 * TIME_S, legs_kg, BOARD_CM, "70", delimiter=" "))
    assert "plate_columns_inferred" in codes(assert_clean(path))
    assert is_plate_file(path)
    put(path, lines(TIME_S, BOARD_CM, "70"))
    assert refusal(path, "no header") == "time=1; cop=2,3 in cm; fz=4 in kg"
    assert_clean(path, cop_unit="cm")


def test_netforce_without_a_header(tmp_path):
    force, moment = loads(COP_M * [1, -1])
    path = put(tmp_path / "a.txt", lines(force, moment))
    refusal(path, "--rate")
    assert "plate_columns_inferred" in codes(assert_clean(path, rate_hz=50))
    put(path, lines(force / 4.44822, moment / 4.44822 / 0.0254))
    result = assert_clean(path, rate_hz=50, columns=refusal(path, rate_hz=50))
    assert result.measures["plate_mass_kg"] == pytest.approx(70)


@pytest.mark.parametrize("gravity", [1, 9.81, 1000, 16384])
def test_a_sensor_without_a_header_is_no_plate(gravity, tmp_path):
    noise = np.random.default_rng(0).normal(size=(600, 6))
    path = put(tmp_path / "a.txt", lines(gravity * (0.01 * noise[:, :3] + [0, 0, 1]), noise[:, 3:]))
    assert not is_plate_file(path)
    refusal(path, "no header", rate_hz=50)


def test_the_whole_cop_goes_before_each_foots(tmp_path):
    head = "f_time,cop_x_r,cop_y_r,cop_x_l,cop_y_l,cop_x_all,cop_y_all\n"
    path = put(tmp_path / "a.csv", head + lines(TIME_S, 2 * COP_M, 3 * COP_M, COP_M * [1, -1]))
    assert_clean(path)
    assert [role for _, role in read_plate(path).columns] == ["time", "", "", "", "", "COP x", "COP y"]


@pytest.mark.parametrize(
    "name", ["cop_x_velocity", "COPx (mm/s) speed", "max", "acc_x", "px", "mag_x", "Weight (%)", "COParea", "top"]
)
def test_other_signals_are_left_alone(name):
    assert recognise(name) is None


def test_the_user_overrules_the_header(tmp_path):
    path = put(
        tmp_path / "a.csv", "time_s,COPx (m),COPy (m),Fz (N)\n" + lines(1000 * TIME_S, 100 * COP_M * [1, -1], "70")
    )
    result = assert_clean(path, columns="time=1 in ms; fz=Fz (N) in kg", cop_unit="cm")
    assert "cop_unit_overruled" in codes(result)
    assert result.measures["plate_mass_kg"] == pytest.approx(70)
    assert_clean(path, columns="time=1 in ms; cop=2,3 in cm", cop_unit="mm")


@pytest.mark.parametrize(
    ("columns", "cause"),
    [("ap=2", "needs ml"), ("cop=2,3; fz=3", "two roles"), ("cop=2,9", "from 1 to 3"), ("acc=1,2,3", "roles are")],
)
def test_wrong_columns_are_explained(columns, cause, tmp_path):
    path = put(tmp_path / "a.csv", "t,first,second\n" + lines(TIME_S, COP_M * [1, -1]))
    assert_clean(path, columns=refusal(path, cause, columns=columns))
    assert is_plate_file(path, columns) == ("acc" not in columns)
