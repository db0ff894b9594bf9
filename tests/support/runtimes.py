"""Running the shipped files on each MicroPython that can be had without a board."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import mpy_cross
import pytest

from stancekit.nodes.firmware import compiled_firmware
from stancekit.sim.nodes.runtime import find_runtime, stage_firmware

SUPPORT = Path(__file__).parent


def compile_stage(folder, target):
    """Replace the staged firmware's source with what `stancekit node install` would copy."""
    for name, content in compiled_firmware(target).items():
        path = folder / name.removeprefix("lib/")
        path.with_suffix(".py").unlink()
        path.write_bytes(content)


def micropython(*, viper=False):
    """The simulator's MicroPython. CI must have it."""
    runtime = find_runtime()
    if runtime.name != "micropython" or (viper and not runtime.has_viper):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("this platform has no such MicroPython")
    return runtime


def run_script(build, script, *, as_mpy=False):
    """What `script` prints, as JSON. `build` is `viper` or `bytecode`, both 64-bit, or `32-bit`."""
    if build == "32-bit":
        command = [sys.executable, SUPPORT / "micropython32.py"]
    else:
        command = micropython(viper=build == "viper").command
    with tempfile.TemporaryDirectory() as folder:
        stage = Path(folder, "firmware")
        stage_firmware(stage, viper=build == "viper")
        if as_mpy:
            compile_stage(stage, None)
        shutil.copy(SUPPORT / "golden.py", stage)
        script = f"import sys, json\nsys.path.insert(0, {str(stage)!r})\n{script}"
        done = subprocess.run(
            [*command, "-X", "heapsize=256M", "-c", script], cwd=stage, capture_output=True, text=True
        )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


def cross_compile(path, architecture):
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "module.mpy")
        process = mpy_cross.run(f"-march={architecture}", "-o", str(target), str(path), stderr=subprocess.PIPE)
        errors = process.communicate()[1]
        assert process.returncode == 0, errors.decode()
        return target.read_bytes()
