"""Running a trial from the computer. The sacrum node does the work, and carries on if the cable is pulled."""

import json
import secrets
import time
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from stancekit.model.errors import InputError
from stancekit.nodes.errors import NodeError
from stancekit.nodes.node import IDLE, LONGEST_TRIAL_WAIT_S, POLL_S, Node
from stancekit.nodes.pairing import wait_for_link
from stancekit_core.strategy import window_label
from stancekit_core.sway import LONGEST_TRIAL_S, SHORTEST_TRIAL_S
from stancekit_core.track import TRACK_RATE_HZ
from stancekit_node import console
from stancekit_node.settings import SACRUM

MAX_SUBJECT_BYTES, MAX_CONDITION_BYTES = 64, 48  # both must fit in radio frames


@dataclass(frozen=True)
class Plan:
    """`step` is how many times the LED blinks in the countdown. Without `duration_s` the node uses its own."""

    subject: str | None = None
    condition: str | None = None
    duration_s: float | None = None
    step: int = 1

    def __post_init__(self) -> None:
        for name, most_bytes in (("subject", MAX_SUBJECT_BYTES), ("condition", MAX_CONDITION_BYTES)):
            if (text := getattr(self, name)) is None:
                continue
            text = unicodedata.normalize("NFC", text.strip())
            if not text or any(unicodedata.category(each) in ("Cc", "Cs") for each in text):
                raise InputError(f"--{name} is {text!r}. Give a name, without control characters.")
            if len(json.dumps(text, ensure_ascii=False).encode()) - 2 > most_bytes:
                raise InputError(f"--{name} is too long. A node stores {most_bytes} bytes of it, as UTF-8.")
            object.__setattr__(self, name, text)
        if self.duration_s is not None and not SHORTEST_TRIAL_S <= self.duration_s <= LONGEST_TRIAL_S:
            raise InputError(f"--duration is {self.duration_s:g}. Give {SHORTEST_TRIAL_S} to {LONGEST_TRIAL_S} s.")


@dataclass(frozen=True)
class Live:
    """A running trial. `strategy` is that of the last 2 s, and `strategy_index` the causal one so far."""

    state: str
    elapsed_s: float
    duration_s: float
    strategy: str | None
    strategy_index: float | None


def sacrum_node(nodes: Sequence[Node]) -> Node:
    found = [node for node in nodes if node.ask().get("role") == SACRUM]
    if len(found) > 1:
        raise NodeError("More than one sacrum node is plugged in. Choose with --port.")
    if not found:
        raise NodeError("No sacrum node is plugged in. Plug it in, or run `stancekit node pair` to give the roles.")
    return found[0]


def record(sacrum: Node, plan: Plan, show: Callable[[Live], object] = lambda live: None) -> dict[str, Any]:
    """The node's verdict, with the `trial` that it belongs to. Ctrl-C cancels the trial."""
    sacrum.wait_until_free()
    wait_for_link(sacrum)  # without one the node refuses, and says why
    trial = secrets.token_hex(8)  # chosen here, so that a repeated request starts no second trial
    request = {"ask": console.RECORD, "trial": trial, "subject": plan.subject, "condition": plan.condition}
    started = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    try:
        sacrum.ask({**request, "trial_s": plan.duration_s, "step": plan.step, "started": started})
        return _follow(sacrum, trial, show)
    except KeyboardInterrupt:
        with suppress(NodeError):
            sacrum.probe({"ask": console.CANCEL, "trial": trial}, attempts=1)
        raise
    except NodeError as error:
        raise NodeError(f"{error} Whatever the nodes recorded is kept: `stancekit node download` gets it.") from None


def strategy_index(counts: Mapping[str, Any]) -> float | None:
    """In-phase minus counter-phase windows, as a share of all the windows that a node counted: -1 to +1."""
    windows = counts.get("windows")
    return (counts["in_phase"] - counts["counter_phase"]) / windows if windows else None


def _follow(sacrum: Node, trial: str, show: Callable[[Live], object]) -> dict[str, Any]:
    deadline_s = time.monotonic() + LONGEST_TRIAL_WAIT_S
    while time.monotonic() < deadline_s:
        status = sacrum.ask()
        if status["state"] == IDLE:
            if (verdict := status["last"]) and verdict["trial"] == trial:
                return dict(verdict)
            raise NodeError(f"{sacrum.port}: the node was reset, or a button started another trial.")
        if status.get("trial") == trial:
            elapsed_s, duration_s = status["known"] / TRACK_RATE_HZ, status["length"] / TRACK_RATE_HZ
            label = window_label(status["latest_q10"])
            show(Live(status["state"], elapsed_s, duration_s, label, strategy_index(status)))
        time.sleep(POLL_S)
    raise NodeError(f"{sacrum.port}: the trial has not ended after {LONGEST_TRIAL_WAIT_S:g} s.")
