"""Tables that invite a plausible but wrong reading give the right values, or a question mark."""

import numpy as np
import pytest

from stancekit import InputError, read_plate
from tests.support.makers import lines, put
from tests.support.plates import WEIGHT_N, advised, corner_loads_kg, ellipse, loads

TIME_S, COP_M = ellipse(4, 50)
FZ_N = np.full(len(TIME_S), WEIGHT_N)
MOMENTS_NM = loads(COP_M)[1][:, :2]
LEGS_KG = corner_loads_kg(COP_M)
BOARD_M = COP_M[:, ::-1] * [-1, 1]


@pytest.fixture
def table(tmp_path):
    return lambda head, *values: put(tmp_path / "trial.csv", (head and head + "\n") + lines(TIME_S, *values))


def refusal(path, match=None, **options):
    with pytest.raises(InputError, match=match) as caught:
        read_plate(path, **options)
    return advised(caught.value)


def assert_cop(plate, cop_m=COP_M):
    np.testing.assert_allclose(plate.cop_m, cop_m, atol=1e-5)


def header(*labels):
    return "time," + ",".join(f"{name}{label}" for label in labels for name in ("Fz", "COPx", "COPy"))


@pytest.mark.parametrize("labels", [("", ".1"), ("", "2"), ("_A", "_B"), ("", ".1", ".2")])
def test_the_first_plate_is_not_the_whole(table, labels):
    path = table(header(*labels), *(each for at in range(len(labels)) for each in (FZ_N / 2, COP_M + 0.1 * at)))
    refusal(path, f"{len(labels)} plates")
    for at in range(len(labels)):
        assert_cop(read_plate(path, plate_number=at + 1), COP_M + 0.1 * at)


def test_the_sum_of_two_plates_is_the_whole(table):
    path = table(header("", "1", "2"), FZ_N, COP_M, FZ_N / 2, COP_M - 0.1, FZ_N / 2, COP_M + 0.1)
    assert_cop(read_plate(path))
    assert_cop(read_plate(path, plate_number=1), COP_M - 0.1)


def test_plates_under_unknown_labels_are_not_picked_from(table):
    assert "cop=?,?" in refusal(table(header("_one", "_two"), FZ_N, COP_M, FZ_N, COP_M), "2 plates")


def test_corner_names_make_a_board_and_a_title_does_not(table):
    board = read_plate(table("time,TopLeft,TopRight,BottomLeft,BottomRight,COPx (m),COPy (m)", LEGS_KG, BOARD_M))
    assert (board.axes.forward, board.axes.left) == ("+y", "-x")
    assert read_plate(table("Compared with Wii board\n" + header(""), FZ_N, COP_M)).axes.forward == "+x"


@pytest.mark.parametrize("moment", ["M{} (oz-in)", "M{} (V)", "M{}_V", "M{}_ozin", "M{} in oz-in"])
def test_an_unknown_unit_of_moments_is_not_guessed(table, moment):
    path = table(f"time,Fz (N),{moment.format('x')},{moment.format('y')}", FZ_N, MOMENTS_NM)
    assert "moments=3,4 in ?" in refusal(path)


def test_an_unknown_unit_of_force_is_not_guessed(table):
    path = table("time,Fz (%BW),COPx (mm),COPy (mm)", FZ_N / 7, 1000 * COP_M)
    assert refusal(path) == "time=1; cop=3,4 in mm; fz=2 in ?"


@pytest.mark.parametrize(
    "names",
    ["ML (mm),AP (mm)", "Lateral (mm),Sagittal (mm)", "COPx_ML [mm],COPy_AP [mm]", "COP X (ML) (mm),COP Y (AP) (mm)"],
)
def test_the_bodys_axes_are_not_swapped(table, names):
    path = table(f"time,{names}", 1000 * COP_M[:, ::-1])
    assert_cop(read_plate(path, columns=None if "COP" in names else refusal(path)))


def test_corners_go_by_name_or_are_left_open(table):
    assert_cop(read_plate(table("time,FR,BR,FL,BL", LEGS_KG[:, [1, 3, 0, 2]])), BOARD_M)
    for head in ("", "time,s1,s2,s3,s4"):
        assert "corners=?,?,?,?" in refusal(table(head, LEGS_KG), "top left, top right, bottom left, bottom right")


def test_unnamed_moments_are_not_offered_as_a_cop(table):
    assert "cop=?,?" in refusal(table("", FZ_N, MOMENTS_NM), cop_unit="m")
    assert "cop=?,?" in refusal(table("", FZ_N, MOMENTS_NM, COP_M))


@pytest.mark.parametrize(("name", "load"), [("weight", 100 * FZ_N), ("load", 1.0 * (TIME_S > 2))])
def test_an_implausible_weight_is_left_unused(table, name, load):
    plate = read_plate(table(f"time,COPx (m),COPy (m),{name}", COP_M, load))
    assert_cop(plate)
    assert plate.load_n is None
    assert [each.code for each in plate.findings] == ["plate_weight_unused"]


def test_moments_in_axes_with_y_up_are_refused(table):
    small = np.full(len(TIME_S), 3.0)
    path = table(
        "time,Fx (N),Fy (N),Fz (N),Mx (Nm),My (Nm),Mz (Nm)",
        small,
        FZ_N,
        small,
        MOMENTS_NM[:, 0],
        small,
        MOMENTS_NM[:, 1],
    )
    with pytest.raises(InputError, match=r"Fy \(N\) carries the weight.*own axes.$"):
        read_plate(path)


def test_a_centre_of_mass_is_not_offered_as_the_cop(table):
    assert "cop=?,?" in refusal(table("time,COM_x (mm),COM_y (mm),Fz", 500 * COP_M, FZ_N))


def test_a_sway_that_fits_two_units_is_offered_with_neither(table):
    cop = COP_M / np.sqrt(COP_M.var(axis=0).sum()) * 1.5
    assert refusal(table("time,COPx,COPy", cop)).endswith("cop=2,3 in ?")
