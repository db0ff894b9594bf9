"""The one place where a user's file becomes lines of text."""

import codecs
import io
import locale
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stancekit.files.tables.foreign import START_BYTES, binary_refusal, refuse_by_start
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
_GZIP = b"\x1f\x8b"
_MAX_GZIP_RATIO = 1032  # deflate's own
_CHUNK_BYTES = 1 << 22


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
    """Decode UTF-8, UTF-16, UTF-32 or a code page, with every line ending made `\\n`. Gzip is unpacked."""
    try:
        content = read_bytes(path)
    except InputError:
        if not (start := read_start(path, START_BYTES)).startswith(_GZIP):
            refuse_by_start(start, path)  # a week's recording is too large as well, but its format matters more
        raise
    return decode_text(content, path)


def unpacked_size(path: Path) -> int:
    """The bytes in a file, or those that a gzip file says it unpacks to."""
    size = path.stat().st_size
    if not path.name.lower().endswith(".gz") or read_start(path, 2) != _GZIP:
        return size
    with reading(path), path.open("rb") as file:
        file.seek(max(size - 4, 0))
        return max(size, int.from_bytes(file.read(4), "little"))


def decode_text(content: bytes, path: Path) -> str:
    """The same for content that was already read. `path` names it in errors."""
    if content.startswith(_GZIP):
        content = _unpacked(content, path)
    refuse_by_start(content, path)
    text = _decode(content).lstrip("\ufeff").rstrip("\0\x1a")  # a cut-short card file ends in NULs
    if "\0" in text[:4096]:
        raise binary_refusal(path)
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _unpacked(content: bytes, path: Path) -> bytes:
    import gzip

    limit = f"the limit of {MAX_FILE_BYTES // 10**6} MB"
    # The last bytes state the size, unless the file is cut short. They miss earlier members, so reading is capped too.
    if MAX_FILE_BYTES < int.from_bytes(content[-4:], "little") <= _MAX_GZIP_RATIO * len(content):
        raise InputError(f"{path}: it unpacks to more than {limit}, or is cut short. Export only the trial.")
    parts, size = list[bytes](), 0
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            while size <= MAX_FILE_BYTES and (part := file.read(_CHUNK_BYTES)):
                parts.append(part)
                size += len(part)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path}: this gzip file is damaged or cut short. Copy it again.") from None
    if size > MAX_FILE_BYTES:
        raise InputError(f"{path}: it unpacks to more than {limit}. Export only the trial.")
    return b"".join(parts)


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
