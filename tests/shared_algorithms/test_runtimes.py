"""The same bits everywhere and in every release, and no allocation per sample."""

import ast
import json
import zlib
from functools import cache

import pytest

import stancekit_node
from stancekit import __version__
from stancekit.nodes.firmware import firmware_files
from stancekit_core.sway import ALGORITHM_VERSION
from tests.support import golden
from tests.support.arm import kernels_on_arm
from tests.support.runtimes import cross_compile, run_script

on_cpython = cache(golden.digest)

CHECKSUMS_BY_VERSION = {
    1: {
        "quiet": 0x9ADA86A6,
        "tiny": 0xA4E5E923,
        "square": 0x0336A64E,
        "noise": 0x96025782,
        "rails": 0x8A5AFEC9,
        "broken": 0x91EC3B4B,
    }
}


@pytest.mark.parametrize("signal", golden.SIGNALS)
def test_the_golden_streams_give_the_recorded_bits_until_the_algorithms_version_rises(signal):
    digest = on_cpython(signal)
    kept = {site: {**digest[site], "final": dict(digest[site]["final"])} for site in ("trunk", "leg")}
    for node in kept.values():
        del node["final"]["live_checks"]  # derived from the live tilt, which is held already
    found = json.dumps(digest | kept, sort_keys=True)
    assert zlib.crc32(found.encode()) == CHECKSUMS_BY_VERSION[ALGORITHM_VERSION][signal]


@pytest.mark.parametrize("build", ["viper", "32-bit"])
def test_micropython_gives_cpythons_bits_with_the_heap_locked(build):
    found = run_script(
        build,
        """
import golden, micropython
locks = micropython.heap_lock, micropython.heap_unlock
print(json.dumps({each: golden.digest(each, 10, *(() if each == "broken" else locks)) for each in golden.SIGNALS}))
""",
    )
    assert found == {signal: on_cpython(signal) for signal in golden.SIGNALS}


def test_the_32_bit_build_does_notice_a_boxed_integer():
    script = """
import micropython
factor, boxed = 33000, None
micropython.heap_lock()
try:
    boxed = factor * factor < 0
except MemoryError:
    boxed = True
micropython.heap_unlock()
print(json.dumps(boxed))
"""
    assert run_script("32-bit", script) is True


@pytest.mark.parametrize("signal", golden.SIGNALS)
def test_arm_machine_code_gives_cpythons_bits(signal):
    expected = on_cpython(signal)
    with kernels_on_arm() as cortex:
        assert golden.digest(signal) == expected
    assert len(cortex.kernels) == 8


def test_the_signals_reach_what_they_are_meant_to():
    assert on_cpython("quiet")["trunk"]["final"]["problem"] is None
    assert on_cpython("broken")["trunk"]["final"]["missing_samples"] > 0
    assert on_cpython("square")["trunk"]["final"]["rms_ap_um_s2"] > 4e6
    assert all(len(set(on_cpython(signal)["indices"])) > 10 for signal in ("quiet", "tiny", "square", "noise"))


@pytest.mark.parametrize("name", firmware_files())
def test_every_file_compiles_for_the_board(name):
    assert cross_compile(firmware_files()[name], "xtensawin").startswith(b"M\x06")


def test_core_has_no_floats_and_kernels_avoid_the_unary_bug():
    for name, path in firmware_files().items():
        tree = ast.parse(path.read_text(encoding="utf-8"))
        if "stancekit_core" in name:
            floats = [each for each in ast.walk(tree) if isinstance(getattr(each, "value", each), float | ast.Div)]
            assert not floats, name
        for kernel in [
            each for each in tree.body if "viper" in "".join(map(ast.unparse, getattr(each, "decorator_list", [])))
        ]:
            assert not any(isinstance(each, ast.USub | ast.Invert) for each in ast.walk(kernel)), kernel.name


def test_the_firmware_states_the_packages_version():
    assert __version__ == stancekit_node.VERSION
