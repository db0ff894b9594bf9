"""The manual's commands, as written, on simulated nodes that are worn as in the printed case."""

import io
import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest

from stancekit.cli.node import setup
from stancekit.files.manifests import read_manifest
from stancekit.nodes.discovery import PORTS_VARIABLE
from tests.support.manual import examples, run_examples
from tests.support.nodes import stance_motions
from tests.support.served import ROLES, logs_on_flash, port, served, serving

pytestmark = pytest.mark.sweep

# Each sensor's x, y and z, in the body's forward, left and up.
CASES = {"sacrum": [[0, 0, 1], [0, 1, 0], [-1, 0, 0]], "tibia": [[0, 0, 1], [0, -1, 0], [1, 0, 0]]}


def in_case(motion, role):
    return lambda time_s: motion(time_s) @ np.kron(np.eye(2), CASES[role]).T


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n" * 20))
    return lambda nodes: monkeypatch.setenv(PORTS_VARIABLE, ",".join(port(nodes, role) for role in ROLES))


def test_from_new_boards_to_a_study(plug_in, stancekit_cli, capsys, monkeypatch):
    def turn_as_told(remark):
        if face := re.search(r"Lay it with (..) up", remark):
            for role in ROLES:
                nodes.obey(f"turn {role} {face[1]}")

    def run(*arguments):
        if arguments[0] == "crosscheck":  # the folder is named after a moment that has passed
            [folder] = Path("trials").glob("????-??-??_??????_P01_????????")
            folder.rename(arguments[1])
        return stancekit_cli(*arguments)

    *_, set_up, crosscheck = examples("docs/builder/README.md")  # tests/firmware runs its first step
    steps = [set_up, *examples("docs/clinician/README.md"), crosscheck, *examples("docs/clinician/node-recording.md")]
    monkeypatch.setattr("tests.support.manual.examples", lambda page: steps)  # in the order that the pages tell users
    monkeypatch.setattr(setup, "tell", turn_as_told)
    motions = {role: in_case(motion, role) for role, motion in zip(ROLES, stance_motions(20), strict=True)}
    short = {"settings.json": b'{"trial_s": 20, "countdown_s": 4}'}
    with served({"sacrum": short}, motions=motions, blank=True, speed=50) as nodes:
        plug_in(nodes)
        printed = run_examples("docs/builder/README.md", run, capsys)
        assert [logs_on_flash(nodes, role) for role in ROLES] == [{}, {}]
    results = [json.loads(path.read_bytes()) for path in Path("trials").glob("*/result.json")]
    assert [(each["strategy"], each["settings"]["height_m"]) for each in results] == [("ankle", 1.68)] * 9
    assert "error" not in {finding["severity"] for each in results for finding in each["findings"]}
    assert (printed.count("erased 9 logs"), len(read_manifest(Path("study.csv")).trials)) == (2, 8)
    assert printed.count("? yes") == 2


def test_the_reference(plug_in, stancekit_cli, capsys):
    def run(*arguments):
        if arguments[:2] == ("sim", "serve"):
            with serving(*arguments) as ports:
                return stancekit_cli("node", "status", "--port", ports.split(",")[0])
        return stancekit_cli(*arguments)

    with served(motions=None) as nodes:
        plug_in(nodes)
        run_examples("docs/builder/node-commands.md", run, capsys)
    [folder] = Path("trials").glob("????-??-??_??????_P01_eyes_open_firm_????????")
    assert '"sync": "node_clocks"' in stancekit_cli("analyze", str(folder), "--json")[1]
