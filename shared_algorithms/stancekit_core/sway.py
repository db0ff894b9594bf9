"""One node's share of the screening: its AP tilt, live and final, and whether the trial is valid.

Everything follows from a log's header, samples and gaps, so feeding those to `Sway` repeats a node's result.
"""

from binascii import crc32

from stancekit_core import movement, problems
from stancekit_core.coefficients import RMS_LOWPASS, TILT_LOWPASS, WORN_LOWPASS
from stancekit_core.frame import axis_vector, dot, horizontal_weights, isqrt
from stancekit_core.lowpass import PAD_SAMPLES, run_lowpass, settled_lowpass, zero_phase_lowpass
from stancekit_core.track import ACC_UG_PER_COUNT, DECIMATION, TRACK_RATE_HZ, ZERO, Track, project
from stancekit_core.viper import TYPE_CHECKING, const, ptr16, zeros

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence
    from typing import Any

ALGORITHM_VERSION = 1  # rises whenever the same log would give other bits
SHORTEST_TRIAL_S, LONGEST_TRIAL_S = 10, 120
MOST_MISSING_SAMPLES = 64  # 0.25 s
MOTIONLESS_UM_S2 = 5000  # horizontal RMS below 1 Hz
STILL_SPAN_UM_S2 = 1800  # AP RMS below 1 Hz in the quietest span; an LSM6DSOX's own noise is 700
GRAVITY_TOLERANCE_UG = 250_000
VERTICAL_SINE_SQUARED_PERMILLE = 671  # a forward axis more than 55° from level
CHECK_DIGITS = 4  # of each of `live_checks`

_GRAVITY_UM_S2 = const(9_806_650)
_TILT_PER_COUNT = const(1024)
_WORN_SPAN_S = const(10)  # RMS is taken about the mean of each such span, so that a drifting offset is not sway


def trial_samples(duration_s: float) -> int:
    return int(duration_s * TRACK_RATE_HZ) * DECIMATION


class Sway:
    """`tilt[:known]` is AP acceleration after 0.5 Hz: causal while samples come, zero-phase after `finish`."""

    def __init__(self, header: "Mapping[str, Any]") -> None:
        self._role, self._forward = header["role"], header["forward"]
        self._offset_ug, self._gain_ppm = header["acc_offset_ug"], header["acc_gain_ppm"]
        self._track = Track(header["samples"])
        self.length, self.known = self._track.length, 0
        self.tilt = zeros("i", self.length + PAD_SAMPLES)
        self._live_filter = settled_lowpass(TILT_LOWPASS, 0)
        self._live_ap: list[int] = []

    def add_samples(self, first: int, block: ptr16, count: int) -> None:
        """Allocates only on the first call, which fixes the live AP axis."""
        track = self._track
        track.add_samples(block, count)
        if not self._live_ap:
            self._live_ap = horizontal_weights(self._acc_ug((ZERO,) * 3), self._forward, self._gain_ppm)[0]
        ap = self._live_ap
        project(track.values, self.tilt, self.known, track.known, ap[0], ap[1], ap[2])
        self.known = run_lowpass(self._live_filter, self.tilt, self.known, track.known, 1, 1)

    def add_gap(self, first: int, count: int) -> None:
        self._track.add_gap(count)

    def finish(self, pause: "Callable[[], object]" = lambda: None) -> "dict[str, Any]":
        """The `problem`, if any, with this sensor's measures and a checksum of its final tilt.

        `pause` is called between the longer steps, so that a node can keep up its heartbeat.
        """
        summary: dict[str, Any] = {"problem": problems.GAP, "missing_samples": self._track.missing_samples}
        if self._track.known < self.length:
            return summary
        summary["live_checks"] = self._live_checks()
        up_ug = self._mean_acc_ug(self.length)
        ap, ml = horizontal_weights(up_ug, self._forward, self._gain_ppm)
        span = _WORN_SPAN_S * TRACK_RATE_HZ
        rms_um_s2 = []
        for job in ((ap, WORN_LOWPASS, span), (ml, WORN_LOWPASS, span), (ap, RMS_LOWPASS, self.length)):
            rms_um_s2.append(self._rms_um_s2(*job))
            pause()
        summary["slow_sway_um_s2"] = isqrt(rms_um_s2[0][0] ** 2 + rms_um_s2[1][0] ** 2)
        summary["rms_ap_um_s2"] = rms_um_s2[2][0]
        self._filter(ap, TILT_LOWPASS)
        summary["tilt_crc32"] = crc32(memoryview(self.tilt)[: self.length])
        summary["problem"] = self._problem(up_ug, summary["slow_sway_um_s2"], rms_um_s2[0][1])
        self._track.values = zeros("H", 0)  # room for the other node's tilt
        return summary

    def _live_checks(self) -> str:
        """The end of a checksum of each second of the causal tilt, from which a replay can tell where it parts."""
        tilt, checks = memoryview(self.tilt)[: self.length], ""
        for at in range(0, self.length, TRACK_RATE_HZ):
            checks += f"{crc32(tilt[at : at + TRACK_RATE_HZ]) & 0xFFFF:04x}"
        return checks

    def _problem(self, up_ug: "list[int]", slow_sway_um_s2: int, quietest_ap_um_s2: int) -> "str | None":
        track, gravity_ug = self._track, isqrt(dot(up_ug, up_ug))
        if track.missing_samples > MOST_MISSING_SAMPLES:
            return problems.GAP
        if abs(gravity_ug - 1_000_000) > GRAVITY_TOLERANCE_UG:
            return problems.GRAVITY
        zero_ug, posture_ug = self._acc_ug((ZERO,) * 3), self._mean_acc_ug(movement.POSTURE_S * TRACK_RATE_HZ)
        if movement.has_swung(self._role, track.turn_rate_squared()) or movement.has_jolted_or_tilted(
            self._role, track.values, zero_ug, self._gain_ppm, posture_ug, gravity_ug
        ):
            return problems.MOVEMENT
        # A node left on a table may lie with its forward axis up, where it has no horizontal directions.
        if slow_sway_um_s2 <= MOTIONLESS_UM_S2:
            return problems.NOT_WORN
        if 1000 * dot(up_ug, axis_vector(self._forward)) ** 2 > VERTICAL_SINE_SQUARED_PERMILLE * gravity_ug**2:
            return problems.FORWARD_AXIS
        # One nudge gets a node on a table past the whole trial's limit. A dead forward axis shows here too.
        return problems.NOT_WORN if quietest_ap_um_s2 <= STILL_SPAN_UM_S2 else None

    def _acc_ug(self, stored: "Sequence[int]", count: int = 1) -> "list[int]":
        """Calibrated acceleration, from the sum of `count` track values."""
        acc_ug = []
        for axis in range(3):
            quarter_counts = stored[axis] + count * (self._track.first_quarter_counts(axis) - ZERO)
            raw_ug = quarter_counts * ACC_UG_PER_COUNT // (4 * count)
            acc_ug.append((raw_ug - self._offset_ug[axis]) * self._gain_ppm[axis] // 1_000_000)
        return acc_ug

    def _mean_acc_ug(self, count: int) -> "list[int]":
        values = self._track.values
        return self._acc_ug([sum(values[at] for at in range(axis, 3 * count, 3)) for axis in range(3)], count)

    def _filter(self, weights: "list[int]", sections: "tuple[tuple[int, int, int], ...]") -> None:
        project(self._track.values, self.tilt, 0, self.length, weights[0], weights[1], weights[2])
        zero_phase_lowpass(sections, self.tilt, self.length)

    def _rms_um_s2(self, weights: "list[int]", sections: "tuple[tuple[int, int, int], ...]", span: int) -> "list[int]":
        """Over the whole trial, and in its quietest whole span."""
        self._filter(weights, sections)
        squares, least = 0, -1
        for start in range(0, self.length, span):
            part = memoryview(self.tilt)[start : min(start + span, self.length)]
            mean = sum(part) // len(part)
            own = sum((value - mean) ** 2 for value in part)
            squares += own
            if least < 0 or (len(part) == span and own < least):
                least = own
        variances = squares // self.length, least // min(span, self.length)
        return [isqrt(each) * ACC_UG_PER_COUNT * _GRAVITY_UM_S2 // (_TILT_PER_COUNT * 10**6) for each in variances]
