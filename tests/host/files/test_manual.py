"""The pages on files, export and clocks: their examples run, and they list every finding."""

import re

import pytest

from tests.support.data import ROOT
from tests.support.makers import put
from tests.support.manual import names_on, run_examples
from tests.support.taps import dropped_pair
from tests.support.trials import assess, worn_pair, write_pair


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_reading(stancekit_cli, tmp_path, capsys):
    write_pair(tmp_path, worn_pair(duration_s=12, rate_hz=25))
    assert "plain IMU table 25.0" in run_examples("docs/researcher/files.md", stancekit_cli, capsys)


def test_export(stancekit_cli, tmp_path, capsys):
    paths = write_pair(tmp_path, worn_pair(duration_s=12, rate_hz=25))
    put(tmp_path / "results/result.json", assess(*paths).to_json())
    run_examples("docs/researcher/export.md", stancekit_cli, capsys)
    assert {"sacrum.csv", "tibia.json", "results.xlsx"} <= {path.name for path in (tmp_path / "tables").iterdir()}
    assert sorted(path.name for path in tmp_path.glob("dataset/sub-*")) == ["sub-07", "sub-08"]


def test_clocks(stancekit_cli, tmp_path, capsys):
    write_pair(tmp_path, dropped_pair(steps=(8, 8)))
    assert "aligned by a tap at each end" in " ".join(
        run_examples("docs/researcher/clocks.md", stancekit_cli, capsys).split()
    )


@pytest.mark.parametrize(
    ("page", "parts"),
    [
        ("docs/reference/file-formats.md", ["files/sensors/**/*", "survey", "api/inspection"]),
        ("docs/reference/times-and-containers.md", ["files/t*/*"]),
        ("docs/researcher/export.md", ["api/export", "files/writing/*"]),
        ("docs/researcher/clocks.md", ["clocks/*"]),
    ],
)
def test_every_finding_is_listed(page, parts):
    paths = [path for part in parts for path in (ROOT / "host/stancekit").glob(f"{part}.py")]
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    codes = set(re.findall(r'Severity\.\w+,\s*"(\w+)"', source))
    assert codes
    assert codes <= names_on(page)
