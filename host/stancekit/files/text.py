"""The one place where a user's file becomes lines of text."""

import codecs
from pathlib import Path

from stancekit.errors import InputError

MAX_FILE_BYTES = 500_000_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
    b"\x89HDF": "an HDF5 file",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF",
}


def read_bytes(path: Path) -> bytes:
    """A file's content, or an error that says why not."""
    too_large = f"{path}: the file is over the limit of {MAX_FILE_BYTES // 10**6} MB. Export only the trial."
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, not a file.")
        size = path.stat().st_size
        if size > MAX_FILE_BYTES:
            raise InputError(too_large)
        with path.open("rb") as file:
            content = file.read(size or MAX_FILE_BYTES + 1)  # a pipe states no size
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror}).") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(too_large)
    return content


def read_text(path: Path) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a Western code page, with every line ending made `\\n`."""
    content = read_bytes(path)
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"{path}: this is {kind}, not a text table. Save it as CSV.")
    text = _decode(content).lstrip("\ufeff").rstrip("\0\x1a")  # a cut-short card file ends in NULs
    if "\0" in text[:4096]:
        raise InputError(f"{path}: this is a binary file, not a text table. Export it as CSV.")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    head = content[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 0.8 * len(high_bytes) < high_bytes.count(0) and head.count(0) < 0.6 * len(head):
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")  # digits are the same in every code page
