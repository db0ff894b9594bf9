"""The simulated people who wear served nodes: each name is a person, who stands as the trial's condition asks."""

import zlib
from collections import Counter
from collections.abc import Mapping

from stancekit.files.manifests.conditions import FOAM, SOT, recognise_conditions
from stancekit.sim.lifelike import simulate_person
from stancekit.sim.nodes.imu import Motion
from stancekit.sim.nodes.playback import prepare_playback
from stancekit.sim.person import CONDITIONS, Person
from stancekit_core.sway import LONGEST_TRIAL_S
from stancekit_node.settings import SACRUM, TIBIA

# A moving floor is played as foam, and a moving surround as closed eyes.
_PLAYED_AS = dict(zip((*FOAM, *SOT), (0, 1, 2, 3, 0, 1, 1, 2, 3, 3), strict=True))


class Wearers:
    """A new visit begins when someone else has stood in between, or when the protocol starts again."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._visits: Counter[str] = Counter()
        self._trials = 0
        self._last: tuple[str, int] | None = None

    def next_trial(self, subject: str, condition: str) -> Mapping[str, Motion]:
        conditions = recognise_conditions([condition] if condition else [])
        played = _PLAYED_AS.get(next(iter(conditions.codes.values()), ""), 0)
        if self._last is None or subject != self._last[0] or played == 0 < self._last[1]:
            self._visits[subject] += 1
        self._last, self._trials = (subject, played), self._trials + 1
        stance = simulate_person(
            Person(zlib.crc32(f"{self._seed} {subject}".encode())),
            condition=CONDITIONS[played],
            visit=self._visits[subject],
            trial=self._trials,
            duration_s=LONGEST_TRIAL_S,
            rate_hz=64,
        )
        return prepare_playback({SACRUM: stance.sacrum, TIBIA: stance.tibia}).motions
