import json
import struct
from array import array
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stancekit import InputError
from stancekit.files.node_logs.problems import EXPLANATIONS
from stancekit.files.node_logs.read import parse_node_log, read_node_log
from stancekit_core import log, problems
from tests.support.trials import codes

HEADER = {
    "samples": 1280,
    "rate_hz": 256,
    "role": "tibia",
    "forward": "-y",
    "acc_ug_per_count": 122,
    "gyr_udps_per_count": 17500,
    "acc_offset_ug": [22_000, 0, 0],
    "acc_gain_ppm": [1_020_000, 1_000_000, 1_000_000],
}
COUNTS = np.random.default_rng(0).integers(-40, 40, (1280, 6))
COUNTS[0] = 1000, 0, 8000, 0, 0, 4000


def log_blocks(header=HEADER, result=None, extra=()):
    writer = log.LogWriter()
    blocks = [bytes(writer.take(100))]

    def keep():
        blocks.append(bytes(writer.take(writer.waiting_bytes)))

    writer.add_json(log.HEADER, header)
    keep()
    for first in range(0, 1280, 128):
        writer.add_samples(first, array("H", COUNTS[first : first + 128].ravel() + 32768), 128)
        keep()
    for kind, payload in extra:
        writer.add(kind, payload)
    writer.add_json(log.HEADER, header)
    writer.add_json(log.RESULT, result or {"problem": None})
    keep()
    return blocks


WHOLE = b"".join(log_blocks())


def test_a_log_becomes_a_calibrated_recording(tmp_path):
    (tmp_path / "a.skr").write_bytes(WHOLE)
    recording = read_node_log(tmp_path / "a.skr").recording()
    assert (recording.forward, recording.findings, recording.rate_hz) == ("-y", (), 256)
    assert recording.acc_m_s2[0] / 9.80665 == pytest.approx([0.102, 0, 0.976])
    assert np.degrees(recording.gyr_rad_s[0]) == pytest.approx([0, 0, 70])


def test_what_a_later_release_may_add_is_skipped():
    content = b"".join(log_blocks({**HEADER, "subject": "A"}, extra=[(ord("Z"), b"new")]))
    assert (parse_node_log(content, "a.skr").damaged_bytes, len(parse_node_log(content, "a.skr").counts)) == (0, 1280)


def test_a_damaged_block_becomes_a_gap_and_the_last_header_stands_in_for_the_first():
    blocks = log_blocks()
    blocks[0], blocks[1], blocks[4] = b"junk", blocks[1][:-9], blocks[4].replace(b"\x00", b"\x01", 1)
    recording = parse_node_log(b"".join(blocks), "a.skr").recording()
    assert codes(recording) == {"log_damaged"}
    assert (len(recording.time_s), np.diff(recording.time_s).max()) == (1152, 129 / 256)


def test_a_log_without_its_end_or_with_a_problem_says_so():
    assert codes(parse_node_log(b"".join(log_blocks()[:5]), "a.skr").recording()) == {"log_cut_short"}
    invalid = b"".join(log_blocks(result={"problem": "movement", "node": "tibia"}))
    assert codes(parse_node_log(invalid, "a.skr").recording()) == {"node_movement"}


def test_every_problem_is_explained():
    assert set(EXPLANATIONS) == {each for name, each in vars(problems).items() if name.isupper() and name[0] != "_"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"time_s,acc_x\n", "not a stancekit node log"),
        (WHOLE[:30], "header is missing"),
        (b"SKRLOG\n\x02" + WHOLE[8:], "format 2"),
        (b"".join(log_blocks()[:2]), "no samples"),
        (WHOLE + b"".join(log_blocks({**HEADER, "role": "sacrum"})), "more than one log"),
        (b"".join(log_blocks({**HEADER, "rate_hz": 0, "forward": None})), "rate_hz, forward"),
        (b"".join(log_blocks({**HEADER, "samples": 100})), "out of place"),
        (bytes(4_000_001), "limit of 4 MB"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_an_unusable_file_is_refused_by_name(content, cause, tmp_path):
    (tmp_path / "a.skr").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.skr: .*{cause}"):
        read_node_log(tmp_path / "a.skr").recording()


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.integers(8, len(WHOLE)), st.integers(0, 900), st.binary(max_size=20)), min_size=1, max_size=3)
)
def test_damage_never_yields_a_wrong_sample_and_spares_the_other_blocks(edits):
    content = WHOLE
    for at, size, replacement in edits:
        content = content[:at] + replacement + content[at + size :]
    intact = sum(block in content for block in log_blocks()[2:-1])
    if log_blocks()[1] not in content:
        with pytest.raises(InputError):
            parse_node_log(content, "a.skr")
        return
    parsed = parse_node_log(content, "a.skr")
    assert (parsed.counts == COUNTS[parsed.sample_numbers]).all()
    assert len(parsed.counts) == 128 * intact


JSON = st.recursive(
    st.none() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["problem", "own", "sync_age_ms"]), inner)
    ),
    max_leaves=5,
)


@settings(max_examples=60)
@given(
    st.sampled_from(b"SGXTR"),
    st.binary(max_size=60) | JSON.map(lambda each: json.dumps(each).encode()),
    st.sampled_from([*HEADER, "peer"]),
    JSON,
)
def test_nonsense_with_a_good_checksum_is_read_or_refused_cleanly(kind, payload, key, value):
    if kind == log.SAMPLES:
        payload = struct.pack("<IH", 1280, 2) + payload
    for blocks in (
        log_blocks({**HEADER, "samples": 2000}, extra=[(kind, payload)]),
        log_blocks({**HEADER, key: value}),
        log_blocks(result={"own": value, "problem": value}),
    ):
        with suppress(InputError):
            assert np.isfinite(parse_node_log(b"".join(blocks), "a.skr").recording().acc_m_s2).all()
