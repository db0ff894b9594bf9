"""The walking pages' examples run, and their lists are complete."""

import re

import pytest

from stancekit.sim.walker import simulate_walk
from stancekit.walking.targets import make_targets
from tests.support.data import ROOT
from tests.support.manual import run_examples
from tests.support.markers import write_c3d


def test_examples_run(stancekit_cli, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_c3d(tmp_path / "walk.c3d", simulate_walk(duration_s=4, treadmill=True))
    targets = make_targets(speed_m_s=1.1, seed=1)
    write_c3d(tmp_path / "target.c3d", simulate_walk(duration_s=6, treadmill=True, targets=targets))
    printed = "".join(run_examples(page, stancekit_cli, capsys) for page in ("docs/target-walking.md", "docs/gait.md"))
    assert "good" in printed
    assert "do not follow" not in printed
    assert "Simulated, not a person" in (tmp_path / "simulated-walk" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("pattern", "least"), [(r'(?:Severity\.\w+|severity),\s*"(\w+)"', 15), (r'\n    "(\w+)": _\w+,', 6)]
)
def test_every_finding_is_listed(pattern, least):
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "host/stancekit/walking").glob("*.py"))
    codes = set(re.findall(pattern, source))
    assert len(codes) >= least
    assert codes <= set(re.findall(r"`(\w+)`", (ROOT / "docs/gait-findings.md").read_text(encoding="utf-8")))
