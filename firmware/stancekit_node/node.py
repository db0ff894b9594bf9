"""The node between trials: it waits for the button or its peer, shows the last result, and goes to sleep."""

import json
import sys
from binascii import hexlify

from stancekit_core import problems
from stancekit_core.frames import Channel
from stancekit_core.sway import LONGEST_TRIAL_S, SHORTEST_TRIAL_S, trial_samples
from stancekit_core.viper import TYPE_CHECKING, const
from stancekit_node import VERSION, battery, console, indicator, messages
from stancekit_node.button import HOLD, PRESS
from stancekit_node.link import MESSAGE, SILENCE_MS, Link
from stancekit_node.pairing import load_pairing
from stancekit_node.settings import PROTOCOLS, SACRUM
from stancekit_node.trial import Trial

if TYPE_CHECKING:
    from typing import Any

    from stancekit_node.parts import Parts
    from stancekit_node.settings import Settings

_RESULT_MS = const(60_000)
_NOTICE_MS = const(15_000)
_BATTERY_MS = const(10_000)
_VERDICT_KEYS = const(("problem", "node", "label", "windows", "in_phase", "counter_phase"))
_LEAST_COUNTDOWN_US = const(1_500_000)  # for the IMU to settle and its clock to be fitted


def report(event: str, fields: "dict[str, Any]") -> None:
    """One JSON line on the USB console. Never during a trial: a port that nobody reads blocks each write."""
    print(json.dumps({event: fields}))


def _unload_occasional_code() -> None:
    """What pairing and a computer's questions imported, so that a trial has its heap."""
    for name in ("stancekit_node.status", "stancekit_node.handshake", "stancekit_core.x25519"):
        if sys.modules.pop(name, None):
            package, module = name.split(".")
            delattr(sys.modules[package], module)


class Node:
    def __init__(self, parts: "Parts", settings: "Settings") -> None:
        self._parts, self._settings = parts, settings
        self._leads = settings.role == SACRUM
        self._imu_problem = parts.imu.check()
        self._battery_mv = parts.battery_mv()
        self._link = self._connect()
        self._step = 0  # through the protocol's conditions
        self._notice = indicator.OFF
        self._last: dict[str, Any] | None = None  # verdict
        self._label: dict[str, Any] = {}  # what the sacrum node said of the coming trial
        self._requested: str | None = None  # the last trial that a computer asked for
        self._active_ms = self._notice_until_ms = self._battery_due_ms = parts.uptime.now_ms()

    def run(self) -> None:
        parts, settings = self._parts, self._settings
        status = {"firmware": VERSION, "role": settings.role, "problem": self._own_problem()}
        report("boot", dict(status, battery_mv=self._battery_mv, settings_complaints=settings.complaints))
        if settings.complaints:
            self._announce(indicator.invalid(problems.SETTINGS), _NOTICE_MS)
        while True:
            now_ms = parts.tick(self._link)
            if now_ms >= self._battery_due_ms:
                self._battery_due_ms, self._battery_mv = now_ms + _BATTERY_MS, parts.battery_mv()
            if now_ms - self._active_ms > self._idle_limit_ms():
                parts.indicator.show(indicator.OFF)
                parts.indicator.update(now_ms)
                parts.sleep_until_pressed()
            parts.indicator.show(self._notice if now_ms < self._notice_until_ms else self._state_pattern())
            event = parts.button.take()
            if event == HOLD:
                self._pair()
            elif event == PRESS:
                self.request_trial()
            self._serve_console()
            while self._link and self._link.inbox:
                kind, payload = self._link.inbox.pop(0)
                if kind == MESSAGE:
                    self._obey(json.loads(payload))

    def request_trial(self) -> None:
        """What a press does, on either node."""
        self._active_ms = self._parts.uptime.now_ms()
        if self._leads:
            self._take_part(None)
            return
        problem = self._obstacle()
        if problem:
            self._refuse(None, problem)
        elif self._link:
            messages.send(self._link, messages.REQUEST, None, {}, SILENCE_MS)

    def _serve_console(self) -> None:
        parts = self._parts
        request = parts.console.take()
        if not request:
            return
        self._active_ms, asked = parts.uptime.now_ms(), request.get("ask")
        self._answer(request)
        if asked == console.BLINK:
            self._announce(indicator.WORKING, _RESULT_MS)
        elif asked == console.RECORD and self._leads and request.get("trial") != self._requested:
            self._requested = request.get("trial")
            self._take_part(None, request)

    def _answer(self, request: "dict[str, Any]") -> None:
        from stancekit_node.status import describe, describe_link

        parts, link = self._parts, self._link
        if link and request.get("ask") == console.LINK:
            fields = describe_link(parts, link)
        else:
            fields = describe(parts, self._settings, link)
            fields["problem"], fields["battery_mv"], fields["last"] = self._own_problem(), self._battery_mv, self._last
        # Stopping the firmware now would keep the other node from hearing the verdict.
        fields["state"] = console.WORKING if link and link.is_sending else console.IDLE
        parts.console.answer(request, fields)

    def _obey(self, message: "dict[str, Any]") -> None:
        if message["type"] == messages.REQUEST and self._leads:
            self.request_trial()
        elif message["type"] == messages.START and not self._leads:
            label, self._label = self._label, {}
            if label.get("trial") == message["trial"]:
                message.update(label)
            self._take_part(message)
        elif message["type"] == messages.LABEL:
            self._label = message
        elif message["type"] == messages.STOP and not message["trial"]:  # the peer refused a press
            self._show_verdict({"problem": message["problem"], "node": message["node"]}, None)

    def _take_part(self, plan: "dict[str, Any] | None", request: "dict[str, Any] | None" = None) -> None:
        """Follow the sacrum node's plan or, with none, make one and lead, as a computer's `request` says."""
        problem, link = self._obstacle(), self._link
        if problem or not link:
            self._refuse(plan["trial"] if plan else None, problem or problems.NOT_PAIRED, request)
            return
        if plan and link.clock.local_us(plan["start_us"]) - self._parts.uptime.now_us() < _LEAST_COUNTDOWN_US:
            self._refuse(plan["trial"], problems.LINK_LOST)
            return
        agreed, is_announced = plan or self._make_plan(request or {}), bool(plan)
        self._last = None  # frees its heap until the next verdict
        _unload_occasional_code()
        try:
            trial = Trial(self._parts, self._settings, link, agreed)
            if not plan:
                self._announce_plan(link, agreed)
                is_announced = True
            verdict = trial.run()
        except (problems.Problem, MemoryError) as error:
            trial = link.exchanges = None  # type: ignore[assignment]  # frees the heap for the refusal
            problem = problems.MEMORY if isinstance(error, MemoryError) else str(error)
            self._refuse(agreed["trial"] if is_announced else None, problem, request)
            return
        if not (verdict["problem"] or request):  # an invalid condition is repeated
            self._step = (self._step + 1) % len(PROTOCOLS[self._settings.protocol])
        self._show_verdict(verdict, agreed["trial"])

    def _announce_plan(self, link: Link, plan: "dict[str, Any]") -> None:
        """In two messages, since the whole may not fit in a frame."""
        start, patience_ms = dict(plan), 1000 * self._settings.countdown_s
        label = {key: start.pop(key) for key in ("subject", "started")}
        if any(label.values()):
            messages.send(link, messages.LABEL, plan["trial"], label, patience_ms)
        messages.send(link, messages.START, plan["trial"], start, patience_ms)

    def _make_plan(self, request: "dict[str, Any]") -> "dict[str, Any]":
        settings = self._settings
        trial_s = min(max(request.get("trial_s") or settings.trial_s, SHORTEST_TRIAL_S), LONGEST_TRIAL_S)
        return {
            "trial": request.get("trial") or hexlify(self._parts.random_bytes(8)).decode(),
            "start_us": self._parts.uptime.now_us() + 1_000_000 * settings.countdown_s,
            "samples": trial_samples(trial_s),
            "condition": request.get("condition") if request else PROTOCOLS[settings.protocol][self._step],
            "step": request.get("step", 1) if request else self._step + 1,
            "subject": request.get("subject"),
            "started": request.get("started") or self._parts.utc_now(),
        }

    def _own_problem(self) -> "str | None":
        if not (self._settings.role and self._settings.forward):
            return problems.SETTINGS
        if self._imu_problem:
            return self._imu_problem
        if self._battery_mv and self._battery_mv < battery.LOW_MV:
            return problems.BATTERY
        return None if self._link else problems.NOT_PAIRED

    def _obstacle(self) -> "str | None":
        if self._imu_problem:  # it may have been plugged in since, or shaken during its self-test
            self._imu_problem = self._parts.imu.check()
        return self._own_problem() or (None if self._link and self._link.is_up else problems.LINK_LOST)

    def _refuse(self, trial: "str | None", problem: str, request: "dict[str, Any] | None" = None) -> None:
        verdict = {"problem": problem, "node": self._settings.role}
        if self._link:
            messages.send(self._link, messages.STOP, trial, verdict, SILENCE_MS)
        self._show_verdict(verdict, request.get("trial") if request else trial)

    def _show_verdict(self, verdict: "dict[str, Any]", trial: "str | None") -> None:
        self._last = {key: verdict.get(key) for key in _VERDICT_KEYS}
        self._last.update(trial=trial, is_recorded="own" in verdict)
        report("verdict", verdict)
        if verdict["problem"]:
            self._announce(indicator.invalid(verdict["problem"]), _RESULT_MS)
        else:
            self._announce(indicator.result(verdict["label"]), _RESULT_MS)

    def _announce(self, pattern: "indicator.Pattern", duration_ms: int) -> None:
        self._active_ms = self._parts.uptime.now_ms()
        self._notice, self._notice_until_ms = pattern, self._active_ms + duration_ms

    def _state_pattern(self) -> "indicator.Pattern":
        problem = self._own_problem()
        if problem:
            return indicator.invalid(problem)
        return indicator.READY if self._link and self._link.is_up else indicator.SEARCHING

    def _idle_limit_ms(self) -> int:
        is_empty = self._battery_mv and self._battery_mv < battery.EMPTY_MV
        return _NOTICE_MS if is_empty else 1000 * self._settings.sleep_after_s

    def _connect(self) -> "Link | None":
        parts, pairing = self._parts, load_pairing()
        if not (pairing and self._settings.role):
            return None
        parts.radio.connect(self._settings.channel, pairing.peer, pairing.radio_keys)
        channel = Channel(pairing.frame_key, self._leads, parts.random_bytes)
        return Link(parts.radio, parts.uptime, pairing.peer, channel)

    def _pair(self) -> None:
        """A pairing that fails leaves the earlier one in place."""
        from stancekit_node.handshake import pair  # rarely needed, and the heap is small

        problem = None if self._settings.role else problems.SETTINGS
        if not problem:
            self._parts.indicator.show(indicator.PAIRING)
            pairing = pair(self._parts, self._leads, self._settings.channel)
            try:
                if pairing:
                    pairing.save()
                else:
                    problem = problems.NOT_PAIRED
            except OSError:
                problem = problems.STORAGE
            self._link = self._connect()
        report("pairing", {"problem": problem})
        self._announce(indicator.invalid(problem) if problem else indicator.OFF, _NOTICE_MS if problem else 0)
