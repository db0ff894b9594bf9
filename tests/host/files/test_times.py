"""Time columns under any name, rates in titles, and times that repeat, restart or are out of order."""

import re
from pathlib import Path

import numpy as np
import pytest

import stancekit
from stancekit import InputError, read_recording
from stancekit.files.tables.numbers import Table
from stancekit.files.times.find_column import find_timing, stated_rate_hz, time_unit_in
from tests.support.makers import clock_texts, known, lines, put
from tests.support.trials import codes

R = known(12, 50)
ROWS = np.arange(len(R.time_s))
ACC = "acc_x,acc_y,acc_z"


@pytest.fixture
def read(tmp_path):
    def read(times, rows=ROWS, name="time_s", **options):
        return read_recording(put(tmp_path / "a.csv", f"{name},{ACC}\n" + lines(times, R.acc_m_s2[rows])), **options)

    return read


def assert_clean(recording, rows=ROWS, atol_s=1e-6):
    np.testing.assert_allclose(recording.acc_m_s2, R.acc_m_s2[rows], atol=1e-8)
    np.testing.assert_allclose(recording.time_s - recording.time_s[0], R.time_s[rows] - R.time_s[rows][0], atol=atol_s)


def table(names, body=(), title=()):
    return Table(Path("a.csv"), names, [""] * len(names), 1, ",", list(body), 2, title)


def measures(path, **options):
    found = stancekit.analyze(path, sacrum_forward="+x", **options).measures
    return {name: value for name, value in found.items() if value is not None}


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("Time since start in ms", "ms"),
        ("f_time", ""),
        ("s_time", ""),
        ("loggingTime(txt)", ""),
        ("accelerometerTimestamp_sinceReboot(s)", "(s)"),
        ("Chip Time()", ""),
        ("Timestamp (Unix ms)", "ms"),
        ("uptimeMillis", "millis"),
        ("seconds_since_start", "seconds"),
        ("time (min)", "(min)"),
        *((name, None) for name in ("time_zone", "TimeOffset", "delta_time_ms", "Start Time", "stride time (s)")),
        *((name, None) for name in ("time since last sample", "Time,Acc", "acc_x_ms", "time_step", "time of flight")),
    ],
)
def test_time_names(name, unit):
    assert time_unit_in(name) == unit


@pytest.mark.parametrize(
    ("names", "row", "column"),
    [
        ("chip_time_ms,time", "{n}0,{n}", 1),
        ("loggingTime(s),imu_time", "{n},{n}", 1),
        ("gps_time,f_time", "{slow},{n}", 1),
        ("time,chip_time_ms", "{slow},{n}0", 1),
        ("boot_time,other", "7,{n}", None),
    ],
)
def test_the_best_of_several_columns(names, row, column):
    assert find_timing(table(names.split(","), (row.format(n=n, slow=n // 50) for n in range(200)))).column == column


@pytest.mark.parametrize(
    ("title", "rate_hz"),
    [
        ("date format M/d/yyyy at 30 Hz  Filter Normal", 30),
        ("Sampled at 100 Hz, low-pass filtered at 10 Hz", 100),
        ("Filter: none, Sample rate: 128 Hz", 128),
        ("100 Hz sampling", 100),
        ("recorded @ 1 kHz", 1000),
        ("Cut-off frequency: 10 Hz", None),
        ("Butterworth 4th order at 6 Hz", None),
        ("at 20 Hz low-pass", None),
        ("acc at 100 Hz, gyro at 50 Hz", None),
    ],
)
def test_rates_in_titles(title, rate_hz):
    assert stated_rate_hz(table(["a"], title=[title])) == rate_hz


@pytest.mark.parametrize(
    ("name", "rate_hz", "finding"),
    [
        ("04_shimmer_repeated_times.csv", None, "times_repeated"),
        ("09_actigraph_raw_rate_in_title.csv", None, "no_timestamps"),
        ("09_androsensor_time.csv", None, None),
        ("11_ximu_packet_number.csv", 25, "no_timestamps"),
    ],
)
def test_cases_give_the_reference(cases, name, rate_hz, finding):
    recording = read_recording(cases / "sensors" / name, rate_hz=rate_hz)
    assert recording.rate_hz == pytest.approx(25, rel=1e-3)
    assert codes(recording) & {"times_repeated", "no_timestamps", "rate_overruled"} == {finding} - {None}
    found = measures(recording)
    assert (found["acc_rms_ap_m_s2"], found["acc_rms_ml_m_s2"]) == pytest.approx((0.03285, 0.01833), rel=0.01)
    if recording.gyr_rad_s is not None:
        assert found["acc_jerk_m2_s5"] == pytest.approx(0.1471, rel=0.01)


def test_the_case_with_repeated_times_shows_a_wrong_rate(cases):
    path = cases / "sensors" / "04_witmotion_repeated_times.txt"
    assert read_recording(path).rate_hz == pytest.approx(50, rel=1e-3)
    assert measures(path)["acc_jerk_m2_s5"] == pytest.approx(0.071, rel=0.02)
    assert "rate_overruled" in codes(read_recording(path, rate_hz=25))
    assert "rate_overruled" not in codes(read_recording(path, rate_hz=50))


COARSE = {
    "whole seconds": np.floor(R.time_s + 0.37),
    "unix seconds": np.floor(R.time_s + 1.7e9 + 0.81),
    "tenths": R.time_s.round(1),
    "packets": (ROWS // 4 * 4 + 3) / 50 + np.repeat(np.random.default_rng(0).uniform(0, 0.03, 150), 4),
    "noisy": R.time_s + np.random.default_rng(0).normal(0, 0.015, 600),
}


@pytest.mark.parametrize("name", ["time_s", "timestamp"])
@pytest.mark.parametrize("kind", COARSE)
def test_coarse_times_are_spread_over_their_span(read, kind, name):
    assert_clean(recording := read(COARSE[kind], name=name), atol_s=0.012)
    assert codes(recording) == {"times_repeated"}
    assert_clean(read(COARSE[kind], name=name, rate_hz=50))
    assert "rate_overruled" in codes(read(COARSE[kind], name=name, rate_hz=100))


@pytest.mark.parametrize("kind", ["whole seconds", "tenths", "packets"])
def test_a_gap_among_coarse_times_stays_a_gap(read, kind):
    rows = np.r_[:200, 360:600]
    assert_clean(read(COARSE[kind][rows], rows), rows, atol_s=0.03)


def test_a_time_without_seconds_is_not_taken_for_minutes_and_seconds(tmp_path):
    slow = known(300, 15)
    text = f"time,{ACC}\n" + lines(clock_texts(slow, "%m/%d/%Y %H:%M"), slow.acc_m_s2)
    assert read_recording(put(tmp_path / "a.csv", text)).rate_hz == pytest.approx(15)


def test_two_sensors_in_turn_are_not_one_fast_sensor(tmp_path):
    values = np.stack([R.acc_m_s2, R.acc_m_s2[::-1]], axis=1).reshape(-1, 3)
    path = put(tmp_path / "a.csv", f"time_s,{ACC}\n" + lines(np.repeat(R.time_s, 2), values))
    for rate_hz in (None, 50):
        with pytest.raises(InputError, match="2 sources in turn"):
            read_recording(path, rate_hz=rate_hz)


DISORDER = {
    "neighbours": np.r_[:50, 51, 50, 52:300, 301, 300, 302:600],
    "packets": np.r_[:100, 120:140, 100:120, 140:600],
    "one row": np.r_[:30, 400, 30:400, 401:600],
    "halves": np.r_[300:600, :300],
    "as text": np.argsort(R.time_s.astype(str)),
    "shuffled": np.random.default_rng(0).permutation(600),
    "shuffled blocks": ROWS.reshape(20, -1)[np.random.default_rng(0).permutation(20)].ravel(),
    "sent twice": np.r_[:100, 95:600],
}


@pytest.mark.parametrize("rate_hz", [None, 50])
@pytest.mark.parametrize("kind", DISORDER)
def test_rows_out_of_order_are_sorted(read, kind, rate_hz):
    assert_clean(recording := read(R.time_s[DISORDER[kind]], DISORDER[kind], rate_hz=rate_hz))
    assert codes(recording) == {"rows_sorted"}


def test_a_rate_that_overrules_the_times_keeps_their_order(read):
    rows = DISORDER["packets"]
    assert_clean(read(2 * R.time_s[rows], rows, rate_hz=50))


@pytest.mark.parametrize("stray_s", [0, 102, 1e6])
def test_a_stray_time_is_left_out(read, stray_s):
    recording = read(np.where(ROWS == 300, stray_s, 100 + R.time_s))
    assert_clean(recording, np.delete(ROWS, 300))
    assert codes(recording) == {"rows_out_of_order"}


@pytest.mark.parametrize("rate_hz", [None, 50, 100])
@pytest.mark.parametrize(("first_s", "second_s"), [(0, 0), (0, 0.011), (500, 0), (8.1, 0), (0, 2)])
def test_a_restart_becomes_a_gap(read, first_s, second_s, rate_hz):
    recording = read(np.r_[first_s + R.time_s[:200], second_s + R.time_s[:400]], rate_hz=rate_hz)
    np.testing.assert_allclose(recording.acc_m_s2, R.acc_m_s2, atol=1e-8)
    assert np.flatnonzero(np.diff(recording.time_s) >= 5).tolist() == [199]
    assert "time_restarts" in codes(recording)


@pytest.mark.parametrize("first_ms", [0, 1000])
def test_a_restart_near_a_power_of_two_is_no_wrap(read, first_ms):
    count = (8000 - first_ms) // 20
    recording = read(np.r_[first_ms + 20 * ROWS[:count], 20 * ROWS[: 600 - count]], name="time_ms")
    assert codes(recording) == {"time_restarts"}


def test_the_advice_on_a_restart_leads_to_the_clean_result(cases, tmp_path):
    reference = cases / "sensors" / "reference_sacrum.csv"
    header, *rows = reference.read_text().splitlines(keepends=True)
    path = put(tmp_path / "a.csv", "".join([header, *rows[:120], *rows]))
    (advice,) = (each.advice for each in read_recording(path).findings if each.code == "time_restarts")
    start_s, end_s = map(float, re.findall(r"\d+(?:\.\d+)?", advice))
    for span in ({"start_s": start_s, "end_s": end_s}, {"start_s": start_s}):
        assert measures(path, **span) == pytest.approx(measures(reference), rel=1e-6, nan_ok=True)


@pytest.mark.parametrize(("name", "times"), [("ms", ROWS * 20 % 1000), ("counter", ROWS % 100), ("time_s", 0 * ROWS)])
def test_times_that_say_too_little_need_the_rate(read, name, times):
    with pytest.raises(InputError, match="--rate"):
        read(times, name=name)
    assert_clean(recording := read(times, name=name, rate_hz=50))
    assert codes(recording) == {"no_timestamps"}


@pytest.mark.parametrize("counts", [ROWS * 3 // 2, ROWS // 3])
def test_a_packet_counter_never_contradicts_the_rate(read, counts):
    rows = np.r_[:300, 402:600]
    assert_clean(recording := read(counts[rows], rows, name="packet", rate_hz=50), rows, atol_s=0.05)
    assert codes(recording) == {"no_timestamps"}


def test_a_wrong_rate_is_checked_against_times_without_a_unit(read):
    assert "rate_overruled" in codes(read(ROWS * 20, name="timestamp", rate_hz=100))
