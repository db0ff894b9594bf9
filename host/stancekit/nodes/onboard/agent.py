"""File operations for the host. Each is safe to repeat, and none needs the firmware to be installed."""

import json
import os
import sys
from binascii import a2b_base64, crc32, hexlify
from hashlib import sha256

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FOLDER_MODE = 0x4000
_WATCHDOG_MS = 300_000


def serve(text: str, checksum: int) -> None:
    request = a2b_base64(text)
    if crc32(request) != checksum:
        raise ValueError("damaged")
    head, data = request.split(b"\n", 1)
    number, name, arguments, has_data = json.loads(head)
    operation, error, value = globals()[name], None, None
    try:
        hold_watchdog()
        value = operation(*(arguments + [data] * has_data))
    except Exception as fault:
        error = repr(fault)
    data, value = (value, None) if isinstance(value, bytes) else (b"", value)
    body = json.dumps([number, error, value]).encode() + b"\n" + data
    body += crc32(body).to_bytes(4, "little")
    sys.stdout.buffer.write(body.replace(b"\x1b", b"\x1be").replace(b"\x04", b"\x1bd"))  # 4 would end the reply


def hold_watchdog() -> None:
    # If the host goes away, the watchdog sends the node back to work.
    if exists("lib/stancekit_node"):
        __import__("machine").WDT(timeout=_WATCHDOG_MS).feed()


def exists(path: str) -> bool:
    try:
        return bool(os.stat(path))
    except OSError:
        return False


def is_folder(path: str) -> bool:
    return bool(os.stat(path)[0] & _FOLDER_MODE)


def names(folder: str) -> "list[str]":
    return os.listdir(folder) if exists(folder) else []


def fingerprint(path: str) -> "tuple[int, str] | None":
    if not exists(path) or is_folder(path):
        return None
    digest = sha256()
    with open(path, "rb") as file:
        while piece := file.read(2048):
            digest.update(piece)
    return os.stat(path)[6], hexlify(digest.digest()).decode()


def read(path: str, offset: int, size: int) -> bytes:
    with open(path, "rb") as file:
        file.seek(offset)
        return file.read(size)


def write(path: str, offset: int, data: bytes) -> None:
    for end, character in enumerate(path):
        if character == "/" and not exists(path[:end]):
            os.mkdir(path[:end])
    with open(path, "r+b" if offset else "wb") as file:
        file.seek(offset)
        file.write(data)


def rename(paths: "list[str]", suffix: str) -> None:
    for path in paths:
        if exists(path + suffix):
            os.rename(path + suffix, path)


def remove(paths: "list[str]") -> None:
    for path in paths:
        if exists(path) and not is_folder(path):
            os.remove(path)
        elif exists(path) and not names(path):
            os.rmdir(path)


def execute(source: bytes) -> None:
    exec(source, globals())


def set_clock(fields: "list[int]") -> None:
    __import__("machine").RTC().datetime(tuple(fields))


def address() -> str:
    network = __import__("network")
    return hexlify(network.WLAN(network.STA_IF).config("mac")).decode()


def interpreter(modules: "list[str]") -> "dict[str, Any]":
    missing = []
    for name in modules:
        try:
            __import__(name)
        except ImportError:
            missing.append(name)
    about = sys.implementation
    return {"name": about.name, "version": about.version[:3], "mpy": getattr(about, "_mpy", 0), "missing": missing}
