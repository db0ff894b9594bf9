"""Copying a node's logs to the download folder, and erasing those that are safely there."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from stancekit.nodes.archive import FLASH_BYTES, Archive
from stancekit.nodes.errors import NodeError, OperationFailed
from stancekit.nodes.node import Node
from stancekit.nodes.progress import Advance, Progress, no_progress
from stancekit.nodes.service import Fingerprint, Service
from stancekit_node.storage import LOG_NAME, TRIALS_PATH


@dataclass(frozen=True)
class Copy:
    """A log on the node, and its verified copy. `failure` says why there is none."""

    node_path: str
    path: Path | None
    is_new: bool = False
    failure: str = ""


@dataclass(frozen=True)
class Erased:
    """Paths on the node. Those `kept` have no verified copy."""

    removed: list[str]
    kept: list[str]


def download(node: Node, archive: Archive, *, progress: Progress = no_progress) -> list[Copy]:
    """Every log of the node. One that cannot be read does not hold up the others."""
    archive.require_writable()
    with node.service() as service:
        logs, copies = _stored_logs(service)
        held = {path: archive.copy_of(wanted) for path, wanted in logs.items()}
        copies += [Copy(path, copy) for path, copy in held.items() if copy]
        missing = {path: wanted for path, wanted in logs.items() if not held[path]}
        total_bytes = sum(wanted.size_bytes - archive.bytes_held(wanted) for wanted in missing.values())
        with progress(node.port, total_bytes) as advance:
            copies += [_fetch(service, path, wanted, archive, advance) for path, wanted in missing.items()]
        service.set_clock()
    return sorted(copies, key=lambda copy: copy.node_path)


def erase(node: Node, archive: Archive | None) -> Erased:
    """Remove the logs that `archive` holds byte for byte or, without one, all of them."""
    with node.service() as service:
        logs, unreadable = _stored_logs(service)
        erased = Erased([], [])
        for path in sorted([*logs, *(copy.node_path for copy in unreadable)]):
            if archive is None or (path in logs and archive.copy_of(logs[path])):
                service.remove([path, path.rpartition("/")[0]])
                erased.removed.append(path)
            else:
                erased.kept.append(path)
    return erased


def _stored_logs(service: Service) -> tuple[dict[str, Fingerprint], list[Copy]]:
    logs, unreadable = {}, []
    for name in service.call("names", TRIALS_PATH, patience_s=5):
        path = f"{TRIALS_PATH}/{name}/{LOG_NAME}"
        try:
            found = service.fingerprint(path)
        except OperationFailed as error:
            unreadable.append(Copy(path, None, failure=str(error)))
            continue
        if found and not 0 <= found.size_bytes <= FLASH_BYTES:
            raise NodeError(f"{service.port}: the node says that {path} is larger than its flash.")
        if found:
            logs[path] = found
    return logs, unreadable


def _fetch(service: Service, path: str, wanted: Fingerprint, archive: Archive, advance: Advance) -> Copy:
    def rest() -> Iterator[bytes]:
        for piece in service.pieces(path, archive.bytes_held(wanted), wanted.size_bytes):
            yield piece
            advance(len(piece))

    try:
        # The second try starts afresh, in case it was the part from an earlier run that was wrong.
        if copy := archive.copy_of(wanted) or archive.receive(wanted, rest()) or archive.receive(wanted, rest()):
            return Copy(path, copy, is_new=True)
    except OperationFailed as error:
        return Copy(path, None, failure=str(error))
    return Copy(path, None, failure=f"{service.port}: it reads differently each time, so the flash may be worn.")
