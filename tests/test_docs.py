"""The manual's examples run, and its lists are complete."""

import inspect
import re

import pytest

import stancekit
from scripts import measures_page
from tests.support.data import ROOT
from tests.support.interface import commands
from tests.support.manual import PAGES, examples, run_examples, text_of
from tests.support.trials import worn_pair, write_pair


@pytest.mark.parametrize("page", ["README.md", "docs/researcher/analyze.md"])
def test_examples_run(page, stancekit_cli, tmp_path, monkeypatch, capsys):
    write_pair(tmp_path, worn_pair(rate_hz=50))
    monkeypatch.chdir(tmp_path)
    run_examples(page, stancekit_cli, capsys)
    assert (tmp_path / "results" / "report.html").exists()


@pytest.mark.parametrize("page", PAGES)
def test_no_example_goes_untested(page):
    blocks = examples(page)
    unrun = [block for language, block in blocks if language not in ("sh", "python")]
    assert [line for block in unrun for line in re.findall(r"(?m)^(?:stancekit (?!demo$)|import ).*", block)] == []
    if len(unrun) < len(blocks):
        tests = (path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
        assert any(f'"{page}"' in test and "run_examples(" in test for test in tests)


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_flags_in_the_text_exist(page):
    known, text = commands(), re.sub(r"(?ms)^```.*?^```", "", text_of(page))
    for span in re.findall(r"`([^`]+)`", text):
        flags = set(re.findall(r"(?<!\S)--[a-z][a-z-]*", span)) - {"--help"}
        if words := re.match(r"stancekit(?: [a-z][a-z-]*(?!\S))*", span if span.startswith("stancekit ") else ""):
            assert words[0] in known, span
            assert flags <= set(known[words[0]]), span
        elif span.startswith("--"):
            assert flags <= {flag for each in known.values() for flag in each}, span
        elif target := re.fullmatch(r"make (\w+)", span):
            assert f"\n{target[1]}:" in text_of("Makefile"), span
        elif module := re.match(r"python -m ((?:benchmarks|scripts)\.\w+)", span):
            assert (ROOT / f"{module[1].replace('.', '/')}.py").exists(), span


def test_every_flag_that_a_message_advises_exists():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "host").rglob("*.py"))
    advised = {flag for source in sources for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]*[a-z](?![\w{-])", source)}
    assert len(advised) > 50
    assert advised - {"--help"} <= {flag for each in commands().values() for flag in each}


@pytest.mark.parametrize("page", measures_page.PAGES)
def test_the_lists_of_measures_are_current(page):
    assert (measures_page.DOCS / page).read_text(encoding="utf-8") == measures_page.page_text(page)


def test_the_public_names_are_those_in_the_manual():
    listed = re.findall(
        r"`(\w+)`", "".join(re.findall(r"(?m)^\| `.*?\|", (ROOT / "docs/reference/python.md").read_text("utf-8")))
    )
    assert sorted(listed) == sorted(stancekit.__all__)
    assert [name for name in listed if not inspect.getdoc(getattr(stancekit, name))] == []


def test_every_finding_of_a_standing_trial_is_listed():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "host/stancekit/standing").rglob("*.py"))
    codes = set(re.findall(r'Severity\.\w+,\s*(?:code=)?"(\w+)"', source))
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs/reference/findings.md").read_text(encoding="utf-8")))
    assert len(codes) > 20
    assert codes <= listed


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], target
