"""Tables with more than one column of times, or more than one kind of row."""

import numpy as np
import pytest

from stancekit import InputError, read_recording, read_recordings
from tests.support.makers import assert_same, clock_texts, known, lines, put, ticks
from tests.support.trials import assess, codes, worn_pair

R, LATER = known(), known(start_s=0.2)
ACC, GYR = "acc_x,acc_y,acc_z", "gyr_x,gyr_y,gyr_z"
PHYPHOX = ",".join(
    f"Time (s),{name} x ({unit}),{name} y ({unit}),{name} z ({unit})"
    for name, unit in (("Acceleration", "m/s^2"), ("Gyroscope", "rad/s"))
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "trial.csv"


def labelled(label):
    return ",".join(f"{label}_{name}" for name in ACC.split(","))


@pytest.mark.parametrize(
    "header",
    [
        f"time_s,{ACC},time_s,{GYR}",
        f"time,{ACC},time.1,{GYR}",
        f"acc_time,{ACC},gyr_time,{GYR}",
        f"time,{ACC},time_gyro,{GYR}",
        PHYPHOX,
    ],
)
def test_a_gyroscope_keeps_its_own_times(header, path):
    recording = read_recording(put(path, f"{header}\n" + lines(R.time_s, R.acc_m_s2, LATER.time_s, LATER.gyr_rad_s)))
    np.testing.assert_allclose(recording.gyr_rad_s[20:], R.gyr_rad_s[20:], atol=1e-7)
    assert np.isnan(recording.gyr_rad_s[:20]).all()


@pytest.mark.parametrize("is_first", [True, False])
def test_tables_pasted_side_by_side_keep_their_times(is_first, path):
    order = 1 if is_first else -1
    header = ",".join(name for label in ("sacrum", "tibia") for name in ("time_s", labelled(label))[::order])
    put(path, f"{header}\n" + lines(*(R.time_s, R.acc_m_s2)[::order], *(LATER.time_s, LATER.acc_m_s2)[::order]))
    assert [each.time_s[0] for each in read_recordings(path)] == [0, 0.2]


@pytest.mark.parametrize(("offset_s", "warned"), [(0, set()), (0.3, {"clocks_unverified"})])
def test_a_time_column_each_may_be_a_clock_each(offset_s, warned, path):
    sacrum, tibia = worn_pair(duration_s=12, rate_hz=25)
    header = f"sacrum_time,{labelled('sacrum')},tibia_time,{labelled('tibia')}\n"
    put(path, header + lines(sacrum.time_s, sacrum.acc_m_s2, tibia.time_s + offset_s, tibia.acc_m_s2))
    assert {code for code in codes(assess(path)) if code.startswith("clocks_")} == warned


@pytest.mark.parametrize("column", ["sensor", "type"])
def test_rows_that_name_their_quantity(column, path):
    values = np.stack([R.acc_m_s2, R.gyr_rad_s], axis=1).reshape(-1, 3)
    rows = lines(np.repeat(R.time_s, 2), ["ACC", "Gyroscope"] * len(R.time_s), values)
    assert_same(read_recording(put(path, f"time_s,{column},x,y,z\n{rows}")), R)


@pytest.mark.parametrize(
    ("names", "times"),
    [
        ("Timestamp,t,", [clock_texts(R, "%H:%M:%S"), R.time_s]),
        ("Date/Time,", [clock_texts(R, "%Y-%m-%d %H:%M:%S.%f")]),
        ("Time,", [[f"{0.5 + each / 86400:.15f}" for each in R.time_s]]),
        ('"time_s",', [[f'"{number}"' for number in range(1, 201)], R.time_s]),
    ],
    ids=["coarse clock first", "slash", "spreadsheet days", "R's row numbers"],
)
def test_more_ways_to_write_the_time(names, times, path):
    recording = read_recording(put(path, f"{names}{ACC}\n" + lines(*times, R.acc_m_s2)))
    np.testing.assert_allclose(recording.time_s - recording.time_s[0], R.time_s, atol=1e-6)
    np.testing.assert_allclose(recording.acc_m_s2, R.acc_m_s2, atol=1e-8)


def test_a_spreadsheets_date_is_kept(path):
    put(path, f"Time,{ACC}\n" + lines([f"{45292 + each / 86400:.12f}" for each in R.time_s], R.acc_m_s2))
    assert read_recording(path).time_s[0] == 1_704_067_200  # 1 January 2024


def test_a_counter_that_restarts_at_1000_makes_no_gap(path):
    put(path, f"counter,{ACC}\n" + lines(ticks(R, 100, 900) % 1000, R.acc_m_s2))
    np.testing.assert_allclose(read_recording(path, rate_hz=100).time_s, R.time_s)


def test_linear_acceleration_serves_only_with_gravity(path):
    names = [f"{name}.{axis}" for name in ("linear_acceleration", "angular_velocity") for axis in "xyz"]
    header = ",".join(["time_s", *names]) + "\n"
    assert_same(read_recording(put(path, header + lines(R.time_s, R.acc_m_s2, R.gyr_rad_s))), R)
    with pytest.raises(InputError, match="with gravity"):
        read_recording(put(path, header + lines(R.time_s, R.acc_m_s2 - R.acc_m_s2.mean(axis=0), R.gyr_rad_s)))


def test_a_gyroscope_is_never_dropped_without_a_word(path):
    def read(ending):
        header = f"time_s,{ACC}," + ",".join(f"gyr_{axis}_{ending}" for axis in "xyz")
        return read_recording(put(path, f"{header}\n" + lines(R.time_s, R.acc_m_s2, np.degrees(R.gyr_rad_s))))

    assert_same(read("deg_per_s"), R)
    assert codes(read("tibia")) == {"gyro_unmatched"}
