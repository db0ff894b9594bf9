from dataclasses import replace

import numpy as np
import pytest

from stancekit import InputError
from stancekit.clocks.align import align
from stancekit.model.sensor_recording import Clock
from tests.support import makers
from tests.support.makers import UNIX_S, lines, put
from tests.support.taps import dropped_pair, on_own_clock
from tests.support.trials import assess, codes, rows, worn_pair, write_pair

OWN, WALL = Clock("own"), Clock("wall")


def clock_codes(result, *severities):
    return {code for code in codes(result, *severities) if code.startswith("clocks_")}


def separate(pair, drift=0.0):
    return pair[0], on_own_clock(pair[1], OWN, start_s=812.3, drift=drift)


@pytest.mark.parametrize("steps", [(1, 1), (4, 4), (8, 2), (3, 7)])
def test_the_stated_uncertainty_covers_the_error(steps):
    random = np.random.default_rng(0)
    for _ in range(4):
        pair = dropped_pair(random.uniform([6, 62], [9, 66]), steps=steps, first_rows=random.integers(0, 1500, 2))
        drift = random.uniform(-0.015, 0.015)
        aligned = align(dict(zip(("sacrum", "tibia"), separate(pair, drift), strict=True)))
        error_s = np.abs(aligned.recordings["tibia"].time_s - pair[1].time_s).max()
        assert error_s < aligned.settings["sync_uncertainty_s"] <= 0.0101 + sum(steps) / 800
        assert aligned.settings["sync_drift_ppm"] == pytest.approx(1e6 * drift, abs=400)


def test_two_taps_restore_the_measures_and_stay_out_of_the_trial():
    pair = dropped_pair(first_rows=(0, 1234))
    truth, found = assess(*pair, start_s=8, end_s=64), assess(*separate(pair, 0.001))
    assert (found.settings["start_s"], found.settings["end_s"]) == pytest.approx((8, 64), abs=0.03)
    for name in ("msc_low", "msc_high", "strategy_index"):
        assert found.measures[name] == pytest.approx(truth.measures[name], abs=0.02)
    assert (clock_codes(found, "info"), codes(found, "error")) == ({"clocks_by_tap"}, set())


@pytest.mark.parametrize(
    ("drops_s", "tibia_drops_s", "drift", "code"),
    [
        ((), None, 0, "clocks_unaligned"),
        ((6,), (), 0, "clocks_unaligned"),
        ((6, 66), (6, 60), 0, "clocks_unaligned"),
        ((6,), None, 0, "clocks_drift_unknown"),
        ((66,), None, 0, "clocks_drift_unknown"),
        ((6, 66), None, 0.01, "clocks_large_drift"),
        ((5, 6, 66), (5, 66), 0, "clocks_tap_doubtful"),
    ],
)
def test_every_doubt_about_separate_clocks_is_a_warning(drops_s, tibia_drops_s, drift, code):
    pair = separate(dropped_pair(drops_s, tibia_drops_s=tibia_drops_s), drift)
    assert clock_codes(assess(*pair, height_m=None), "warning") == {code}


def test_handling_and_a_long_rest_are_not_taps():
    pair = dropped_pair()
    time_s = np.arange(-100, 0, 0.01)
    acc = np.array([0, 0, 9.8]) + np.random.default_rng(0).normal(0, 0.005, (len(time_s), 3))
    acc[[200, 9000]] += 9  # the table is knocked twice
    acc[-600:] += 4 * np.sin(40 * time_s[-600:, None])  # strapping on
    waiting = replace(
        pair[1], time_s=np.r_[time_s, pair[1].time_s], acc_m_s2=np.r_[acc, pair[1].acc_m_s2], gyr_rad_s=None
    )
    aligned = align({"sacrum": on_own_clock(waiting, OWN), "tibia": pair[0]}, "tap")
    assert aligned.settings["sync_offset_s"] == pytest.approx(100, abs=0.02)


def test_asking_for_a_method():
    pair = separate(worn_pair(duration_s=20, rate_hz=50))
    assert clock_codes(assess(*pair, sync="start"), "warning") == {"clocks_started_together"}
    for sync, message in (("tap", "no tap that both"), ("timestamps", "do not overlap.*--sync"), ("sway", "--sync is")):
        with pytest.raises(InputError, match=message):
            assess(*pair, sync=sync)


def test_two_phones_by_their_dates_and_then_by_a_tap(tmp_path):
    def phones(pair, clock_error_s):
        starts_s = UNIX_S, UNIX_S + pair[1].time_s[0] + clock_error_s
        named = zip(("back", "shin"), pair, starts_s, strict=True)
        return [makers.phyphox(tmp_path / name, on_own_clock(each, OWN), start_s) for name, each, start_s in named]

    by_date = assess(*phones(dropped_pair((), steps=(8, 8), first_rows=(0, 800)), 0))
    assert (by_date.settings["sync_offset_s"], by_date.settings["sync_uncertainty_s"]) == (2, 0.1)
    assert clock_codes(by_date, "warning") == {"clocks_by_date"}
    by_tap = assess(*phones(dropped_pair((6,), steps=(8, 8), first_rows=(0, 800)), 0.7))
    assert by_tap.settings["sync_offset_s"] == pytest.approx(2, abs=0.03)
    assert clock_codes(by_tap, "info") == {"clocks_by_tap"}


@pytest.mark.parametrize("write", [makers.xsens_wireless, makers.movella_dot])
def test_a_makers_shared_counter_that_wraps_between_the_starts(tmp_path, write):
    sacrum, tibia = worn_pair(duration_s=20, rate_hz=100)
    tibia = rows(tibia, slice(80, None))
    result = assess(write(tmp_path / "a", sacrum), write(tmp_path / "b", tibia))
    assert result.measures == pytest.approx(assess(sacrum, tibia).measures, rel=1e-4, abs=1e-6)
    assert clock_codes(result, "info") == {"clocks_by_timestamps"}


def test_files_that_cannot_share_a_clock(tmp_path):
    pair = worn_pair(duration_s=20, rate_hz=100)
    for write in (
        makers.physilog,
        makers.ximu3,
        lambda folder, each: makers.movella_dot(folder, each, "Un-synced"),
        lambda folder, each: makers.xsens_wireless(folder, each, first=0),
    ):
        result = assess(write(tmp_path / "a", pair[0]), write(tmp_path / "b", pair[1]), height_m=None)
        assert clock_codes(result, "warning") == {"clocks_unaligned"}


def test_tables_are_believed_only_as_far_as_they_agree(tmp_path):
    pair = dropped_pair(steps=(8, 8))
    assert not clock_codes(assess(*write_pair(tmp_path, pair), start_s=8, end_s=20))
    late = write_pair(tmp_path, [pair[0], replace(pair[1], time_s=pair[1].time_s + 0.3)])
    assert clock_codes(assess(*late, start_s=8, end_s=20), "warning") == {"clocks_disagree"}
    assert assess(*late, sync="tap").settings["sync_offset_s"] == pytest.approx(0, abs=0.03)
    loggers = [
        put(tmp_path / f"{count}.csv", "ms,ax,ay,az\n" + lines(1000 * each.time_s[:count], each.acc_m_s2[:count]))
        for each, count in zip(worn_pair(duration_s=20, rate_hz=50), (990, 1000), strict=True)
    ]
    assert clock_codes(assess(*loggers), "warning") == {"clocks_unverified"}
    assert not clock_codes(assess(*loggers, sync="timestamps"), "warning")
