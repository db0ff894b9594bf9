"""Imports run one way, as docs/contributing/architecture.md draws them."""

import ast
import sys
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

import stancekit
from tests.support.data import ROOT

HOST = ROOT / "host" / "stancekit"
# From the bottom up. A part imports only from the rows below its own.
ROWS = (
    {"version", "moved", "stancekit_core"},
    {"model", "stancekit_node"},
    {"signals"},
    {"clocks", "files", "standing", "walking"},
    {"plate"},
    {"nodes", "study", "survey"},
    {"report"},
    {"api"},
    {"sim"},
    {"demo"},
)
BELOW = {part: set().union(*ROWS[:number]) for number, row in enumerate(ROWS) for part in row}
PARTS = set(BELOW) - {"stancekit_core", "stancekit_node"}
MEASURES = {"model", "signals", "clocks", "plate", "standing", "walking"}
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
        *PARTS,
        "cli",
        "__init__",
    }


@pytest.mark.parametrize("part", sorted(PARTS))
def test_the_hosts_parts(part):
    for path in sources(part):
        assert ours(path) <= BELOW[part] | {part}, path


def test_no_modules_import_each_other_in_a_circle():
    def modules(path):
        nodes = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom)]
        names = {name for node in nodes for each in node.names for name in (node.module, f"{node.module}.{each.name}")}
        return {HOST.parent.joinpath(*name.split(".")).with_suffix(".py") for name in names if name}

    order = list(TopologicalSorter({path: modules(path) for path in HOST.rglob("*.py")}).static_order())
    assert order.index(HOST / "study/methods.py") < order.index(HOST / "study/result.py")


@pytest.mark.parametrize("part", sorted(MEASURES))
def test_measures_know_nothing_of_files_plots_or_the_command_line(part):
    for path in sources(part):
        assert not imported(path) & {"jinja2", "matplotlib", "rich", "typer", ("stancekit", "files")}, path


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


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("errors", "InputError"),
        ("recording", "Recording"),
        ("standing.body", "Proportions"),
        ("export.api", "export_files"),
        ("study.api", "run_study"),
        ("files.imu", "read_recording"),
    ],
)
def test_public_names_still_import_from_their_first_homes(module, name):
    assert getattr(import_module(f"stancekit.{module}"), name) is getattr(stancekit, name)
