"""Spellings of units, and their sizes in SI."""

import math
import re
import unicodedata

from stancekit.recording import GRAVITY_M_S2

_DEGREE = math.radians(1)
_SPELLINGS = {
    "time": {
        1.0: "s sec secs second seconds",
        1e-3: "ms msec millis milliseconds",
        1e-6: "us μs usec micros microseconds",
        1e-9: "ns nsec nanos nanoseconds",
    },
    "acc": {1.0: "ms2 ms-2 mss msec2 mps2", GRAVITY_M_S2: "g", GRAVITY_M_S2 / 1000: "mg"},
    "gyr": {
        1.0: "rads rads-1 radsec radps",
        _DEGREE: "degs degs-1 degsec degreess degreessec dps °s °s-1 °sec os",
        _DEGREE / 1000: "mdps",
    },
}
USUAL_UNITS = {"time": "s, ms, us or ns", "acc": "m/s2, g or mg", "gyr": "rad/s or deg/s"}


def to_si(quantity: str, unit: str) -> float | None:
    """The factor that turns a `time`, `acc` or `gyr` value into SI, or None for an unknown unit."""
    text = unicodedata.normalize("NFKC", unit).lower().replace("−", "-")
    text = re.sub(r"[\s/^_*·.()\[\]]", "", text)
    return next((factor for factor, words in _SPELLINGS[quantity].items() if text in words.split()), None)
