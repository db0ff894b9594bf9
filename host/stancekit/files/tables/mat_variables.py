"""The numbers and texts in a MATLAB file, by their place among its structs and cells. `mat` makes tables of them."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stancekit.files.tables.decoding import read_start
from stancekit.model.errors import InputError

Place: TypeAlias = tuple[str, ...]
Value: TypeAlias = NDArray[Any] | list[str]

MAX_MAT_BYTES = 200_000_000
MAX_VARIABLES = 10_000
MAX_DEPTH = 8
_HEADER_BYTES = 128
_COMPRESSED = 15
_NUMERIC = {"double", "single", "logical", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}


def read_variables(path: Path) -> dict[Place, Value]:
    """Objects, such as tables, and sparse or complex arrays are left out."""
    _require_small(path, path.stat().st_size)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about objects, and names that come twice
            found = _from_hdf5(path) if read_start(path, 520)[512:516] == b"\x89HDF" else _from_level_5(path)
            variables = list(islice(found, MAX_VARIABLES + 1))
    except InputError:
        raise
    except Exception as error:  # both libraries let through whatever their parsers raise
        raise InputError(f"{path}: this MATLAB file is damaged ({str(error)[:100]}). Save it again.") from None
    if len(variables) > MAX_VARIABLES:
        raise InputError(f"{path}: it is over the limit of {MAX_VARIABLES:,} variables. Save only the trial's.")
    return {place: value for place, value in variables if value is not None}


def _require_small(path: Path, size: int) -> None:
    if size > MAX_MAT_BYTES:
        raise InputError(
            f"{path}: its variables are over the limit of {MAX_MAT_BYTES // 10**6} MB when unpacked. "
            "Save only the trial's."
        )


def _from_level_5(path: Path) -> Iterator[tuple[Place, Value | None]]:
    from scipy.io import loadmat

    _require_small(path, _unpacked_bytes(path))
    for name, value in loadmat(str(path), appendmat=False).items():
        if not name.startswith("__"):
            yield from _within((name,), value)


def _unpacked_bytes(path: Path) -> int:
    """Each variable starts with its size, so only a few bytes of a compressed one are unpacked."""
    total = 0
    with path.open("rb") as file:
        tag = struct.Struct("<II" if file.read(_HEADER_BYTES).endswith(b"IM") else ">II")
        for _ in range(MAX_VARIABLES + 1):
            if len(start := file.read(tag.size)) < tag.size:
                return total
            kind, size = tag.unpack(start)
            end = file.tell() + size
            if kind == _COMPRESSED:
                _, size = tag.unpack(zlib.decompressobj().decompress(file.read(min(size, 4096)), tag.size))
            total += size
            file.seek(end)
    raise InputError(f"{path}: it is over the limit of {MAX_VARIABLES:,} variables. Save only the trial's.")


def _within(place: Place, value: Any) -> Iterator[tuple[Place, Value | None]]:
    if type(value) is not np.ndarray or len(place) > MAX_DEPTH:
        yield place, None
    elif value.dtype.names:
        for inner, element in _numbered(place, list(value.flat)):
            for field in value.dtype.names:
                yield from _within((*inner, field), element[field])
    elif value.dtype.kind == "U":
        yield place, [str(each).strip() for each in value.flat]
    elif value.dtype.kind != "O":
        yield place, value if value.dtype.kind in "fiu" else None
    elif all(isinstance(each, np.ndarray) and each.dtype.kind == "U" for each in value.flat):
        yield place, ["".join(each.flat).strip() for each in value.flat]
    else:
        for inner, element in _numbered(place, list(value.flat)):
            yield from _within(inner, element)


def _numbered(place: Place, elements: list[Any]) -> Iterator[tuple[Place, Any]]:
    for number, element in enumerate(elements, 1):
        yield place if len(elements) == 1 else (*place[:-1], f"{place[-1]}{number}"), element


def _from_hdf5(path: Path) -> Iterator[tuple[Place, Value | None]]:
    import h5py

    with h5py.File(path, "r") as file:
        nodes = list(islice(_nodes(file, (), file, 0), MAX_VARIABLES + 1))
        stored = [each for _, node in nodes for each in (node if isinstance(node, list) else [node])]
        _require_small(path, sum(each.nbytes for each in stored))
        for place, node in nodes:
            if isinstance(node, list):
                yield place, ["".join(map(chr, each[()].ravel())).strip("\0 ") for each in node]
            else:
                yield place, np.asarray(node[()]).T


def _nodes(file: Any, place: Place, node: Any, depth: int) -> Iterator[tuple[Place, Any]]:
    """Numeric datasets, and lists of those that hold texts. None is read yet."""
    import h5py

    kind = _class_of(node)
    if depth > MAX_DEPTH or node.attrs.get("MATLAB_empty"):
        yield place, []
    elif isinstance(node, h5py.Group):
        for name in node if kind in ("", "struct") else ():
            if not name.startswith("#") and isinstance(node.get(name, getlink=True), h5py.HardLink):
                yield from _nodes(file, (*place, name), node[name], depth + 1)
    elif node.external or node.is_virtual:  # its numbers would come from other files
        yield place, []
    elif h5py.check_ref_dtype(node.dtype) and node.size <= MAX_VARIABLES:
        elements = [file[each] for each in node[()].ravel()]
        if kind == "cell" and all(_class_of(each) == "char" and not each.external for each in elements):
            yield place, elements
            return
        # A field of an array of structs has no class. The number then belongs to the struct.
        owner, field = (place, ()) if kind == "cell" or len(place) < 2 else (place[:-1], place[-1:])
        for inner, element in _numbered(owner, elements):
            yield from _nodes(file, (*inner, *field), element, depth + 1)
    elif kind == "char":
        yield place, [node]
    else:
        yield place, node if kind in _NUMERIC and node.dtype.kind in "fiu" else []


def _class_of(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", "")
    return kind.decode() if isinstance(kind, bytes) else str(kind)
