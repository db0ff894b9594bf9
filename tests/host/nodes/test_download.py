"""The download folder, erasing, and names that must stay text."""

import base64
import re
from pathlib import Path

import pytest

from stancekit.cli.node.filing import Filing
from stancekit.errors import InputError
from stancekit.nodes import service
from stancekit.nodes.archive import Archive, stored_trial
from stancekit.nodes.node import Node
from stancekit.nodes.service import Fingerprint
from stancekit_core.log import HEADER
from tests.support.node_logs import trial_logs, with_fields, write_logs
from tests.support.served import ROLES, Counter, as_json, cable, logs_on_flash, on_flash, port, port_options, served

AWKWARD = "x');import os;os.remove('settings.json')#\"\\ é"


def file_log(folder, content):
    return Archive(folder).receive(Fingerprint.of(content), [content])


def test_halves_meet_whatever_the_order_and_only_verified_copies_are_erased(stancekit_cli, tmp_path):
    first, second = trial_logs(0), trial_logs(1)
    files = {  # the nodes number their folders independently
        "sacrum": {"trials/00001/log.skr": first[0], "trials/00002/log.skr": second[0][:11_000]},
        "tibia": {"trials/00001/log.skr": second[1], f"trials/{AWKWARD}/log.skr": first[1], "trials/9/log.skr": b""},
    }
    with served(files) as nodes:

        def run(command, *roles, more=()):
            return as_json(
                stancekit_cli("node", command, *port_options(nodes, *roles), "--out", tmp_path, "--json", *more)
            )

        assert [each["removed"] for each in run("erase")["nodes"]] == [[], []]
        with cable(nodes, "tibia", to_node=(sent := Counter())):
            halves = run("download", "tibia")["trials"]
        assert b"os.remove" not in sent.data
        assert [each["sacrum"] for each in halves] == [None, None]
        (tmp_path / "sorted").mkdir()
        moved = tmp_path.joinpath(halves[1]["folder"]).rename(tmp_path / "sorted" / "mine")

        whole = run("download", "sacrum")["trials"]
        assert [(each["problem"], bool(each["tibia"])) for each in whole] == [(None, True), ("cut_short", True)]
        assert [(moved / f"{role}.skr").read_bytes() for role in ROLES] == list(first)
        with cable(nodes, to_host=(heard := Counter())):
            assert run("download")["copied"] == 0
        assert len(heard.data) < 5000

        (moved / "sacrum.skr").write_bytes(first[0][:-1] + b"?")
        assert [each["kept"] for each in run("erase")["nodes"]] == [["trials/00001/log.skr"], []]
        assert logs_on_flash(nodes) == {"trials/00001/log.skr": first[0]}
        assert sorted(on_flash(nodes, "tibia")) == ["main.py", "pairing.json", "settings.json"]
        assert run("download", "sacrum")["copied"] == 1
        assert (moved / "sacrum.skr").read_bytes() == first[0]
        assert len(list(moved.glob("*.replaced"))) == 1

        (moved / "sacrum.skr").unlink()
        run("erase", "sacrum", more=["--force"])
        assert logs_on_flash(nodes) == {}


@pytest.mark.sweep
def test_whole_trials_are_analysed_on_request_but_not_with_another_persons_height(stancekit_cli, tmp_path):
    files = {
        role: {
            f"trials/{seed}/log.skr": with_fields(trial_logs(seed)[half], HEADER, subject=f"s{seed}") for seed in (0, 1)
        }
        for half, role in enumerate(ROLES)
    }
    with served(files) as nodes:
        command = ("node", "download", *port_options(nodes), "--out", tmp_path, "--analyze", "--json")
        status, _, errors = stancekit_cli(*command, "--height", "1.7")
        assert (status, "several people" in errors, len(list(tmp_path.glob("*/*")))) == (2, True, 4)
        reports = [each["report"] for each in as_json(stancekit_cli(*command))["trials"]]
    assert [Path(each).read_text(encoding="utf-8").count("in step to within") > 0 for each in reports] == [True] * 2


def test_a_request_damaged_into_another_valid_one_is_not_carried_out():
    files = {f"trials/0000{number}/log.skr": bytes([number]) for number in (1, 2)}
    swaps = []

    def swap(data):
        if not swaps and (found := re.search(rb"serve\('([^']+)'", data)):
            request = base64.b64decode(found[1])
            if b"remove" in request:
                swaps.append(request)
                return data.replace(found[1], base64.b64encode(request.replace(b"00001", b"00002")))
        return data

    with served({"sacrum": files}) as nodes, cable(nodes, to_node=swap):
        with Node(port(nodes)) as node, node.service() as service:
            service.remove(["trials/00001/log.skr"])
        assert swaps
        assert list(logs_on_flash(nodes)) == ["trials/00002/log.skr"]


@pytest.mark.parametrize("key", ["subject", "condition", "trial", "role", "started"])
@pytest.mark.parametrize("name", ["../../out", "/tmp/out", "..\\..\\out", "C:out", "..", "a\0b", "NUL", "é" * 300, 7])
def test_nothing_in_a_header_leads_out_of_the_folder(tmp_path, key, name):
    folder = tmp_path / "a" / "b"
    path = file_log(folder, with_fields(trial_logs()[0], HEADER, **{key: name}))
    assert [each for each in tmp_path.rglob("*") if each.is_file()] == [path]
    assert path.parent.parent == folder
    assert re.fullmatch(r"unreadable|\w[\w-]*_[0-9a-f]{8}", path.parent.name)


def test_trials_whose_short_names_clash_stay_apart(tmp_path):
    logs = [with_fields(trial_logs()[0], HEADER, trial="0" * 15 + last) for last in "12"]
    assert [file_log(tmp_path, each).read_bytes() for each in logs] == logs
    assert len(list(tmp_path.rglob("sacrum.skr"))) == 2


def test_a_half_does_not_displace_that_of_another_trial(tmp_path):
    _, kept = write_logs(tmp_path / "mixed", (trial_logs(0)[0], trial_logs(1)[1]))
    assert file_log(tmp_path, trial_logs(0)[1]) != kept
    assert kept.read_bytes() == trial_logs(1)[1]


def test_an_error_of_the_analysis_is_told_beside_the_nodes_verdict(tmp_path, capsys):
    sacrum, tibia = trial_logs()
    for name, half, is_told in (("sound", tibia, False), ("turned", with_fields(tibia, HEADER, forward="-x"), True)):
        write_logs(tmp_path / name, (sacrum, half))
        Filing(tmp_path, True, None).summary(stored_trial(tmp_path / name))
        assert ("turned against each other" in capsys.readouterr().err) == is_told


def test_a_fault_of_the_board_is_not_blamed_on_the_cable(monkeypatch):
    monkeypatch.setattr(service, "onboard_script", lambda name: b"import absent")
    refusal = pytest.raises(InputError, match=r"ImportError.*absent")
    with served(blank=True) as nodes, Node(port(nodes)) as node, refusal, node.service() as calls:
        calls.set_clock()


def test_a_file_is_no_download_folder(stancekit_cli, tmp_path):
    (tmp_path / "taken").touch()
    for out in (tmp_path / "taken", tmp_path / "taken" / "below", tmp_path / ("x" * 300)):
        status, _, errors = stancekit_cli("node", "download", "--out", out, "--port", tmp_path / "none")
        assert (status, str(out) in errors) == (2, True)
