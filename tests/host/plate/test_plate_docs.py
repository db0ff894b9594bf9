"""The plate page's examples run, and it lists every finding."""

import re

from stancekit.sim.body import simulate_stance
from tests.support import plates
from tests.support.data import ROOT
from tests.support.manual import names_on, run_examples
from tests.support.trials import worn_pair, write_pair


def test_examples_run(stancekit_cli, tmp_path, monkeypatch, capsys):
    movement = {"duration_s": 12, "rate_hz": 25}
    pair = worn_pair(**movement)
    write_pair(tmp_path, pair)
    plates.moments(tmp_path, pair[0].time_s, simulate_stance(**movement).dynamics.cop_m)
    monkeypatch.chdir(tmp_path)
    printed = run_examples("docs/researcher/plate.md", stancekit_cli, capsys)
    assert "Plate lag" in printed
    assert "match poorly" not in printed
    assert (tmp_path / "results" / "report.html").exists()


def test_every_finding_is_listed():
    paths = [path for part in ("plate", "files/plates") for path in (ROOT / "host/stancekit" / part).glob("*.py")]
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    codes = set(re.findall(r'(?:Severity\.\w+|severity),\s*"(\w+)"', source))
    assert len(codes) >= 15
    assert codes <= names_on("docs/researcher/plate.md")
