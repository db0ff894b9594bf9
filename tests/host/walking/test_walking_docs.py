"""The walking pages' examples run, and their lists are complete."""

import re

from stancekit.model.targets import make_targets
from stancekit.walking.checks import LEFT_OUT_REASONS
from tests.support.data import ROOT
from tests.support.manual import names_on, run_examples
from tests.support.markers import relabelled, write_c3d
from tests.support.walker import simulate_walk

OWN_NAMES = {"LHEE": "FerseL", "RHEE": "FerseR", "LPSI": "P1", "RPSI": "P2"}


def test_examples_run(stancekit_cli, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    walk, targets = simulate_walk(duration_s=4, treadmill=True), make_targets(speed_m_s=1.1, seed=1)
    write_c3d(tmp_path / "walk.c3d", walk)
    write_c3d(tmp_path / "own-names.c3d", relabelled(walk, lambda label: OWN_NAMES.get(label, label)))
    write_c3d(tmp_path / "target.c3d", simulate_walk(duration_s=6, treadmill=True, targets=targets))
    pages = ("docs/researcher/target-walking.md", "docs/researcher/gait.md", "docs/reference/marker-files.md")
    printed = "".join(run_examples(page, stancekit_cli, capsys) for page in pages)
    assert "good" in printed
    assert "do not follow" not in printed
    assert (tmp_path / "results" / "report.html").exists()


def test_every_finding_is_listed():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "host/stancekit/walking").glob("*.py"))
    codes = set(re.findall(r'(?:Severity\.\w+|severity),\s*"(\w+)"', source))
    assert len(codes) >= 15
    assert codes | set(LEFT_OUT_REASONS) <= names_on("docs/reference/gait-methods.md")
