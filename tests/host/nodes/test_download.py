"""The download folder, erasing, and names that must stay text."""

import base64
import re
from pathlib import Path

import pytest

from stancekit.api import saving
from stancekit.cli.node.filing import Filing
from stancekit.model.errors import InputError
from stancekit.nodes import service
from stancekit.nodes.archive import Archive, stored_trial
from stancekit.nodes.node import Node
from stancekit.nodes.service import Fingerprint
from stancekit_core.log import HEADER
from tests.support.node_logs import trial_logs, with_fields, write_logs
from tests.support.served import (
    ROLES,
    Counter,
    as_json,
    cable,
    logs_on_flash,
    on_flash,
    port,
    port_options,
    served,
    switch_off,
)

AWKWARD = "x');import os;os.remove('settings.json')#\"\\ é"


def file_log(folder, content):
    return Archive(folder).receive(Fingerprint.of(content), [content])


def test_halves_meet_whatever_the_order_and_only_verified_copies_are_erased(stancekit_cli, tmp_path, other_logs):
    first, second = trial_logs(), other_logs
    files = {  # the nodes number their folders independently
        "sacrum": {"trials/00001/log.skr": first[0], "trials/00002/log.skr": second[0][:11_000]},
        "tibia": {"trials/00001/log.skr": second[1], f"trials/{AWKWARD}/log.skr": first[1], "trials/9/log.skr": b""},
    }
    with served(files) as nodes:

        def run(command, *roles, more=()):
            return as_json(
                stancekit_cli("node", command, *port_options(nodes, *roles), "--out", tmp_path, "--json", *more)
            )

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
            assert run("download", "sacrum")["copied"] == 0
        assert len(heard.data) < 5000

        (moved / "sacrum.skr").write_bytes(first[0][:-1] + b"?")
        assert [each["kept"] for each in run("erase")["nodes"]] == [["trials/00001/log.skr"], []]
        assert logs_on_flash(nodes) == {"trials/00001/log.skr": first[0]}
        assert sorted(on_flash(nodes, "tibia")) == ["main.py", "pairing.json", "settings.json"]
        switch_off(nodes, "tibia")
        (moved / "report.html").write_text("of the changed log")
        status, output, errors = stancekit_cli("node", "download", *port_options(nodes, "sacrum"), "--out", tmp_path)
        assert (status, errors.count("set aside"), "report.html" in output) == (0, 2, False)
        assert (moved / "sacrum.skr").read_bytes() == first[0]

        (moved / "sacrum.skr").unlink()
        run("erase", "sacrum", more=["--force"])
        assert logs_on_flash(nodes) == {}


@pytest.mark.sweep
def test_whole_trials_are_analysed_on_request_but_not_with_another_persons_height(stancekit_cli, tmp_path):
    files = {
        role: {
            f"trials/{seed}/log.skr": with_fields(trial_logs()[half], HEADER, trial=seed * 16, subject=seed)
            for seed in "ab"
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

    with served({"sacrum": files}, alone=True) as nodes, cable(nodes, to_node=swap):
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


def test_a_half_does_not_displace_that_of_another_trial(tmp_path, other_logs):
    _, kept = write_logs(tmp_path / "mixed", (trial_logs()[0], other_logs[1]))
    assert file_log(tmp_path, trial_logs()[1]) != kept
    assert kept.read_bytes() == other_logs[1]


def test_results_of_a_log_that_is_replaced_are_set_aside_with_it(tmp_path):
    sacrum, tibia = trial_logs()
    folder = write_logs(tmp_path / "trial", (sacrum[:-4000], tibia))[0].parent
    for name in ("report.html", "result.json", "signals.csv", "notes.txt"):
        (folder / name).write_text(name)
    file_log(tmp_path, sacrum)
    assert stored_trial(folder).awaits_report
    assert {path.name for path in folder.iterdir() if path.suffix != ".replaced"} == {
        "notes.txt",
        "sacrum.skr",
        "tibia.skr",
    }
    kept = {path.read_bytes() for path in folder.glob("*.replaced")}
    assert kept == {sacrum[:-4000], b"report.html", b"result.json", b"signals.csv"}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_disk_that_fills_during_a_write_leaves_no_log(tmp_path, monkeypatch):
    opened, content = Path.open, trial_logs()[0]
    monkeypatch.setattr(Path, "open", lambda path, mode: opened(Path("/dev/full"), mode))
    with pytest.raises(InputError, match=r"No space left.*still on the node"):
        file_log(tmp_path, content)
    assert not list(tmp_path.rglob("*.skr"))


def test_an_error_of_the_analysis_is_told_beside_the_nodes_verdict(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(saving, "save", lambda result, folder: None)  # drawing the reports is slow
    sacrum, tibia = trial_logs()
    for name, half, is_told in (("sound", tibia, False), ("turned", with_fields(tibia, HEADER, forward="-x"), True)):
        write_logs(tmp_path / name, (sacrum, half))
        Filing(tmp_path, analyze=True).summary(stored_trial(tmp_path / name))
        assert ("seems to point backward" in capsys.readouterr().err) == is_told


def test_a_board_without_firmware_is_told_apart_from_a_bad_cable(stancekit_cli, tmp_path, monkeypatch):
    with served(blank=True, alone=True) as nodes:
        command = ("node", "download", *port_options(nodes, "sacrum"), "--out", tmp_path)
        status, _, errors = stancekit_cli(*command)
        assert (status, "stancekit node install" in errors, "reset" in errors) == (0, True, False)
        monkeypatch.setattr(service, "onboard_script", lambda name: b"import absent")
        status, _, errors = stancekit_cli(*command)
        assert (status, bool(re.search(r"ImportError.*absent", errors))) == (2, True)


def test_a_file_is_no_download_folder(stancekit_cli, tmp_path):
    (tmp_path / "taken").touch()
    for out in (tmp_path / "taken", tmp_path / "taken" / "below", tmp_path / ("x" * 300)):
        status, _, errors = stancekit_cli("node", "download", "--out", out, "--port", tmp_path / "none")
        assert (status, str(out) in errors) == (2, True)
