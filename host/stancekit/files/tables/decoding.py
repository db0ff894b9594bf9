"""The one place where a user's file becomes lines of text."""

import codecs
import locale
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stancekit.model.errors import InputError

MAX_FILE_BYTES = 500_000_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1252", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "cp950", "gb18030"]  # Windows' own
_DOUBLE_BYTE_PAGES = ("cp932", "cp936", "cp949", "cp950")
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls)",
    b"\x89HDF": "an HDF5 file",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF",
}


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turns a failure to read the file into an error that says why."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, not a file.")
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror}).") from None


def read_bytes(path: Path) -> bytes:
    """A file's content, or an error that says why not."""
    too_large = f"{path}: the file is over the limit of {MAX_FILE_BYTES // 10**6} MB. Export only the trial."
    with reading(path):
        size = path.stat().st_size
        if size > MAX_FILE_BYTES:
            raise InputError(too_large)
        with path.open("rb") as file:
            content = file.read(size or MAX_FILE_BYTES + 1)  # a pipe states no size
    if len(content) > MAX_FILE_BYTES:
        raise InputError(too_large)
    return content


def read_start(path: Path, count: int = 8) -> bytes:
    """A file's first bytes, or none for a pipe, a folder or a file that cannot be read."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(count)
    except OSError:
        return b""


def read_text(path: Path) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a code page, with every line ending made `\\n`."""
    return decode_text(read_bytes(path), path)


def decode_text(content: bytes, path: Path) -> str:
    """The same for content that was already read. `path` names it in errors."""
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
        return content.decode(_code_page(content[:100_000]), errors="replace")


def _code_page(head: bytes) -> str:
    """Western, unless whole words lie outside ASCII. Digits are the same in every code page.

    A few Chinese, Japanese or Korean names fit several code pages, so this computer's own goes first.
    """
    words = b"\n".join(line for line in head.splitlines() if not line.isascii())
    if (own := locale.getencoding()) in _DOUBLE_BYTE_PAGES:
        text = words.decode(own, "replace")
        if re.search(r"[^\0-\x7f]{2}", text) and "\ufffd" not in text[:-1]:  # the head may end inside a letter
            return own
    if not re.search(rb"[\x80-\xff]{4}", words):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
