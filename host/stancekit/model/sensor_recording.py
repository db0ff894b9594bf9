"""One sensor's samples, as every reader delivers them."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from stancekit.model.arrays import Array, Mask
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding

GRAVITY_M_S2 = 9.80665
MIN_GAP_STEPS = 1.6
UNIX_TIME_S = 3e8  # larger times are dates; no sensor has been switched on for ten years

ClockKind: TypeAlias = Literal["shared", "trial", "unstated", "synced", "wall", "own"]


@dataclass(frozen=True, eq=False)
class NodeTiming:
    """What one node's log says about the clocks. docs/reference/node-formats.md explains the origins.

    Rows of `exchanges_s` are: sent, received by the peer, answered, received. Rows of `taken_s` are when a sample
    was due, and when it was taken on this node's clock.
    """

    source: str
    trial: str
    role: str
    origin_us: int
    peer_origin_us: int
    exchanges_s: Array
    taken_s: Array


@dataclass(frozen=True)
class Clock:
    """What a recording's times count from, which decides how two recordings are aligned.

    - `shared`: the trial's one clock, as in plain IMU tables.
    - `trial`: the start of the one trial that `name` identifies, as in node logs.
    - `unstated`: a table that does not say.
    - `synced`: a clock that the maker's system keeps alike in its sensors.
    - `wall`: the device's own idea of the date and time.
    - `own`: a moment known only to the device, such as when it was switched on.

    Recordings with the same `name` are on one clock for certain. `wrap_s` is a period after which it restarts.
    """

    kind: ClockKind = "shared"
    name: str = ""
    wrap_s: float | None = None
    node_timing: NodeTiming | None = field(default=None, kw_only=True, compare=False, repr=False)


@dataclass(frozen=True)
class Origin:
    """How a file held a recording. `label` is the sensor's name there. A unit may end in `(assumed)`.

    `columns` has a table's column names, each with what it was taken for, or with nothing if it was not used.
    """

    file_format: str
    label: str = ""
    acc_unit: str = "m/s2"
    gyro_unit: str | None = None
    paths: tuple[str, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples in SI units and the sensor's own x, y, z axes.

    `time_s` has shape (n,) and rises; a gap is a jump in it. `acc_m_s2` includes gravity. It and
    `gyr_rad_s` have shape (n, 3), with NaN for a missing value. `source` names the recording in messages.
    `forward` is the forward axis where the file states it, and `findings` is what the reader noticed.
    """

    time_s: Array
    acc_m_s2: Array
    gyr_rad_s: Array | None = None
    source: str = "recording"
    forward: str | None = None
    findings: tuple[Finding, ...] = ()
    clock: Clock = field(default=Clock(), kw_only=True)
    origin: Origin | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "time_s", np.asarray(self.time_s, dtype=np.float64))
        if self.time_s.ndim != 1 or len(self.time_s) < 2:
            raise InputError(f"{self.source}: time_s must be one column of at least two samples.")
        for name in ("acc_m_s2", "gyr_rad_s") if self.gyr_rad_s is not None else ("acc_m_s2",):
            values = np.asarray(getattr(self, name), dtype=np.float64)
            if values.shape != (len(self.time_s), 3):
                raise InputError(
                    f"{self.source}: {name} has shape {values.shape}; "
                    f"it needs one x, y, z row per sample, {(len(self.time_s), 3)}."
                )
            object.__setattr__(self, name, values)
        if not np.isfinite(self.time_s).all():
            raise InputError(f"{self.source}: time_s holds a value that is not a finite number.")
        rises = np.diff(self.time_s) > 0
        if not rises.all():
            raise InputError(f"{self.source}: time_s does not rise at sample {int(rises.argmin()) + 1}.")

    @property
    def rate_hz(self) -> float:
        """Mean sampling rate outside gaps."""
        return mean_rate_hz(self.time_s)


def mean_rate_hz(time_s: Array) -> float:
    """The mean rate of rising times, outside gaps."""
    steps_s = np.diff(time_s)
    return 1 / float(steps_s[~is_gap(steps_s)].mean())


def is_gap(steps_s: Array) -> Mask:
    """Mark the steps between samples that skip at least one sample, as opposed to arriving late."""
    if steps_s.max() <= MIN_GAP_STEPS * steps_s.min():
        return np.zeros(len(steps_s), dtype=bool)
    lower_s, typical_s, upper_s = np.percentile(steps_s, [25, 50, 75])
    return np.asarray(steps_s > max(MIN_GAP_STEPS * typical_s, upper_s + 2 * (upper_s - lower_s)))
