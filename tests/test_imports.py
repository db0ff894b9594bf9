"""Imports run one way, as docs/architecture.md draws them."""

import ast
import sys
from graphlib import TopologicalSorter

import pytest

from tests.support.data import ROOT

HOST = ROOT / "host" / "stancekit"
BASICS = {
    "arrays",
    "catalogue",
    "errors",
    "findings",
    "phrases",
    "printable",
    "ranges",
    "recording",
    "result",
    "signals",
    "version",
}
MEASURES = {"clocks", "plate", "standing", "walking"}
# What each part may import, beyond itself and the basics.
ALLOWED = {
    **{name: set() for name in BASICS},
    "clocks": set(),
    "standing": set(),
    "plate": {"standing"},
    "walking": {"standing"},
    "files": {"plate", "walking", "stancekit_core"},
    "report": MEASURES,
    "api": {*MEASURES, "files", "report"},
    "export": {*MEASURES, "files", "report"},
    "inspection": {*MEASURES, "files", "report"},
    "study": {*MEASURES, "api", "files", "report", "stancekit_core"},
    "nodes": {*MEASURES, "files", "study", "stancekit_core", "stancekit_node"},
    "sim": {*MEASURES, "files", "nodes", "report", "study", "stancekit_core", "stancekit_node"},
    "demo": {*MEASURES, "api", "export", "files", "report", "sim"},
}
BOARD_MODULES = {"esp32", "espnow", "machine", "micropython", "neopixel", "network", "vfs"}
NETWORK_MODULES = {"ftplib", "http", "httpx", "requests", "smtplib", "socket", "ssl", "urllib", "urllib3"}


def imported(path):
    """Top-level modules, and the host's parts by their own names."""
    names = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return {tuple(name.split(".")[:2]) if name.startswith("stancekit.") else name.split(".")[0] for name in names}


def ours(path):
    names = imported(path)
    return {name[1] for name in names if isinstance(name, tuple)} | names & {"stancekit_core", "stancekit_node"}


def sources(part):
    return sorted((HOST / part).rglob("*.py")) or [HOST / f"{part}.py"]


def test_every_part_of_the_host_has_a_rule():
    assert {path.relative_to(HOST).parts[0].removesuffix(".py") for path in HOST.rglob("*.py")} == {
        *ALLOWED,
        "cli",
        "__init__",
    }


@pytest.mark.parametrize("part", sorted(ALLOWED))
def test_the_hosts_parts(part):
    for path in sources(part):
        assert ours(path) <= ALLOWED[part] | BASICS | {part}, path


def test_no_two_parts_depend_on_each_other():
    graph = {part: {name for path in sources(part) for name in ours(path)} - {part} for part in ALLOWED}
    order = list(TopologicalSorter(graph).static_order())  # raises on a cycle
    assert order.index("standing") < order.index("report") < order.index("study")


@pytest.mark.parametrize("part", sorted(MEASURES | BASICS))
def test_measures_know_nothing_of_plots_or_the_command_line(part):
    for path in sources(part):
        assert not imported(path) & {"jinja2", "matplotlib", "rich", "typer"}, path


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("shared_algorithms", {"stancekit_core", "micropython"}),
        ("firmware", {"stancekit_core", "stancekit_node", *BOARD_MODULES}),
    ],
)
def test_code_for_the_nodes_needs_nothing_of_the_host(folder, allowed):
    for path in (ROOT / folder).rglob("*.py"):
        assert imported(path) <= allowed | sys.stdlib_module_names, path


def test_nothing_imports_a_way_onto_the_network():
    for path in HOST.rglob("*.py"):
        assert not imported(path) & NETWORK_MODULES, path
