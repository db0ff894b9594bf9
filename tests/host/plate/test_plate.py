"""Force plate trials with known answers."""

import json

import numpy as np
import pytest

import stancekit
from stancekit import InputError
from stancekit.api.plate import analyze_plate
from stancekit.files.c3d import open_c3d
from stancekit.files.plates import read_plate
from tests.support import plates
from tests.support.data import real_data
from tests.support.makers import lines, put
from tests.support.plates import WEIGHT_N, ellipse
from tests.support.trials import codes, finding

TIME_S, COP_M = ellipse()
CENTRED_MM = 1000 * (COP_M - COP_M.mean(axis=0))


def trace(result):
    return np.column_stack([result.signals["cop_ap_mm"], result.signals["cop_ml_mm"]])


@pytest.mark.parametrize("write", [*plates.TABLES, plates.c3d], ids=lambda write: write.__name__)
def test_every_layout_gives_the_ellipse(write, tmp_path):
    result = analyze_plate(write(tmp_path, TIME_S, COP_M), lowpass_hz=None)
    np.testing.assert_allclose(trace(result), CENTRED_MM, atol=1e-4)
    assert result.measures["cop_area_ce_mm2"] == pytest.approx(3 * np.pi * 8 * 4, rel=1e-5)
    assert result.measures["cop_mvelo_ap_mm_s"] == pytest.approx(16, rel=1e-3)
    assert result.measures["cop_whitney_p2p_ml_mm"] == pytest.approx(8, rel=0.02)
    assert result.measures["plate_mass_kg"] == (
        None if write in (plates.named_axes, plates.bioware) else pytest.approx(70)
    )
    assert result.trust == "good"


def test_the_filter_halves_its_cut_off_and_is_checked(tmp_path):
    path = plates.named_axes(tmp_path, TIME_S, 0.001 * np.cos(2 * np.pi * np.outer(TIME_S + 0.005, [5, 20])))
    assert np.abs(trace(analyze_plate(path))).max(axis=0) == pytest.approx([0.5, 0], abs=0.01)
    for cutoff_hz in (0, 60, np.nan):
        with pytest.raises(InputError, match="--lowpass"):
            analyze_plate(path, lowpass_hz=cutoff_hz)


def test_an_origin_below_the_surface(tmp_path):
    path = plates.moments(tmp_path, TIME_S, COP_M, surface_z_m=-0.04)
    np.testing.assert_allclose(trace(analyze_plate(path, lowpass_hz=None, surface_z_m=-0.04)), CENTRED_MM, atol=1e-4)
    assert np.abs(trace(analyze_plate(path, lowpass_hz=None)) - CENTRED_MM).max() > 0.2


def test_axes_turn_together_and_a_swap_is_noticed(tmp_path):
    path = plates.centimetres(tmp_path, TIME_S, COP_M[:, ::-1] * [1, -1])  # the person faces the plate's +y
    assert "plate_axes_doubtful" in codes(analyze_plate(path))
    turned = analyze_plate(path, forward="+y", lowpass_hz=None)
    np.testing.assert_allclose(trace(turned), CENTRED_MM, atol=1e-4)
    assert codes(turned) == {"short_for_whitney"}
    for wrong in ({"forward": "+z"}, {"forward": "+x", "left": "-x"}):
        with pytest.raises(InputError, match="forward"):
            analyze_plate(path, **wrong)


def test_stepping_on_and_off_is_left_out(tmp_path):
    time_s, cop_m = ellipse(40)
    share = np.interp(time_s, [8, 9, 31, 32], [0.002, 1, 1, 0.002])
    cop_m += np.outer(1 - share, [0.3, 0.2])
    result = analyze_plate(plates.centimetres(tmp_path, time_s, cop_m, WEIGHT_N * share))
    assert (result.settings["start_s"], result.settings["end_s"]) == pytest.approx((9.9, 30.1), abs=0.03)
    assert result.measures["cop_range_mm"] == pytest.approx(16, rel=1e-3)
    assert codes(result, "warning") == {"plate_unloaded"}


@pytest.mark.parametrize("blank", [0, np.nan])
def test_rows_without_a_cop_are_bridged(tmp_path, blank):
    cop_m = COP_M.copy()
    cop_m[[300, 301, 900]] = blank
    result = analyze_plate(plates.named_axes(tmp_path, TIME_S, cop_m), lowpass_hz=None)
    np.testing.assert_allclose(trace(result), CENTRED_MM, atol=0.01)
    assert codes(result) == {"plate_gaps", "short_for_whitney"}


def test_a_trace_through_its_origin_is_whole(tmp_path):
    assert analyze_plate(plates.named_axes(tmp_path, TIME_S, COP_M - COP_M[500])).measures["plate_masked_pct"] == 0


def test_a_trial_shorter_than_whitneys_says_so(tmp_path):
    path = plates.named_axes(tmp_path, *ellipse(45))
    assert not analyze_plate(path).findings
    assert "use 25.0 s" in finding(analyze_plate(path, end_s=30), "short_for_whitney").message
    assert codes(analyze_plate(path, end_s=12)) == {"too_short", "short_for_whitney"}
    assert codes(analyze_plate(path, end_s=8)) == {"too_short"}


def test_what_is_not_quiet_standing(tmp_path):
    landing = WEIGHT_N * (1 + np.exp(-((TIME_S - 9) ** 2) / 0.01))
    assert "plate_load_unsteady" in codes(analyze_plate(plates.centimetres(tmp_path, TIME_S, COP_M, landing)), "error")
    assert "plate_no_sway" in codes(analyze_plate(plates.centimetres(tmp_path, TIME_S, 0 * COP_M + 0.1)), "error")
    with pytest.raises(InputError, match="nobody stood"):
        analyze_plate(plates.centimetres(tmp_path, TIME_S, COP_M, 3.0))
    with pytest.raises(InputError, match="needs 3 s"):
        analyze_plate(plates.centimetres(tmp_path, TIME_S, COP_M), start_s=18)


def test_open_questions_name_their_option(tmp_path):
    path = put(tmp_path / "a.csv", "COPx,COPy\n" + lines(100 * COP_M))
    with pytest.raises(InputError, match="--rate"):
        analyze_plate(path)
    with pytest.raises(InputError, match="--cop-unit"):
        analyze_plate(path, rate_hz=100)
    assert analyze_plate(path, rate_hz=100, cop_unit="cm").measures["cop_range_mm"] == pytest.approx(16, rel=1e-3)
    for names in ("COPx1,COPy1,COPx2,COPy2", "COPx,COPy,COPx,COPy"):
        put(path, f"time,{names}\n" + lines(TIME_S, COP_M, 2 * COP_M))
        with pytest.raises(InputError, match=r"2 plates.*--plate-number"):
            analyze_plate(path)
        assert analyze_plate(path, plate_number=2).measures["cop_range_mm"] == pytest.approx(32, rel=1e-3)


def test_a_real_c3d_has_its_cop_between_the_feet():
    path = real_data("walking/biomechzoo/HC002D02.c3d")
    opened, plate = open_c3d(path), read_plate(path)
    rows = [opened.texts("POINT", "LABELS").index(name) for name in ("LHEE", "RHEE", "LTOE", "RTOE")]
    between_m = opened.content["data"]["points"][:2, rows].mean(axis=(1, 2)) / 1000
    assert np.linalg.norm(plate.cop_m.mean(axis=0) - between_m) < 0.04
    with pytest.raises(InputError, match=r"0\.51 s"):
        analyze_plate(path)


def test_the_command(stancekit_cli, tmp_path):
    path = plates.centimetres(tmp_path, TIME_S, COP_M).rename(tmp_path / "<b>.txt")
    status, stdout, _ = stancekit_cli("plate", path, "--lowpass", "none", "--json", "--out", tmp_path / "out")
    printed, stored = json.loads(stdout), stancekit.load_result(tmp_path / "out")
    assert (status, printed["settings"]["lowpass_hz"]) == (0, None)
    assert printed["measures"] == stored.measures == analyze_plate(path, lowpass_hz=None).measures
    assert list(stored.signals)[:3] == ["time_s", "cop_ap_mm", "cop_ml_mm"]
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert (page.count("<svg"), "&lt;b&gt;.txt" in page) == (3, True)
    assert "Prediction ellipse" in stancekit_cli("plate", path)[1]
    assert stancekit_cli("plate", path, "--lowpass", "low")[0] == 2
    assert stancekit_cli("plate", path.rename(tmp_path / "signals.csv"), "--out", tmp_path)[0] == 2


@pytest.mark.parametrize(("newtons", "metres", "unit"), [(1, 0.01, "cm"), (4.44822, 0.0254, "in")])
@pytest.mark.parametrize("cop_names", ["", ",COPx,COPy"])
def test_other_unstated_units_are_not_taken_for_millimetres(newtons, metres, unit, cop_names, tmp_path):
    force, moment = plates.loads(COP_M * [1, -1])
    cop = [COP_M * [1, -1] / metres] if cop_names else []
    rows = lines(TIME_S, force / newtons, moment / newtons / metres, *cop)
    path = put(tmp_path / "plate.csv", f"Time,Fx,Fy,Fz,Mx,My,Mz{cop_names}\n{rows}")
    with pytest.raises(InputError, match="--cop-unit"):
        analyze_plate(path)
    result = analyze_plate(path, cop_unit=unit, lowpass_hz=None)
    np.testing.assert_allclose(trace(result), CENTRED_MM, atol=1e-4)
    assert ("plate_force_unit_doubtful" in codes(result)) == (unit == "in")


def test_moments_need_a_unit_beside_a_force_in_pounds(tmp_path):
    force, moment = plates.loads(COP_M)
    rows = lines(TIME_S, force[:, 2] / 4.44822, moment[:, :2] / 4.44822 / 0.0254)
    with pytest.raises(InputError, match="moments state no unit"):
        analyze_plate(put(tmp_path / "plate.csv", f"Time,Fz (lbf),Mx,My\n{rows}"))


def test_the_unit_of_the_files_own_cop_is_not_that_of_its_moments(tmp_path):
    force, moment = plates.loads(COP_M * [1, -1], surface_z_m=-0.04)
    rows = lines(TIME_S, force, 1000 * moment, 100 * COP_M)
    path = put(tmp_path / "plate.csv", f"Time,Fx,Fy,Fz,Mx,My,Mz,COPx,COPy\n{rows}")
    result = analyze_plate(path, cop_unit="cm", surface_z_m=-0.04, lowpass_hz=None)
    np.testing.assert_allclose(trace(result), CENTRED_MM, atol=1e-4)


def test_surface_z_is_not_ignored(tmp_path):
    with pytest.raises(InputError, match="--surface-z needs"):
        analyze_plate(plates.centimetres(tmp_path, TIME_S, COP_M), surface_z_m=-0.04)


def test_a_cop_that_no_feet_could_make_or_that_freezes(tmp_path):
    marked = np.where(np.abs(TIME_S[:, None] - 10) < 0.05, -9.999, COP_M)
    assert "plate_large_sway" in codes(analyze_plate(plates.named_axes(tmp_path, TIME_S, marked)), "error")
    frozen = np.where(TIME_S[:, None] > 15, COP_M[1500], COP_M)
    assert codes(analyze_plate(plates.named_axes(tmp_path, TIME_S, frozen)), "warning") == {"plate_frozen"}
