"""The pages on files, clocks and plates: their examples run, and they list every finding."""

import re

from stancekit.sim.body import simulate_stance
from tests.support import plates
from tests.support.data import ROOT
from tests.support.manual import run_examples
from tests.support.trials import worn_pair, write_pair

TEXT = "".join((ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8") for name in ("plate", "files", "clocks"))


def test_examples_run(stancekit_cli, tmp_path, monkeypatch, capsys):
    movement = {"duration_s": 12, "rate_hz": 25}
    write_pair(tmp_path, worn_pair(**movement))
    plates.moments(tmp_path, worn_pair(**movement)[0].time_s, simulate_stance(**movement).dynamics.cop_m)
    monkeypatch.chdir(tmp_path)
    for name in ("plate", "files"):
        assert run_examples(f"docs/{name}.md", stancekit_cli, capsys)


def test_every_finding_is_listed():
    parts = (
        "files/sensors/*",
        "files/imu",
        "files/t*",
        "files/plates/*",
        "clocks/*",
        "plate/*",
        "export/*",
        "inspection/*",
    )
    paths = [path for part in parts for path in (ROOT / "host/stancekit").glob(f"{part}.py")]
    codes = {
        code for path in paths for code in re.findall(r'Severity\.\w+,\s*"(\w+)"', path.read_text(encoding="utf-8"))
    }
    assert len(codes) > 30
    assert codes <= set(re.findall(r"`(\w+)`", TEXT))
