"""One trial on one node: countdown, recording, verdict.

Each node filters its own sway. The tibia node sends its series to the sacrum node, which computes the
Strategy Index and sends back the verdict.
"""

import gc
import json

from stancekit_core import problems
from stancekit_core.clock import Grid
from stancekit_core.strategy import StrategyTally, strategy_label, window_label
from stancekit_core.sway import Sway
from stancekit_core.viper import TYPE_CHECKING, const, zeros
from stancekit_node import console, indicator, messages
from stancekit_node.button import HOLD
from stancekit_node.link import LIVE, TILT
from stancekit_node.parts import TICK_MS
from stancekit_node.sampler import Sampler
from stancekit_node.settings import SACRUM, TIBIA
from stancekit_node.trial_log import TrialLog, trial_header

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from stancekit_node.link import Link
    from stancekit_node.parts import Parts
    from stancekit_node.settings import Settings

PATIENCE_MS = 20_000

_COUNTDOWN_TICK_MS = const(20)  # more heartbeats, for nodes that have only just met
_LIVE_MS = const(240)
_LIVE_RING_SAMPLES = const(256)
_EXCHANGE_TICK_MS = const(10)
_LAST_SAMPLE_WAIT_MS = const(1500)
_COMMIT_MS = const(300)  # before the start: from here on the log is kept, whatever happens


class Trial:
    """`plan` is the sacrum node's start message. Raises Problem if its log will not fit."""

    def __init__(self, parts: "Parts", settings: "Settings", link: "Link", plan: "dict[str, Any]") -> None:
        self._parts, self._link, self._plan = parts, link, plan
        self._id: str = plan["trial"]
        self._leads = settings.role == SACRUM
        self._role = SACRUM if self._leads else TIBIA
        self._clock, self._breaks = link.clock, link.breaks
        self._problem: tuple[str, str] | None = None  # the first one, and the node that had it
        self._is_stopped = False
        self._state, self._busy_pct = console.COUNTDOWN, 0
        self._heard: dict[str, dict[str, Any]] = {}
        self._live_from = self._live_until = self._live_due_ms = self._tilt_until = 0
        self._grid = Grid(plan["start_us"], None if self._leads else link.clock)
        header = trial_header(parts, settings, link, plan)
        gc.collect()
        self._sway = Sway(header)
        self._leg = zeros("i", _LIVE_RING_SAMPLES if self._leads else 0)
        self.live = StrategyTally(self._sway.tilt, self._leg)
        self._log = TrialLog(header, link)

    def run(self) -> "dict[str, Any]":
        """Returns the verdict: `problem` and `node`, or with no problem the counts and the `label`."""
        result, is_recorded = None, False
        self._parts.allow_ctrl_c(False)  # a computer that connects sends Ctrl-C
        try:
            sampler = self._count_down()
            if not sampler:
                return self._failure()
            is_recorded = True
            self._record(sampler)
            result = self._conclude(sampler)
            return result
        finally:
            try:
                self._log.close(result, is_recorded)
            finally:
                self._parts.allow_ctrl_c(True)
                self._parts.imu.stop()

    def _count_down(self) -> "Sampler | None":
        parts = self._parts
        parts.indicator.show(indicator.countdown(self._plan["step"]))
        sinks = self._log.file.writer, self._sway
        try:
            sampler = Sampler(parts.imu, parts.uptime, self._plan["samples"], self._grid, sinks)
        except (OSError, problems.Problem):
            self._stop(problems.IMU_MISSING)
            return None
        if not self._leads:
            self._send(messages.READY, {})
        commit_ms = self._grid.local_us(0) // 1000 - _COMMIT_MS
        while not self._problem and self._sample(sampler, _COUNTDOWN_TICK_MS) < commit_ms:
            pass
        if not self._problem and not sampler.is_flowing:
            self._note(problems.IMU_MISSING)
        if self._leads and messages.READY not in self._heard:
            self._note(problems.LINK_LOST)
        if self._problem:
            self._stop(self._problem[0])
            return None
        return sampler

    def _record(self, sampler: Sampler) -> None:
        acquisition, parts = sampler.acquisition, self._parts
        self._state, began_ms, idle_ms = console.RECORDING, parts.uptime.now_ms(), parts.idle_ms
        deadline_ms = self._grid.local_us(acquisition.total) // 1000 + _LAST_SAMPLE_WAIT_MS
        while acquisition.delivered < acquisition.total and not self._is_stopped:
            now_ms = self._sample(sampler, TICK_MS)
            if now_ms > deadline_ms:
                break
            if now_ms >= self._live_due_ms:
                self._live_due_ms = now_ms + _LIVE_MS
                self._share_live()
        self._busy_pct = 100 - 100 * (parts.idle_ms - idle_ms) // max(parts.uptime.now_ms() - began_ms, 1)
        acquisition.finish()
        self._log.end_samples()

    def _sample(self, sampler: Sampler, period_ms: int) -> int:
        now_ms = self._parts.tick(self._link, period_ms)
        sampler.poll(now_ms)
        self._log.step(now_ms, sampler.sample_time)
        self._listen()
        return now_ms

    def _share_live(self) -> None:
        """The causal value. Series are matched by sample number, so a late or lost frame shifts nothing."""
        known, link = self._sway.known, self._link
        if not self._leads:
            first = max(known - messages.CHUNK_SAMPLES, 0)  # each value travels six times
            link.send_once(LIVE, messages.pack_chunk(self._id, self._sway.tilt, first, known))
        elif link.live:
            span = messages.unpack_chunk(self._id, link.live, self._leg)
            link.live = None
            if span:
                is_unbroken = span[0] <= self._live_until
                self._live_from = max(self._live_from, span[1] - _LIVE_RING_SAMPLES) if is_unbroken else span[0]
                self._live_until = span[1]
        self.live.advance(self._live_from, min(known, self._live_until))
        if self._problem:
            self._parts.indicator.show(indicator.invalid(self._problem[0]))
        else:
            is_fresh = known - self._live_until <= messages.CHUNK_SAMPLES
            self._parts.indicator.show(indicator.recording(window_label(self.live.latest_q10) if is_fresh else None))

    def _conclude(self, sampler: Sampler) -> "dict[str, Any]":
        self._state = console.WORKING
        self._parts.indicator.show(indicator.WORKING)
        sync_age_ms = (self._parts.uptime.now_us() - self._clock.updated_us) // 1000
        own = self._sway.finish(lambda: self._parts.tick(self._link, 0))
        if own["problem"]:
            self._note(own["problem"])
        result = self._judge(own) if self._leads else self._await_verdict()
        if not result["problem"]:
            result["label"] = strategy_label(result["windows"], result["in_phase"], result["counter_phase"])
        own["imu_overruns"], own["imu_restarts"] = self._parts.imu.overruns, sampler.restarts
        own["imu_rate_mhz"], own["sync_age_ms"] = sampler.clock.rate_mhz(), sync_age_ms
        own["busy_pct"], own["fifo_peak_words"] = self._busy_pct, self._parts.imu.peak_words
        result["own"] = own
        if self._leads:
            result["live"] = self.live.counts()
        return result

    def _judge(self, own: "dict[str, Any]") -> "dict[str, Any]":
        length = self._sway.length
        if not self._problem:
            self._leg = zeros("i", length)  # fits where the track was
            self._send(messages.SEND_TILT, {})
        self._wait_until(lambda: self._tilt_until == length)
        if self._problem:
            verdict = self._failure()
        else:
            tally = StrategyTally(self._sway.tilt, self._leg)
            tally.advance(0, length)
            verdict = tally.counts()
            verdict["problem"], verdict["rms_ap_um_s2"] = None, own["rms_ap_um_s2"]
        self._send(messages.RESULT, verdict)
        return verdict

    def _await_verdict(self) -> "dict[str, Any]":
        link, length = self._link, self._sway.length
        if self._problem:
            self._send(messages.RESULT, self._failure())
        for first in range(0, length, messages.CHUNK_SAMPLES):
            if not self._wait_until(lambda: messages.SEND_TILT in self._heard and not link.is_sending):
                break
            end = min(first + messages.CHUNK_SAMPLES, length)
            link.send(TILT, messages.pack_chunk(self._id, self._sway.tilt, first, end), PATIENCE_MS)
        if not self._wait_until(lambda: messages.RESULT in self._heard):
            return self._failure()
        return self._heard[messages.RESULT]

    def _wait_until(self, is_done: "Callable[[], bool]") -> bool:
        """False if a problem comes first."""
        deadline_ms = self._parts.uptime.now_ms() + PATIENCE_MS
        while not (self._problem or is_done()):
            if self._parts.tick(self._link, _EXCHANGE_TICK_MS) > deadline_ms:
                self._note(problems.LINK_LOST)
            self._listen()
        return not self._problem

    def _listen(self) -> None:
        link, file = self._link, self._log.file
        if link.breaks != self._breaks:
            self._note(problems.LINK_LOST)
        if file.has_failed or file.writer.dropped_blocks:
            self._note(problems.STORAGE)
        if self._parts.button.take() == HOLD:
            self._stop(problems.CANCELLED)
        self._serve_console()
        while link.inbox:
            kind, payload = link.inbox.pop(0)
            if kind == TILT:
                span = messages.unpack_chunk(self._id, payload, self._leg)
                if span and span[0] == self._tilt_until:
                    self._tilt_until = span[1]
                continue
            message = json.loads(payload)
            if message.pop("trial") == self._id:
                name = message.pop("type")
                self._heard[name] = message
                self._is_stopped |= name == messages.STOP
                if message.get("problem") and not self._problem:
                    self._problem = message["problem"], message["node"]

    def _serve_console(self) -> None:
        """Every request gets the trial's progress, short enough not to wait for the USB buffer."""
        request = self._parts.console.take()
        if not request:
            return
        if request.get("ask") == console.CANCEL and request.get("trial") == self._id:
            self._stop(problems.CANCELLED)
        fields = self.live.counts()
        fields.update(state=self._state, role=self._role, trial=self._id, latest_q10=self.live.latest_q10)
        fields.update(known=self._sway.known, length=self._sway.length)
        self._parts.console.answer(request, fields)

    def _note(self, problem: str) -> None:
        self._problem = self._problem or (problem, self._role)

    def _stop(self, problem: str) -> None:
        """End the trial on both nodes."""
        self._note(problem)
        if not self._is_stopped:
            self._is_stopped = True
            self._send(messages.STOP, self._failure())

    def _failure(self) -> "dict[str, Any]":
        assert self._problem
        return {"problem": self._problem[0], "node": self._problem[1]}

    def _send(self, kind: str, fields: "dict[str, Any]") -> None:
        messages.send(self._link, kind, self._id, fields, PATIENCE_MS)
