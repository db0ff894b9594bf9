"""The layouts that one format takes under different export options."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from stancekit.api.walking import gait
from stancekit.files.markers import read_markers
from stancekit.model.errors import InputError
from tests.support.markers import codes, hidden, moved, write_qualisys, write_trc, write_vicon
from tests.support.walker import simulate_walk

WALK = simulate_walk(duration_s=2, noise_m=2e-4)
GAPPY = moved(
    hidden(hidden(replace(WALK, events=()), "LASI", 0, 5), "RTOE", 0, 30),
    lambda track: np.where((np.arange(len(track)) == 90)[:, None], np.nan, track),
)


def assert_same_points(recording, expected):
    assert (list(recording.points), recording.rate_hz) == (list(expected.points), expected.rate_hz)
    np.testing.assert_allclose(list(recording.points.values()), list(expected.points.values()), atol=1e-6)


def test_cortexs_unnamed_markers_are_ignored(cases):
    measures = gait(cases / "laboratory/cortex_unnamed_columns.trc").measures
    assert (measures["speed_m_s"], measures["step_length_m"]) == pytest.approx((1.2, 0.6), abs=0.005)


@pytest.mark.parametrize("delimiter", ["\t", " "])
@pytest.mark.parametrize("every", [1, 7])
def test_unnamed_markers_may_come_and_go(tmp_path, delimiter, every):
    lines = write_trc(path := tmp_path / "walk.trc", WALK).read_text().splitlines()
    rows = [line + "\t1\t2\t3\t4\t5\t6" * (frame % every == 3 % every) for frame, line in enumerate(lines[6:])]
    text = "\n".join(lines[:6] + [row.replace("\t", delimiter) for row in rows]) + "\n"
    path.write_text(text.replace("\t12\tmm", "\t14\tmm"))
    assert_same_points(read_markers(path), WALK)
    path.write_text(text)
    with pytest.raises(InputError, match="44 cells, but the header on line 4 has 38"):
        read_markers(path)


def test_an_unnamed_marker_in_the_middle_moves_no_label(tmp_path):
    points = {"NONE": WALK.points["LKNE"] + 1, **WALK.points}
    text = write_trc(path := tmp_path / "walk.trc", replace(WALK, points=points)).read_text()
    path.write_text(text.replace("NONE", "").replace("\tX13\tY13\tZ13", ""))
    assert_same_points(read_markers(path), WALK)


@pytest.mark.parametrize("null", ["0.000", "", "NULL", "-1"])
@pytest.mark.parametrize("times", [True, False])
@pytest.mark.parametrize("names", [True, False])
def test_every_qualisys_export_option(tmp_path, names, times, null):
    recording = read_markers(write_qualisys(tmp_path / "walk.tsv", GAPPY, names=names, times=times, null=null))
    assert_same_points(recording, GAPPY)
    assert not recording.findings


def test_qualisys_column_names_alone(tmp_path):
    result = gait(write_qualisys(tmp_path / "walk.tsv", WALK, header=False))
    assert (result.settings["rate_hz"], result.settings["unit"]) == (100, "mm")
    assert result.measures["speed_m_s"] == pytest.approx(1.1, abs=0.005)


def test_qualisys_columns_of_text_are_skipped_by_name_and_never_guessed(tmp_path):
    lines = write_qualisys(path := tmp_path / "walk.tsv", replace(WALK, events=())).read_text().splitlines()
    head, names = ["FILE_VERSION\t2.0.0", *lines[:11]], lines[11].replace("LASI Z", "LASI Z\tLASI Type")
    rows = ["\t".join([*(cells := line.split("\t"))[:5], "Measured", *cells[5:]]) for line in lines[12:]]
    path.write_text("\n".join([*head, names, *rows]) + "\n")
    assert_same_points(read_markers(path), WALK)
    path.write_text("\n".join([*head, *rows]) + "\n")
    with pytest.raises(InputError, match="rows of 39 cells do not fit the 12 markers"):
        read_markers(path)


def test_qualisys_rows_without_frame_numbers_say_what_is_unknown(tmp_path):
    lines = write_qualisys(path := tmp_path / "walk.tsv", WALK, times=False, first_frame=11).read_text().splitlines()
    assert (read_markers(path).events, codes(read_markers(path))) == ((), {"events_unplaced"})
    path.write_text("\n".join(lines[:100] + lines[110:]) + "\n")
    assert "frame_count" in codes(read_markers(path))


def test_nexus_markers_follow_the_devices(cases):
    recording = read_markers(cases / "laboratory/nexus_devices_then_trajectories.csv")
    assert recording.rate_hz == 100
    assert recording.points["P01:SACR"] == pytest.approx(np.tile([0.232, 0.254, 0.95], (2, 1)))


@pytest.mark.parametrize("between", ["\n\n", "\n", "\n,,,,\n"])
def test_nexus_sections_come_in_any_order(tmp_path, between):
    events, devices, markers = write_vicon(path := tmp_path / "walk.csv", WALK).read_text().strip().split("\n\n")
    devices += "".join(f"\n{101 + row // 10},{row % 10},1,2,3" for row in range(1, 400))
    parameters = "Gait Cycle Parameters\n100\nSubject,Context,Name,Value,Units\nAnn,Left,Cadence,120,steps/min"
    for sections in permutations([events, devices, markers, parameters]):
        path.write_text(between.join(sections) + "\n")
        recording = read_markers(path)
        assert recording.points["Ann:RTOE"] == pytest.approx(WALK.points["RTOE"], abs=1e-6)
        assert (recording.rate_hz, len(recording.events)) == (100, len(WALK.events))
