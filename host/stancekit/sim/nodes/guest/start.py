"""Does what a board does before main.py: mounts the flash and provides the port's modules."""

import builtins
import gc
import io
import json
import os
import sys

from . import standins, wire
from .standins import BLOCK_BYTES, board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

IS_MICROPYTHON = sys.implementation.name == "micropython"
_FOLDER = 0x4000
_BULK_SIZES = {"readsize": 256, "progsize": 256, "lookahead": 256}  # to move files quickly; a board boots with 32


class _HostFolderVfs:
    """CPython has no littlefs, so there the flash is a folder and mounting does nothing."""

    def __getattr__(self, name: str) -> "Any":
        return lambda *arguments, **options: None


def _mount_flash(stage: str, folder: str, blocks: int, sizes: "dict[str, int]") -> "dict[str, Any]":
    """Returns the modules that depend on how the flash is provided."""
    standins.esp32.Partition.blocks = blocks
    system: Any = standins.Os()
    if not IS_MICROPYTHON:
        sys.path[0] = stage
        os.chdir(folder)
        system.rename = os.replace  # as on littlefs, over an existing file
        system.statvfs = lambda path: (BLOCK_BYTES, BLOCK_BYTES, blocks, blocks, blocks)
        return {"os": system, "vfs": _HostFolderVfs()}
    import vfs

    firmware, partition = vfs.VfsPosix(stage), standins.esp32.Partition()
    try:
        littlefs = vfs.VfsLfs2(partition, **sizes)
    except OSError:
        if board.ask(wire.FLASH_READ, 0, 64)[1] != b"\xff" * 64:
            raise
        vfs.VfsLfs2.mkfs(partition, **sizes)
        littlefs = vfs.VfsLfs2(partition, **sizes)
    vfs.umount("/")
    vfs.mount(littlefs, "/")
    vfs.mount(firmware, "/lib")
    os.chdir("/")
    sys.path[:] = ["/lib"]
    return {"os": system}


def _store_files() -> None:
    while True:
        name_bytes, data = board.ask(wire.NEXT_FILE)
        if not name_bytes:
            return
        path = data[:name_bytes].decode()
        for end, character in enumerate(path):
            if character == "/":
                try:
                    os.stat(path[:end])
                except OSError:
                    os.mkdir(path[:end])
        with open(path, "wb") as file:
            file.write(data[name_bytes:])


def _send_files(folder: str) -> None:
    for name in os.listdir(folder[:-1]) if folder else os.listdir():
        path = folder + name
        if not os.stat(path)[0] & _FOLDER:
            with open(path, "rb") as file:
                board.tell(wire.FILE, len(path.encode()), 0, path.encode() + file.read())
            board.ask(wire.SLEEP)
        elif path != "lib":
            _send_files(path + "/")


def _run_firmware(modules: "dict[str, Any]") -> None:
    for name in ("hashlib", "binascii", "struct", "array"):  # CPython's need its own `time` and `os`
        __import__(name)
    for name in ("time", "micropython", "machine", "esp32", "neopixel", "network", "espnow"):
        modules[name] = getattr(standins, name)
    if not IS_MICROPYTHON:
        setattr(gc, "threshold", lambda allocated_bytes: None)  # noqa: B010
    sys.modules.update(modules)
    setattr(builtins, "print", lambda line: board.tell(wire.PRINT, 0, 0, line.encode()))  # noqa: B010
    gc.collect()
    __import__("main")


def _describe(error: Exception) -> str:
    text = io.StringIO()
    if IS_MICROPYTHON:
        getattr(sys, "print_exception")(error, text)  # noqa: B009
    else:
        __import__("traceback").print_exception(error, file=text)
    return text.getvalue()


def main() -> None:
    job = json.loads(board.ask(wire.DESCRIBE)[1])
    try:
        modules = _mount_flash(job["stage"], job["folder"], job["blocks"], {} if job["task"] == "run" else _BULK_SIZES)
        if job["task"] == "store":
            _store_files()
        elif job["task"] == "fetch":
            _send_files("")
        else:
            _run_firmware(modules)
    except Exception as error:
        board.ask(wire.EXIT, 0, 0, _describe(error).encode())
    board.ask(wire.EXIT)
