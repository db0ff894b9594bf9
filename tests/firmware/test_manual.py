"""The nodes' pages: their examples run, and their lists are complete."""

from stancekit.files.node_logs.problems import EXPLANATIONS
from stancekit.files.node_logs.read import read_node_log
from stancekit_node.settings import Settings
from tests.support.manual import examples, names_on, run_examples


def test_the_examples_run_and_every_stored_key_is_listed(stancekit_cli, tmp_path, monkeypatch, capsys):
    simulated = examples("docs/builder/README.md")[:1]  # the rest need nodes on ports: see tests/host/nodes
    monkeypatch.setattr("tests.support.manual.examples", lambda page: simulated)
    monkeypatch.chdir(tmp_path)
    assert "The nodes show: hip" in run_examples("docs/builder/README.md", stancekit_cli, capsys)
    log = read_node_log("screening/sacrum.skr")
    settings = set(vars(Settings({}, []))) - {"complaints"}
    assert {*log.header, *log.result, *log.result["own"], *settings} <= names_on("docs/reference/node-formats.md")


def test_every_problem_is_listed():
    assert set(EXPLANATIONS) <= names_on("docs/clinician/node-led.md")
