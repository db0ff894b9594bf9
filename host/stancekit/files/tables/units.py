"""Spellings of units, and their sizes in SI."""

import math
import re
import unicodedata
from functools import lru_cache

from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import GRAVITY_M_S2

_DEGREE = math.radians(1)
_POUND_N = 0.45359237 * GRAVITY_M_S2
_SPELLINGS = {
    "time": {
        1.0: "s sec secs second seconds",
        1e-3: "ms msec millis millisecond milliseconds",
        1e-6: "us μs usec micros microsecond microseconds",
        1e-9: "ns nsec nanos nanosecond nanoseconds",
    },
    "acc": {
        1.0: "ms2 ms-2 mss msec2 mps2 mpers2",
        GRAVITY_M_S2: "g gs g-force gforce",
        GRAVITY_M_S2 / 1000: "mg millig milli-g",
        1e-2: "cms2 cms-2",
        1e-3: "mms2 mms-2",
    },
    "gyr": {
        1.0: "rads rads-1 radsec radps radianss radpers radpersec radianspersecond",
        _DEGREE: "degs degs-1 degsec degreess degreessec degreespersecond degps degpers degpersec dps °s °s-1 °sec os",
        _DEGREE / 1000: "mdps mdeg mdegs mdegsec m°s",
    },
    "length": {1.0: "m meter meters metre metres", 1e-2: "cm", 1e-3: "mm", 0.0254: "in inch inches"},
    "force": {1.0: "n newton newtons", 1e3: "kn", GRAVITY_M_S2: "kg kgf", _POUND_N: "lb lbs lbf"},
    "moment": {
        1.0: "nm n-m",
        1e-2: "ncm n-cm",
        1e-3: "nmm n-mm",
        0.0254 * _POUND_N: "lbin lb-in inlb in-lb lbfin",
        0.3048 * _POUND_N: "lbft lb-ft ftlb ft-lb lbfft ftlbf",
        1e3: "knm kn-m",
        GRAVITY_M_S2 / 100: "kgcm kg-cm kgfcm",
    },
}
_NAMES = {
    "acc": {1.0: "m/s2", GRAVITY_M_S2: "g", GRAVITY_M_S2 / 1000: "mg", 1e-2: "cm/s2", 1e-3: "mm/s2"},
    "gyr": {1.0: "rad/s", _DEGREE: "deg/s", _DEGREE / 1000: "mdps"},
}
USUAL_UNITS = {
    "time": "s, ms, us or ns",
    "acc": "m/s2, g or mg",
    "gyr": "rad/s or deg/s",
    "length": "m, cm, mm or in",
    "force": "N, kN, kg or lbf",
    "moment": "Nm, Nmm or lb-in",
}


@lru_cache(maxsize=1024)
def to_si(quantity: str, unit: str) -> float | None:
    """The factor that turns a value of a quantity in `USUAL_UNITS` into SI, or None for an unknown unit."""
    text = unicodedata.normalize("NFKC", unit).lower().replace("−", "-")
    text = re.sub(r"[\s/^_*·.()\[\]]", "", text)
    return next((factor for factor, words in _SPELLINGS[quantity].items() if text in words.split()), None)


def is_unit(text: str) -> bool:
    return any(to_si(quantity, text) for quantity in _SPELLINGS)


def require_unit(quantity: str, unit: str, place: str) -> float:
    """`to_si`, with an error that names the place or option where the unit stands."""
    if (factor := to_si(quantity, unit)) is None:
        raise InputError(f"{place}: the unit {unit!r} is not known. Use {USUAL_UNITS[quantity]}.")
    return factor


def unit_name(quantity: str, factor: float) -> str:
    """The usual spelling of an `acc` or `gyr` unit."""
    return _NAMES[quantity][factor]
