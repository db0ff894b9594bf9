"""The sign of acceleration. Most sensors read +1 g on the axis that points up, and Apple's Core Motion reads -1 g.

No movement can show which it is, since the opposite sign is also the true reading of a mirrored world.
"""

import re
from dataclasses import replace

import numpy as np

from stancekit.files.sensors.interface import Samples
from stancekit.files.sensors.physics import gravity_unit
from stancekit.files.tables.numbers import Table
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity

SIGNS = ("normal", "inverted")
_CORE_MOTION = re.compile(r"rotationrate|useracc|acceluser|sincereboot|accelerometeracceleration")
_HINTS = re.compile(r"deviceorientation|attitude|gyrorotation|^grav")  # which other devices' files have too
_ALONG_SHARE = 0.7
# The direction that points up in each of iOS's named orientations.
_UP = {"faceup": (0, 0, 1), "facedown": (0, 0, -1), "portrait": (0, 1, 0), "portraitupsidedown": (0, -1, 0)}


def by_site(option: str) -> tuple[str, str]:
    """The sacrum's and the tibia's word in `--acc-sign`."""
    words = [each.strip() for each in option.lower().split(",")]
    if len(words) > 2 or not set(words) <= set(SIGNS):
        raise InputError(f"--acc-sign is {option!r}. Give normal or inverted, or one for each sensor: inverted,normal.")
    return words[0], words[-1]


def with_sign_of(table: Table, samples: Samples) -> Samples:
    """Marks the samples of a table that is in Core Motion's words, and in its units or a named orientation."""
    names = [re.sub(r"[\W_]+", "", name).lower() for name in table.names]
    is_named, is_hinted = (any(map(words.search, names)) for words in (_CORE_MOTION, _HINTS))
    if samples.acc is None or not (is_named or is_hinted):
        return samples
    values = samples.acc.values[np.isfinite(samples.acc.values).all(axis=1)]
    held = {cell.lower() for at, name in enumerate(names) if "orientation" in name for cell in table.sample(at)}
    if len(held) == 1 and (up := _UP.get(held.pop())) and len(values):
        mean = values.mean(axis=0)
        if abs(mean @ up) > _ALONG_SHARE * np.linalg.norm(mean):
            return replace(samples, is_inverted=bool(mean @ up < 0))
    is_in_g, has_radians = gravity_unit(values) == "g", not samples.gyr or samples.gyr.to_si in (None, 1.0)
    if is_named:
        # Whoever converted Core Motion's units may have turned the sign too.
        return replace(samples, is_inverted=True if is_in_g and has_radians else None)
    return replace(samples, is_inverted=None if is_in_g and has_radians else False)


def sign_factor(samples: Samples, option: str | None, name: str, findings: list[Finding]) -> float:
    if option is not None:
        return -1.0 if by_site(option)[0] == "inverted" else 1.0
    if samples.is_inverted:
        observation = (
            f"{name} is from an iPhone or an Apple Watch, whose acceleration has the opposite sign. It was turned."
        )
        advice = "The axes are the device's own. If the app had turned it already, give --acc-sign normal."
        findings.append(Finding(Severity.INFO, "acc_sign_turned", observation, advice))
    elif samples.is_inverted is None:
        observation = f"{name} may be an iPhone's, whose acceleration has the opposite sign. It was not turned."
        advice = "Give --acc-sign inverted if the axis that points up reads -1 g, or else --acc-sign normal."
        findings.append(Finding(Severity.WARNING, "acc_sign_unknown", observation, advice))
    return -1.0 if samples.is_inverted else 1.0
