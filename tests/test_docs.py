"""The manual's examples run, and its lists are complete."""

import re

import pytest

import stancekit
from scripts import measures_page
from tests.support.data import ROOT
from tests.support.manual import PAGES, run_examples, text_of
from tests.support.trials import worn_pair, write_pair


@pytest.mark.parametrize("page", ["README.md", "docs/analyze.md"])
def test_examples_run(page, stancekit_cli, tmp_path, monkeypatch, capsys):
    write_pair(tmp_path, worn_pair(rate_hz=50))
    monkeypatch.chdir(tmp_path)
    run_examples(page, stancekit_cli, capsys)
    assert (tmp_path / "results" / "report.html").exists()


@pytest.mark.parametrize("page", measures_page.PAGES)
def test_the_lists_of_measures_are_current(page):
    assert (measures_page.DOCS / page).read_text(encoding="utf-8") == measures_page.page_text(page)


def test_the_public_names_are_those_in_the_manual():
    listed = re.findall(
        r"`(\w+)`", "".join(re.findall(r"(?m)^\| `.*?\|", (ROOT / "docs/python.md").read_text("utf-8")))
    )
    assert sorted(listed) == sorted(stancekit.__all__)
    assert all(getattr(stancekit, name) for name in listed)


def test_every_finding_of_a_standing_trial_is_listed():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "host/stancekit/standing").rglob("*.py"))
    codes = set(re.findall(r'Severity\.\w+,\s*(?:code=)?"(\w+)"', source))
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs/findings.md").read_text(encoding="utf-8")))
    assert len(codes) > 20
    assert codes <= listed


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", text_of(page))
    assert [target for target in targets if not ((ROOT / page).parent / target).exists()] == []
