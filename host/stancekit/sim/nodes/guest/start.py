"""Does what a board does before main.py: mounts the flash and provides the port's modules."""

import gc
import json
import os
import sys

from . import standins, usb, wire
from .standins import BLOCK_BYTES, board

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

IS_MICROPYTHON = sys.implementation.name == "micropython"
_ROOMY_HEAP_BYTES = 512 * 1024
_FOLDER = 0x4000
_BULK_SIZES = {"readsize": 256, "progsize": 256, "lookahead": 256}  # to move files quickly; a board boots with 32


class _HostFolderVfs:
    """CPython has no littlefs, so there the flash is a folder and mounting does nothing."""

    def __getattr__(self, name: str) -> "Any":
        return lambda *arguments, **options: None


def _mount_flash(stage: str, folder: str, blocks: int, sizes: "dict[str, int]") -> "dict[str, Any]":
    """Returns the modules that depend on how the flash is provided. The firmware in `stage`, if any, covers /lib."""
    standins.esp32.Partition.blocks = blocks
    system: Any = standins.Os()
    if not IS_MICROPYTHON:
        sys.path[0] = stage
        os.chdir(folder)
        system.rename = os.replace  # as on littlefs, over an existing file
        system.statvfs = lambda path: (BLOCK_BYTES, BLOCK_BYTES, blocks, blocks, blocks)
        return {"os": system, "vfs": _HostFolderVfs()}
    import vfs

    firmware, partition = stage and vfs.VfsPosix(stage), standins.esp32.Partition()
    try:
        littlefs = vfs.VfsLfs2(partition, **sizes)
    except OSError:
        if board.ask(wire.FLASH_READ, 0, 64)[1] != b"\xff" * 64:
            raise
        vfs.VfsLfs2.mkfs(partition, **sizes)
        littlefs = vfs.VfsLfs2(partition, **sizes)
    vfs.umount("/")
    vfs.mount(littlefs, "/")
    if firmware:
        vfs.mount(firmware, "/lib")
    os.chdir("/")
    sys.path[:] = ["/lib"] if firmware else ["", "/lib"]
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
        else:
            _send_files(path + "/")


def _provide(modules: "dict[str, Any]") -> None:
    for name in ("hashlib", "binascii", "struct", "array"):  # CPython's need its own `time` and `os`
        __import__(name)
    for name in ("time", "micropython", "machine", "esp32", "neopixel", "network", "espnow"):
        modules[name] = getattr(standins, name)
    if not IS_MICROPYTHON or getattr(gc, "mem_free")() > _ROOMY_HEAP_BYTES:  # noqa: B009
        modules["gc"] = standins.Gc()
    sys.modules.update(modules)
    usb.take_over_streams()
    gc.collect()


def main() -> None:
    job = json.loads(board.ask(wire.DESCRIBE)[1])
    try:
        has_repl = job["task"] in ("repl", "raw_repl")
        if has_repl:
            from . import repl  # while its file can still be reached
        stage, sizes = (job["stage"], {}) if job["task"] == "run" else ("", _BULK_SIZES)
        modules = _mount_flash(stage, job["folder"], job["blocks"], sizes)
        if job["task"] == "store":
            _store_files()
        elif job["task"] == "fetch":
            _send_files("")
        elif has_repl:
            _provide(modules)
            repl.serve(job["task"] == "raw_repl")
        else:
            _provide(modules)
            __import__("main")
    except Exception as error:
        board.ask(wire.EXIT, 0, 0, usb.describe(error).encode())
    board.ask(wire.EXIT)
