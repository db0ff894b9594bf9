"""The nodes' pages: their examples run, and their lists are complete."""

from stancekit.files.node_logs.problems import EXPLANATIONS
from stancekit.files.node_logs.read import read_node_log
from stancekit_node.settings import Settings
from tests.support.manual import names_on, run_examples
from tests.support.trials import worn_pair, write_pair


def test_the_examples_run_and_every_stored_key_is_listed(stancekit_cli, tmp_path, monkeypatch, capsys):
    write_pair(tmp_path, worn_pair(duration_s=20, rate_hz=50))
    monkeypatch.chdir(tmp_path)
    assert 5 < float(run_examples("docs/clinician/nodes.md", stancekit_cli, capsys).split()[-1]) < 15
    log = read_node_log("screening/sacrum.skr")
    settings = set(vars(Settings({}, []))) - {"complaints"}
    assert {*log.header, *log.result, *log.result["own"], *settings} <= names_on("docs/reference/node-formats.md")


def test_every_problem_is_listed():
    assert set(EXPLANATIONS) <= names_on("docs/clinician/node-led.md")
