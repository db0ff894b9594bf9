"""Ordinary tables: their times, units and labels, and sensors spread over columns, rows and files."""

import datetime

import numpy as np
import pytest

from stancekit import InputError, Recording, analyze, read_recording, read_recordings
from tests.support import makers
from tests.support.makers import G, assert_same, clock_texts, known, lines, put, sines, ticks
from tests.support.trials import FORWARD, assess, codes, worn_pair

R = known()
SIGNALS = "acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"
TIMES = {
    "time_ms": ticks(R, 1e3),
    "Time (µs)": ticks(R, 1e6),
    "t [ns]": ticks(R, 1e9, 17 * 10**17),
    "millis": ticks(R, 1e3, 2**32 - 1000) % 2**32,
    "timeMs": ticks(R, 1e3, 65_000) % 2**16,
    "time": R.time_s,
    "Zeit": ticks(R, 1e3),
    "timestamp": ticks(R, 1e6, 17 * 10**14),
    "epoch": ticks(R, 1e9),
    "Timestamp": clock_texts(R, "%H:%M:%S.%f"),
    "TIME": clock_texts(R, "%M:%S.%f"),
    "Time": clock_texts(R, "%I:%M:%S.%f %p"),
    "datetime": clock_texts(R, "%Y-%m-%dT%H:%M:%S.%f+01:00"),
    "time_us": [f'"{each:,}"' for each in ticks(R, 1e6, 10**7)],
    "System time": clock_texts(R, "%d %b %Y %H:%M:%S.%f"),
    "Date Time": clock_texts(R, "%d/%m/%Y %H:%M:%S.%f"),
    "Sample rate: 100 Hz\ncounter": ticks(R, 100, 200) % 256,
}
NAMES = [
    "AccX,AccY,AccZ,GyroX,GyroY,GyroZ",
    "ax,ay,az,wx,wy,wz",
    "x_acc,y_acc,z_acc,x_gyro,y_gyro,z_gyro",
    "acc_x_m_s2,acc_y_m_s2,acc_z_m_s2,gyr_x_rad_s,gyr_y_rad_s,gyr_z_rad_s",
    "imu.accel.x,imu.accel.y,imu.accel.z,imu.gyro.x,imu.gyro.y,imu.gyro.z",
    "Acceleration X,Acceleration Y,Acceleration Z,Angular velocity X,Angular velocity Y,Angular velocity Z",
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "trial.csv"


@pytest.mark.parametrize("name", TIMES)
def test_every_kind_of_time(path, name):
    assert_same(read_recording(put(path, f"{name},{SIGNALS}\n" + lines(TIMES[name], R.acc_m_s2, R.gyr_rad_s))), R)


def test_dates_become_unix_time_and_a_workbook_may_hold_them(path):
    text = f"time,{SIGNALS}\n" + lines(TIMES["datetime"], R.acc_m_s2, R.gyr_rad_s)
    start = datetime.datetime(2024, 2, 29, 22, 59, 59)
    assert read_recording(put(path, text)).time_s[0] == start.replace(tzinfo=datetime.UTC).timestamp()
    start += datetime.timedelta(hours=1)  # so that one row falls on midnight
    rows = [[start + datetime.timedelta(seconds=each), *sines([each])[0]] for each in R.time_s]
    assert_same(read_recording(makers.as_workbook(path, {"a": [["time", *SIGNALS.split(",")], *rows]})), R)


@pytest.mark.parametrize(
    ("time_s", "rate_hz"),
    [(R.time_s, None), (2 * R.time_s, 100), (R.time_s.round(1), 100)],
    ids=["right", "wrong", "coarse"],
)
def test_newest_first(path, time_s, rate_hz):
    put(path, f"time_s,{SIGNALS}\n" + lines(time_s[::-1], sines(R.time_s[::-1])))
    assert_same(read_recording(path, rate_hz=rate_hz), R)


@pytest.mark.parametrize(("name", "step"), [("time", 1), ("sample", 1), ("timestamp", 100)])
def test_a_column_that_may_be_a_count_needs_the_rate(path, name, step):
    put(path, f"{name},{SIGNALS}\n" + lines(ticks(R, 100) * step, sines(R.time_s)))
    with pytest.raises(InputError, match=f"column {name}.*--rate"):
        read_recording(path)
    assert_same(read_recording(path, rate_hz=100), R)


def test_two_trials_in_a_row_are_not_a_wrap(path):
    put(path, f"time_ms,{SIGNALS}\n" + 2 * lines(ticks(R, 1e3)[:150], sines(R.time_s)[:150]))
    assert codes(read_recording(path)) == {"time_restarts"}


@pytest.mark.parametrize("names", NAMES)
def test_column_names(path, names):
    assert_same(read_recording(put(path, f"t,{names}\n" + lines(R.time_s, sines(R.time_s)))), R)


def test_units_stated_given_or_inferred(path):
    rows = lines(R.time_s, R.acc_m_s2 / G, np.degrees(R.gyr_rad_s))
    assert_same(read_recording(put(path, f"t,{SIGNALS}\ns,g,g,g,°/s,°/s,°/s\n{rows}"), acc_unit="mg"), R)
    inferred = read_recording(put(path, f"t,{SIGNALS}\n{rows}"), gyro_unit="deg/s")
    assert_same(inferred, R)
    assert codes(inferred) == {"acc_unit_inferred"}
    assert read_recording(path).origin.gyro_unit == "rad/s (assumed)"
    fast = read_recording(put(path, f"t,{SIGNALS}\n" + lines(R.time_s, R.acc_m_s2, 100 * np.degrees(R.gyr_rad_s))))
    np.testing.assert_allclose(fast.gyr_rad_s, 100 * R.gyr_rad_s, atol=1e-6)


@pytest.mark.parametrize("gyro_hz", [50, 100, 400])
def test_a_gyroscope_in_its_own_file_at_its_own_rate(tmp_path, gyro_hz):
    other = known(1.5, gyro_hz, start_s=0.203)
    acc = put(tmp_path / "back_acc.csv", "time,x,y,z\n" + lines(R.time_s, R.acc_m_s2))
    gyro = put(tmp_path / "back_gyro.csv", "time,x,y,z\n" + lines(other.time_s, other.gyr_rad_s))
    put(tmp_path / "shin_gyro.csv", "time,x,y,z\n" + lines(other.time_s, -other.gyr_rad_s))
    joined = read_recording(acc)
    np.testing.assert_allclose(joined.gyr_rad_s[25:165], R.gyr_rad_s[25:165], atol=1e-5)
    assert np.isnan(joined.gyr_rad_s[[20, 171]]).all()
    assert_same(read_recording(acc, gyro=gyro.rename(tmp_path / "other.csv")), joined)
    with pytest.raises(InputError, match="one recording, on one clock"):
        read_recording(acc, gyro=put(gyro, "time,x,y,z\n" + lines(other.time_s + 9, other.gyr_rad_s)))


def test_a_gap_in_the_gyroscope_is_not_filled_in(tmp_path):
    kept = np.r_[:50, 120:200]
    put(tmp_path / "gyr.csv", "time,x,y,z\n" + lines(R.time_s[kept], R.gyr_rad_s[kept]))
    joined = read_recording(put(tmp_path / "acc.csv", "time,x,y,z\n" + lines(R.time_s, R.acc_m_s2)))
    assert np.flatnonzero(np.isfinite(joined.gyr_rad_s[:, 0])).tolist() == kept.tolist()


def test_the_two_on_rows_of_their_own(path):
    acc, gyr = lines(R.time_s, R.acc_m_s2, ",,"), lines(R.time_s, ",,", R.gyr_rad_s)
    rows = "".join(a + b for a, b in zip(acc.splitlines(True), gyr.splitlines(True), strict=True))
    assert_same(read_recording(put(path, f"time,{SIGNALS}\n{rows}")), R)


def several(path, form, **sensors):
    signals = {label: np.column_stack([each.acc_m_s2, each.gyr_rad_s]) for label, each in sensors.items()}
    time_s = next(iter(sensors.values())).time_s
    if form == "rows":
        return put(path, f"time,sensor,{SIGNALS}\n" + "".join(lines(time_s, *each) for each in signals.items()))
    if form == "sheets":
        head = ["time_s", *SIGNALS.split(",")]
        return makers.as_workbook(path, {k: [head, *np.column_stack([time_s, v]).tolist()] for k, v in signals.items()})
    names = [form.format(label=label, name=name) for label in sensors for name in SIGNALS.split(",")]
    return put(path, f"time,{','.join(names)}\n" + lines(time_s, *signals.values()))


@pytest.mark.parametrize("form", ["{label}_{name}", "{name} {label}", "rows", "sheets"])
def test_sacrum_and_tibia_are_found_by_label(path, form):
    sacrum, tibia = worn_pair(duration_s=16, rate_hz=25)
    result = assess(several(path, form, RightShank=tibia, Head=tibia, L5=sacrum))
    assert result.measures == pytest.approx(assess(sacrum, tibia).measures, rel=1e-4, abs=1e-6)
    assert not [code for code in codes(result) if "clock" in code]


def test_an_open_choice_lists_the_sensors_and_the_option(path):
    sacrum, tibia = worn_pair(duration_s=16, rate_hz=25)
    several(path, "{label}_{name}", lumbar=sacrum, left_shin=tibia, right_shin=tibia)
    assert [each.origin.label for each in read_recordings(path)] == ["lumbar", "left shin", "right shin"]
    with pytest.raises(InputError, match=r"#2 left shin, #3 right shin.*--tibia-sensor"):
        assess(path)
    with pytest.raises(InputError, match="--sensor"):
        read_recording(path)
    with pytest.raises(InputError, match="'foot' fits none"):
        assess(path, tibia_sensor="foot")
    with pytest.raises(InputError, match="cannot be both"):
        assess(path, tibia_sensor="lumbar")
    for wanted in ("Right_Shin", "right", "#3"):
        assert assess(path, tibia_sensor=wanted).settings["tibia"] == f"{path} [right shin]"
    assert "tibia" not in assess(path, tibia_sensor="none").settings
    assert "label_mismatch" in codes(analyze(path, sacrum_sensor="#2", tibia_sensor="#1", **FORWARD), "warning")


def test_a_folder_is_labelled_by_its_files_and_hides_no_broken_one(tmp_path):
    for site in ("sacrum", "tibia"):
        makers.movella_dot(tmp_path, R).rename(tmp_path / f"{site}.csv")
    put(tmp_path / "notes.txt", "Eyes open")
    assert [each.origin.label for each in read_recordings(tmp_path)] == ["sacrum", "tibia"]
    put(tmp_path / "sacrum.csv", "")
    with pytest.raises(InputError, match=r"sacrum\.csv: the file is empty"):
        read_recordings(tmp_path)


def test_columns_without_gravity_are_not_a_sensor(path):
    free = Recording(R.time_s, R.acc_m_s2 - 9, R.gyr_rad_s)
    assert_same(read_recording(several(path, "{label}_{name}", linear=free, back=R)), R)
    with pytest.raises(InputError, match="gravity taken out"):
        read_recording(several(path, "{label}_{name}", linear=free))
