"""Crosscheck passes sound logs, and says where unsound ones part."""

import json
import struct
from array import array

import pytest

from stancekit.nodes.crosscheck import compare
from stancekit_core import log
from stancekit_core.log_reading import unpack_block
from stancekit_core.packing import BLOCK_SAMPLES, LARGEST_PACKED_BYTES, pack_block
from tests.support.node_logs import rewritten, trial_logs, with_fields, write_logs
from tests.support.nodes import during_trial, trial, worn_nodes
from tests.support.served import as_json


@pytest.fixture
def check(stancekit_cli, tmp_path):
    return lambda *logs: as_json(stancekit_cli("crosscheck", *write_logs(tmp_path, logs), "--json"))


def test_sound_logs_agree_in_either_order(check, stancekit_cli, tmp_path):
    result = check(*trial_logs())
    measures = result["measures"]
    assert (measures["bit_exact"], measures["within_tolerance"], result["first_difference"]) == (True, True, None)
    assert measures["strategy_index_node"] == pytest.approx(measures["strategy_index_host"], abs=0.03)
    assert check(*trial_logs()[::-1])["measures"] == measures
    assert stancekit_cli("crosscheck", *tmp_path.glob("*.skr"))[1].count("? yes") == 2


@pytest.mark.sweep
def test_a_trial_with_a_gap_replays_exactly(check):
    with worn_nodes() as pair:
        during_trial(pair, 3, lambda: pair.tibia.flash.slow_erases_s.append(0.7))
        done = trial(pair)
    assert len(done.logs[1].gaps)
    assert check(*done.files)["measures"]["bit_exact"] is True


def test_a_changed_sample_is_found_to_the_second(check):
    def change(payload):
        first, count = struct.unpack_from(log.SAMPLES_LAYOUT, payload)
        if first != 6 * 256:
            return payload
        block, packed = array("H", unpack_block(payload[6:], count)), bytearray(LARGEST_PACKED_BYTES)
        block[6 * 40] += 8
        return payload[:6] + packed[: pack_block(block, array("H", bytes(2 * BLOCK_SAMPLES)), packed, 0, count)]

    sacrum, tibia = trial_logs()
    result = check(sacrum, rewritten(tibia, log.SAMPLES, change))
    place = result["first_difference"]
    assert (result["measures"]["bit_exact"], result["trust"]) == (False, "unreliable")
    assert (place["against"], place["node"], place["stage"], place["time_s"]) == (
        "integer",
        "tibia",
        "causal tilt series",
        6,
    )


def test_a_wrong_count_is_found(check):
    sacrum, tibia = trial_logs()
    result = check(with_fields(sacrum, log.RESULT, in_phase=3), tibia)
    assert (result["measures"]["bit_exact"], result["measures"]["within_tolerance"]) == (False, False)
    assert (result["first_difference"]["stage"], result["first_difference"]["on_node"]) == (
        "count of in-phase windows",
        3,
    )


def test_a_float_analysis_that_parts_is_placed(check, monkeypatch):
    analyze = compare.analyze_recordings

    def reversed_from_5_s(recordings, options):
        tibia = recordings["tibia"]
        late = tibia.acc_m_s2[tibia.time_s > 5, 0]
        tibia.acc_m_s2[tibia.time_s > 5, 0] = 2 * late[0] - late
        return analyze(recordings, options)

    monkeypatch.setattr(compare, "analyze_recordings", reversed_from_5_s)
    result = check(*trial_logs())
    assert (result["measures"]["bit_exact"], result["measures"]["within_tolerance"]) == (True, False)
    assert (result["first_difference"]["stage"], 2 < result["first_difference"]["time_s"] < 5) == (
        "covariance index",
        True,
    )


def test_a_cut_short_log_is_not_called_exact(check, stancekit_cli, tmp_path):
    sacrum, tibia = trial_logs()
    result = check(sacrum, tibia[:8000])
    assert (result["measures"]["bit_exact"], "cut short" in result["unavailable"]["bit_exact"]) == (None, True)
    assert "cannot be checked. A log" in stancekit_cli("crosscheck", tmp_path)[1]


@pytest.mark.parametrize("spoil", [lambda log: log[:6000] + b"?" + log[6000:], lambda log: log[:-4000]])
def test_a_spoilt_copy_is_not_blamed_on_the_node(check, spoil):
    sacrum, tibia = trial_logs()
    result = check(spoil(sacrum), tibia)
    assert (result["measures"]["bit_exact"], result["measures"]["within_tolerance"]) == (None, None)
    assert (result["first_difference"], "damaged" in result["unavailable"]["bit_exact"]) == (None, True)


def test_damage_that_takes_no_sample_hides_no_difference(check):
    sacrum, tibia = trial_logs()
    assert check(with_fields(sacrum, log.RESULT, in_phase=3) + b"junk", tibia)["measures"]["bit_exact"] is False


def test_a_trials_folder_stands_for_its_logs(stancekit_cli, tmp_path):
    sacrum, _ = write_logs(tmp_path, trial_logs())
    assert as_json(stancekit_cli("crosscheck", tmp_path, "--json"))["measures"]["bit_exact"] is True
    status, _, errors = stancekit_cli("crosscheck", sacrum)
    assert (status, "both of its logs" in errors) == (2, True)


@pytest.mark.parametrize("fields", [{"own": 5}, {"windows": 0}, {"in_phase": "x", "label": None}, {"windows": 10**400}])
def test_a_senseless_result_is_a_difference(check, fields):
    result = check(*(with_fields(each, log.RESULT, **fields) for each in trial_logs()))
    assert result["measures"]["bit_exact"] is False
    json.dumps(result)


def test_what_cannot_be_checked_is_refused(stancekit_cli, tmp_path, other_logs):
    sacrum, tibia = trial_logs()
    for logs, cause in (
        ((sacrum, other_logs[1]), "different trials"),
        ((sacrum, sacrum), "both the sacrum's"),
        ((sacrum, with_fields(tibia, log.HEADER, algorithm=99)), "algorithm 99"),
        ((sacrum, with_fields(tibia, log.HEADER, samples=999_999)), "no node records"),
        ((sacrum, b"time_s,acc_x\n"), "not a stancekit node log"),
    ):
        status, _, errors = stancekit_cli("crosscheck", *write_logs(tmp_path, logs))
        assert (status, cause in errors) == (2, True)
