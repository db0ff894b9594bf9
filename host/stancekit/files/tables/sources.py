"""Lines of text from a file, a folder, an archive, a workbook, a MATLAB or an XDF file, for one parser to read."""

import os
import re
import time
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache, partial
from pathlib import Path

from stancekit.files.tables.decoding import MAX_FILE_BYTES, decode_text, read_start, read_text
from stancekit.files.tables.foreign import refuse_by_members
from stancekit.files.tables.quoted_breaks import joined_rows
from stancekit.model.errors import InputError

MAX_TITLE_LINES = 200
MAX_LINE_CHARACTERS = 100_000
MAX_LINES = 10_000_000
MAX_MEMBERS = 10_000
MAX_DEPTH = 3
MAX_SUBFOLDERS = 100
SETTLED_S = 2.0
LISTING_KEPT_S = 5.0
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_ZIP, _XDF = b"PK\x03\x04", b"XDF:"
_MAT_HEADER_BYTES = 128
_WORD = re.compile("[A-DF-Za-df-z]|[^\0-\x7f]")  # not a row of numbers, which may hold an exponent's "e"


@dataclass(frozen=True, eq=False)
class Sheet:
    """`path` names the lines in messages. For a part of an archive or a workbook it runs on past the file.

    `open_line` is the last line's number if no line ending follows it, so that it may have been cut off.
    Sheets with one `clock_name` are on one clock for certain. `as_written` keeps the line breaks inside quoted cells,
    if there are any.
    """

    path: Path
    lines: list[str]
    open_line: int | None = None
    clock_name: str = field(default="", kw_only=True)
    as_written: list[str] | None = field(default=None, kw_only=True)

    @cached_property
    def worded_lines(self) -> dict[int, str]:
        """The first lines that may be titles or headers, by index."""
        return {index: line for index, line in enumerate(self.lines[:MAX_TITLE_LINES]) if _WORD.search(line)}

    @cached_property
    def head(self) -> str:
        """Those lines in lower case, in which a reader looks for its maker's mark."""
        return unicodedata.normalize("NFKC", "\n".join(self.worded_lines.values())).lower()

    def mentions(self, words: str) -> bool:
        """Whether the head has these lower-case words, run together or parted by spaces or underscores."""
        return re.search("[ _]?".join(words.split()), self.head) is not None


class Bundle(dict[str, Callable[[], Sheet]]):
    """Sheets that belong together, by relative name. Each is read when it is called for."""

    __hash__ = object.__hash__  # type: ignore[assignment]
    __eq__ = object.__eq__  # so that what is worked out from one listing can be kept for it

    @lru_cache(maxsize=16)  # noqa: B019
    def below(self, folder: str) -> dict[str, str]:
        """The names at or below a folder, by their lower-case name within it."""
        return {name.removeprefix(folder).lower(): name for name in self if name.startswith(folder)}


def text_sheet(path: Path, text: str) -> Sheet:
    if len(text) > MAX_LINES and text.count("\n") > MAX_LINES:
        raise InputError(f"{path}: the file is over the limit of {MAX_LINES:,} lines. Export only the trial.")
    lines = text.split("\n")
    count = len(lines)
    while len(lines) > 1 and not lines[-1].strip(" "):
        lines.pop()
    if max(map(len, lines)) > MAX_LINE_CHARACTERS:
        line = next(number for number, each in enumerate(lines, 1) if len(each) > MAX_LINE_CHARACTERS)
        raise InputError(f"{path}, line {line}: over {MAX_LINE_CHARACTERS} characters long, so this is not a table.")
    rows = joined_rows(lines) if '"' in text else lines
    return Sheet(path, rows, count if len(lines) == count else None, as_written=None if rows is lines else lines)


def read_sheet(path: Path) -> Sheet:
    return text_sheet(path, read_text(path))


def read_sheets(path: Path) -> Iterator[Sheet]:
    """A text file's one sheet, or each one of a workbook or an archive in turn."""
    for read in open_archive(path).values() if is_archive(path) else [partial(read_sheet, path)]:
        yield read()


def is_archive(path: Path) -> bool:
    """Whether the file holds sheets: a zip archive, a workbook, a MATLAB file or an XDF file."""
    start = read_start(path, _MAT_HEADER_BYTES)
    return start.startswith((_ZIP, _XDF)) or _is_mat(start)


def _is_zip(path: Path) -> bool:
    return read_start(path).startswith(_ZIP)


def _is_mat(start: bytes) -> bool:
    """The header's text is free, but it ends in a version and a byte order."""
    return start[_MAT_HEADER_BYTES - 4 :] in (b"\0\1IM", b"\1\0MI", b"\0\2IM") and start[:4].isalpha()


def open_folder(folder: Path) -> Bundle:
    """The text tables in a folder and in the `meta` folder that phone apps put inside it, or else in its subfolders.

    Thousands of trials may share one folder, so its listing is kept while the folder's time of change stays the same.
    That time is coarse, and some file systems do not keep it, so a listing is kept only when settled, and not for long.
    """
    own, subfolders = _listed(folder)
    if not subfolders:
        return own
    found, level, count = Bundle(own), subfolders, 0
    for _ in range(MAX_DEPTH):
        if (count := count + len(level)) > MAX_SUBFOLDERS:
            # A single file's folder is listed too, so the refusal waits until a table is called for.
            return Bundle({"subfolders": partial(_refuse_subfolders, folder)})
        listings = {name: _listed(folder / name) for name in level}
        found |= {f"{name}/{each}": read for name, (tables, _) in listings.items() for each, read in tables.items()}
        level = [f"{name}/{each}" for name, (_, below) in listings.items() for each in below]
    return found


def _listed(folder: Path) -> tuple[Bundle, list[str]]:
    changed_s = [each.stat().st_mtime for each in (folder, folder / "meta") if os.path.isdir(each)]  # noqa: PTH112
    now_s = time.time()
    is_settled = all(abs(now_s - each) > SETTLED_S for each in changed_s)
    return _listing(folder, (Path.cwd(), *changed_s, now_s // LISTING_KEPT_S if is_settled else object()))


@lru_cache(maxsize=2 * MAX_SUBFOLDERS)
def _listing(folder: Path, _state: object) -> tuple[Bundle, list[str]]:
    """A folder's tables, and its subfolders if it has no table but a read-me."""
    files, subfolders = _entries(folder)
    names = {*files, *(f"meta/{name}" for name in _entries(folder / "meta")[0])}
    tables = sorted(name for name in names if _is_table(_without_gz(name, names).removeprefix("meta/")))
    if not all(name.lower().startswith(("readme", "license", "notes")) for name in tables):
        subfolders = []
    return Bundle({name: partial(_sheet_in, folder, name) for name in tables}), sorted(subfolders)


def _without_gz(name: str, names: set[str]) -> str:
    """A packed file counts as what it holds, unless that lies unpacked beside it."""
    return name[:-3] if name[-3:].lower() == ".gz" and name[:-3] not in names else name


def _entries(folder: Path) -> tuple[list[str], list[str]]:
    """Names of files and of subfolders, or none if it cannot be listed. It may be a whole study, so no `Path`s."""
    try:
        with os.scandir(folder) as scan:
            entries = list(scan)
            folders = [each.name for each in entries if each.is_dir() and not is_hidden(each.name)]
            return [each.name for each in entries if each.is_file()], folders
    except OSError:
        return [], []


def _refuse_subfolders(folder: Path) -> Sheet:
    raise InputError(
        f"{folder}: it has no table, and is over the limit of {MAX_SUBFOLDERS} subfolders. Name the trial's."
    )


def _sheet_in(folder: Path, name: str) -> Sheet:
    return read_sheet(folder / name)


def open_archive(path: Path) -> Bundle:
    """The sheets of a workbook, a MATLAB or an XDF file, or a zip archive's tables. Nothing is unpacked to disk."""
    start = read_start(path, _MAT_HEADER_BYTES)
    if start.startswith(_XDF):
        from stancekit.files.tables.xdf import stream_texts

        return _converted(path, *stream_texts(path))
    if _is_mat(start):
        from stancekit.files.tables.mat import table_texts

        return _converted(path, table_texts(path))
    with _open_zip(path) as archive:
        members = archive.infolist()
    if len(members) > MAX_MEMBERS:
        raise InputError(f"{path}: the archive is over the limit of {MAX_MEMBERS:,} files. Pack only the trial.")
    if (size := sum(member.file_size for member in members)) > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: it unpacks to {size // 10**6} MB, over the limit of {MAX_FILE_BYTES // 10**6} MB. "
            "Export only the trial."
        )
    names = sorted(member.filename for member in members)
    if "[Content_Types].xml" in names:
        from stancekit.files.tables.xlsx import sheet_names

        titles = sheet_names(path)
        return Bundle({title: cache(partial(_read_worksheet, path, title, len(titles) == 1)) for title in titles})
    tables = {name: stored for name, stored in _by_plain_name(names).items() if _is_table(name.rpartition("/")[2])}
    if set(tables) <= {"info.txt"}:
        refuse_by_members(names, path)
    if not tables:
        raise InputError(f"{path}: this is neither an xlsx workbook nor an archive of CSV files. Save it as one.")
    return Bundle({name: partial(_read_table_member, path, stored) for name, stored in tables.items()})


def archived_bytes(place: Path) -> bytes | None:
    """The content at a path that runs on into a zip archive, as a sheet's may. None if there is none."""
    if (path := next(filter(_is_zip, place.parents), None)) is None:
        return None
    with _open_zip(path) as archive:
        stored = _by_plain_name(archive.namelist()).get(place.relative_to(path).as_posix())
    return None if stored is None else _read_member(path, stored)


def is_hidden(name: str) -> bool:
    """macOS, for one, puts a `._name` beside each file on a card, on a shared drive or in an archive."""
    return name.startswith(".")


def _is_table(name: str) -> bool:
    return name.lower().endswith(TEXT_SUFFIXES) and not is_hidden(name)


def _by_plain_name(stored: Iterable[str]) -> dict[str, str]:
    return {_plain_name(name): name for name in stored}


def _plain_name(stored: str) -> str:
    return stored.replace("\\", "/").lstrip("/")  # Windows PowerShell packs with backslashes


def _converted(path: Path, texts: Mapping[str, Callable[[], str]], on_one_clock: Collection[str] = ()) -> Bundle:
    def read(name: str) -> Sheet:
        sheet = text_sheet(path if len(texts) == 1 else path / name, texts[name]())
        return replace(sheet, clock_name=str(path)) if name in on_one_clock else sheet

    return Bundle({name: cache(partial(read, name)) for name in texts})


def _read_worksheet(path: Path, title: str, is_alone: bool) -> Sheet:
    from stancekit.files.tables.xlsx import sheet_text

    return text_sheet(path if is_alone else path / title, sheet_text(path, title))


def _open_zip(path: Path) -> zipfile.ZipFile:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path}: the file is over the limit of {MAX_FILE_BYTES // 10**6} MB.")
        return zipfile.ZipFile(path)
    except (OSError, zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError):
        raise InputError(f"{path}: this workbook or zip archive is damaged or cut short. Copy it again.") from None


def _read_table_member(path: Path, name: str) -> Sheet:
    place = path / _plain_name(name)
    return text_sheet(place, decode_text(_read_member(path, name), place))


def _read_member(path: Path, name: str) -> bytes:
    place = path / _plain_name(name)
    with _open_zip(path) as archive:
        member = archive.getinfo(name)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or member.flag_bits & 1:
            raise InputError(f"{place}: this file is encrypted or packed in an unusual way. Unpack it first.")
        try:
            with archive.open(member) as file:
                return file.read(member.file_size)  # no more, whatever the packed data would give
        except (OSError, EOFError, ValueError, NotImplementedError, zipfile.BadZipFile, zlib.error):
            raise InputError(f"{place}: this part of the archive is damaged. Copy it again.") from None
