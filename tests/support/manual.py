"""Reads the manual's pages, and runs their examples."""

import re
import shlex

from tests.support.data import ROOT

PAGES = [
    path.relative_to(ROOT).as_posix()
    for path in (ROOT / "README.md", *sorted((ROOT / "hardware").glob("*.md")), *sorted((ROOT / "docs").rglob("*.md")))
]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def names_on(*pages):
    return {name for page in pages for name in re.findall(r"`(\w+)`", text_of(page))}


def examples(page):
    """The language and text of each fenced block, in the page's order."""
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```", text_of(page))


def run_examples(page, stancekit_cli, capsys):
    """Runs every `sh` and `python` block in the current folder, and returns all that they printed."""
    printed = []
    for language, block in examples(page):
        if language == "sh":
            for line in block.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                status, out, err = stancekit_cli(*arguments)
                assert (program, status) == ("stancekit", 0), f"{line}\n{out}{err}"
                printed.append(out)
        elif language == "python":
            exec(block, {})
            printed.append(capsys.readouterr().out)
    assert printed, f"{page} has no example"
    return "".join(printed)
