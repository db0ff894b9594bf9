"""Putting the firmware on a board. Its trials, settings and pairing are not touched."""

from collections.abc import Mapping
from typing import Any

from stancekit.nodes import firmware
from stancekit.nodes.errors import NodeError
from stancekit.nodes.node import SILENT, STOPPED, Node
from stancekit.nodes.progress import Progress, no_progress
from stancekit.nodes.service import Fingerprint, Service

_MAIN_START_BYTES = 4096  # enough to tell whose main.py it is
_MODULES = ["esp32", "espnow", "machine", "neopixel", "network", "select", "vfs"]


def install(node: Node, *, force: bool = False, progress: Progress = no_progress) -> int:
    """Returns how many files had to be copied. `force` replaces a main.py that is not ours."""
    with node.service(remarks=False) as service:
        interpreter = service.call("interpreter", _MODULES, patience_s=2)
        require_supported(node.port, interpreter)
        main = service.read_start(firmware.MAIN, _MAIN_START_BYTES)
        if main and b"stancekit" not in main and not force:
            raise NodeError(f"{node.port}: the board has a main.py of its own. To replace it, add --force.")
        files = firmware.compiled_firmware(firmware.architecture(interpreter["mpy"]))
        changed = _differing(service, files)
        with progress(node.port, sum(map(len, changed.values()))) as advance:
            service.put(changed, advance)
        present = [f"{folder}/{name}" for folder in firmware.PACKAGES for name in service.call("names", folder)]
        service.remove([path for path in present if path not in files])  # a .py would be imported before our .mpy
        if wrong := _differing(service, changed):
            raise NodeError(f"{node.port}: {next(iter(wrong))} differs from what was sent. Install again.")
        service.set_clock()
    if node.probe()["state"] in (STOPPED, SILENT):
        raise NodeError(
            f"{node.port}: the firmware is copied and verified, but does not start. To see why, run "
            f"`mpremote connect {node.port}` and press Ctrl-D."
        )
    return len(changed)


def require_supported(port: str, interpreter: Mapping[str, Any]) -> None:
    version = ".".join(map(str, interpreter["version"]))
    if interpreter["name"] != "micropython":
        cause = f"it runs {interpreter['name']} {version}"
    elif tuple(interpreter["version"][:2]) < firmware.OLDEST_MICROPYTHON:
        cause = f"MicroPython {version} is too old, and can damage files on USB"
    elif firmware.mpy_format(interpreter["mpy"]) != firmware.MPY_FORMAT:
        cause = f"MicroPython {version} uses a format of compiled code that this stancekit cannot write"
    elif interpreter["missing"]:
        cause = f"its MicroPython has no {', '.join(interpreter['missing'])}"
    elif firmware.has_native_code(interpreter["mpy"]) and not firmware.architecture(interpreter["mpy"]):
        cause = "its processor is not an ESP32-S3's"
    else:
        return
    raise NodeError(f"{port}: nothing was installed, because {cause}. Flash {firmware.SUPPORTED_MICROPYTHON}.")


def _differing(service: Service, files: Mapping[str, bytes]) -> dict[str, bytes]:
    return {path: content for path, content in files.items() if service.fingerprint(path) != Fingerprint.of(content)}
