"""The firmware's files, and compiling them for a board."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

import stancekit_core
import stancekit_node
from stancekit.nodes.errors import NodeError

MAIN = "main.py"
PACKAGES = ("lib/stancekit_core", "lib/stancekit_node")
MPY_FORMAT = (6, 3)
OLDEST_MICROPYTHON = (1, 27)
SUPPORTED_MICROPYTHON = "MicroPython 1.27 to 1.29 for the ESP32-S3"
VIPER_DECORATOR = "@micropython.viper"
# By the number that sys.implementation._mpy holds from bit 10 on.
_ARCHITECTURES = {1: "x86", 2: "x64", 10: "xtensawin"}


def firmware_files() -> dict[str, Path]:
    """Every source file of a node, by its path on the node's flash."""
    node = Path(stancekit_node.__file__).parent
    main = node / MAIN  # in the wheel; a checkout has it beside the package
    files = {MAIN: main if main.exists() else node.parent / MAIN}
    for package in (Path(stancekit_core.__file__).parent, node):
        files |= {f"lib/{package.name}/{path.name}": path for path in sorted(package.glob("*.py")) if path != main}
    return files


def mpy_format(mpy: int) -> tuple[int, int]:
    return mpy & 0xFF, mpy >> 8 & 3


def has_native_code(mpy: int) -> bool:
    return bool(mpy >> 10)


def architecture(mpy: int) -> str | None:
    """None where the interpreter has no native code that we can compile for."""
    return _ARCHITECTURES.get(mpy >> 10 & 15)


@cache
def compiled_firmware(target: str | None) -> dict[str, bytes]:
    """What goes on a node's flash, with main.py last. Without a `target`, the kernels are plain bytecode."""
    import mpy_cross

    sources, files = firmware_files(), {}
    main = sources.pop(MAIN)
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        for name, path in sources.items():
            text = path.read_text(encoding="utf-8")
            source.write_text(text if target else text.replace(VIPER_DECORATOR, ""), encoding="utf-8")
            options = [f"-march={target}"] * bool(target) + ["-s", name.removeprefix("lib/"), "-o", output.name]
            # By relative names: on Windows it cannot open a path with letters beyond the system's code page.
            compiler = mpy_cross.run(*options, source.name, cwd=folder, stderr=subprocess.PIPE)
            complaint = compiler.communicate()[1]
            if compiler.returncode:
                raise NodeError(f"{path}: mpy-cross cannot compile it: {complaint.decode(errors='replace').strip()}")
            files[name.removesuffix(".py") + ".mpy"] = output.read_bytes()
    return files | {MAIN: main.read_bytes()}
