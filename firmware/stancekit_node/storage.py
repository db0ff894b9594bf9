"""Trials on flash: trials/<number>/log.skr. A folder each keeps littlefs's metadata work short."""

import os

from stancekit_core import problems
from stancekit_core.log import LogWriter, largest_log_bytes
from stancekit_core.viper import const

TRIALS_PATH = "trials"
LOG_NAME = "log.skr"

_SPARE_BLOCKS = const(8)  # the new folder, and littlefs's copy of the last block after each flush
_FLUSH_MS = const(2500)
_PIECE_BYTES = const(2048)


def has_room(samples: int) -> bool:
    status = os.statvfs(".")
    return status[0] * (status[4] - _SPARE_BLOCKS) >= largest_log_bytes(samples)


class LogFile:
    """A new trial's log. After a fault it keeps what was flushed, sets `has_failed` and writes no more."""

    def __init__(self, samples: int) -> None:
        self.writer = LogWriter()
        self.has_failed = False
        self._flush_due_ms = 0
        self._is_flushed = True
        try:
            if not has_room(samples):
                raise problems.Problem(problems.STORAGE)
            if TRIALS_PATH not in os.listdir():
                os.mkdir(TRIALS_PATH)
            self.number = 1 + max([0] + [int(name) for name in os.listdir(TRIALS_PATH) if name.isdigit()])
            self._folder = f"{TRIALS_PATH}/{self.number:05d}"
            os.mkdir(self._folder)  # fails rather than touch an earlier trial
            self._file = open(self._folder + "/" + LOG_NAME, "wb")  # noqa: SIM115
        except OSError:
            raise problems.Problem(problems.STORAGE)

    def step(self, now_ms: int) -> None:
        """Do at most one flash erase's worth of work, because the IMU's FIFO outlasts one erase but not two."""
        try:
            if self.has_failed:
                self.writer.take(self.writer.waiting_bytes)
            elif not self._is_flushed and now_ms >= self._flush_due_ms:
                self._file.flush()
                self._is_flushed, self._flush_due_ms = True, now_ms + _FLUSH_MS
            elif self.writer.waiting_bytes:
                # The first write after a flush copies the last block; more than a byte could fill it too.
                self._file.write(self.writer.take(1 if self._is_flushed else _PIECE_BYTES))
                self._is_flushed = False
        except OSError:
            self.has_failed = True

    def sync(self) -> None:
        """Make everything so far durable, however long it takes."""
        try:
            if not self.has_failed:
                self._file.write(self.writer.take(self.writer.waiting_bytes))
                self._file.flush()
        except OSError:
            self.has_failed = True

    def close(self, keep: bool) -> None:
        self.sync()
        try:
            self._file.close()
            if not keep:
                os.remove(self._folder + "/" + LOG_NAME)
                os.rmdir(self._folder)
        except OSError:
            self.has_failed = True
