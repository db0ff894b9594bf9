"""Which interpreter runs the firmware, and the files that it is given."""

import importlib.util
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from stancekit.nodes.firmware import VIPER_DECORATOR, firmware_files

_PROBE = """
import sys, vfs
vfs.VfsLfs2
try:
    exec("@micropython.viper\\ndef kernel() -> int: return 0")
    print("viper", end=" ")
except SyntaxError:
    print("bytecode", end=" ")
print(".".join(map(str, sys.implementation.version[:3])), getattr(sys.implementation, "_mpy", 0))
"""


@dataclass(frozen=True)
class Runtime:
    """`name` is `micropython` or `cpython`. Without viper, MicroPython runs the kernels as bytecode."""

    name: str
    version: str
    command: tuple[str, ...]
    has_viper: bool = False
    mpy: int = 0  # its format of compiled code


CPYTHON = Runtime("cpython", sys.version.split()[0], (sys.executable, "-S", "-B"))


@cache
def find_runtime() -> Runtime:
    """MicroPython from its wheel, else from PATH, else CPython."""
    commands: list[tuple[str, ...]] = []
    if wheel := importlib.util.find_spec("micropython_unix"):
        commands.append((sys.executable, "-S", str(wheel.origin)))
    if found := shutil.which("micropython"):
        commands.append((os.path.abspath(found),))  # noqa: PTH100 (a link's own name may matter to it)
    for command in commands:
        try:
            probe = subprocess.run([*command, "-c", _PROBE], capture_output=True, text=True, timeout=20, check=True)
            emitter, version, mpy = probe.stdout.split()
        except (OSError, ValueError, subprocess.SubprocessError):
            continue
        return Runtime("micropython", version, command, has_viper=emitter == "viper", mpy=int(mpy))
    return CPYTHON


def stage_firmware(folder: Path, *, viper: bool) -> None:
    """Copy the firmware and the stand-ins to where an interpreter imports them.

    A MicroPython with no native emitter refuses to compile the viper decorator, so for that one it is left out.
    """
    sources = {name.removeprefix("lib/"): path for name, path in firmware_files().items()}
    sources |= {f"guest/{path.name}": path for path in (Path(__file__).parent / "guest").glob("*.py")}
    for name, path in sources.items():
        text = path.read_text(encoding="utf-8")
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text if viper else text.replace(VIPER_DECORATOR, ""), encoding="utf-8")
