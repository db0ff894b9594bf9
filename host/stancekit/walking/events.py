"""Heel strikes and toe-offs, from the markers or from the file's labels."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from stancekit.model.arrays import Array
from stancekit.model.marker_recording import LabelledEvent
from stancekit.signals.runs import runs
from stancekit.walking.body import LEFT, RIGHT, Body, dot, unit

HEADING_WINDOW_S = 1.0
MIN_SWING_M = 0.02  # shuffling steps move the heel 3 to 5 cm past the pelvis
MIN_CYCLE_S = 0.4
SAME_EVENT_S = 0.2
_LABEL = re.compile(
    r"(?P<side>left|right|l|r)?"
    r"(?:(?P<strike>footstrike|heelstrike|initialcontact|footcontact|heelcontact|strike|hs|fs|ic|on)"
    r"|(?P<off>footoff|toeoff|to|fo|off))"
    r"(?P<side_after>left|right|l|r)?"
)


@dataclass(frozen=True, eq=False)
class Events:
    """Sorted frame numbers, which need not be whole, for the left foot and the right."""

    strikes: tuple[Array, Array]
    offs: tuple[Array, Array]


def zeni_events(body: Body) -> Events:
    """Zeni 2008: the heel strikes when furthest ahead of the pelvis, and the toe lifts when furthest behind.

    Ahead is where the pelvis faces, averaged over a second, so the walk may change direction.
    """
    window = 2 * round(HEADING_WINDOW_S * body.rate_hz / 2) + 1
    heading = unit(uniform_filter1d(np.nan_to_num(body.facing), window, axis=0, mode="constant"))
    heel, toe = (dot(body.pairs[part][..., :2] - body.pelvis[:, :2], heading) for part in ("heel", "toe"))
    return Events(
        strikes=(_peaks(heel[LEFT], body.rate_hz), _peaks(heel[RIGHT], body.rate_hz)),
        offs=(_peaks(-toe[LEFT], body.rate_hz), _peaks(-toe[RIGHT], body.rate_hz)),
    )


def _peaks(reach_m: Array, rate_hz: float) -> Array:
    from scipy.signal import find_peaks  # slow to import, and a study without walks needs none of it

    found = [np.empty(0)]
    for first, last in runs(np.isfinite(reach_m)):
        peaks = first + find_peaks(reach_m[first:last], prominence=MIN_SWING_M, distance=MIN_CYCLE_S * rate_hz)[0]
        before, top, after = reach_m[peaks - 1], reach_m[peaks], reach_m[peaks + 1]
        found.append(peaks + (after - before) / np.maximum(2 * (2 * top - before - after), 1e-12))  # a parabola's top
    return np.concatenate(found)


def labelled_events(events: Iterable[LabelledEvent], *, rate_hz: float, start_s: float = 0.0) -> Events:
    """The file's gait events. Where one is labelled twice, the force plate's (`LON`, `ROFF`) stands."""
    times: dict[tuple[str, str], list[tuple[bool, float]]] = {}
    for event in events:
        words = dict.fromkeys(re.findall("[a-z]+", event.label.lower()))
        names = ("".join(words), *list(words)[-1:])  # some files put a context before a whole name: "General LHS"
        for match in filter(None, map(_LABEL.fullmatch, names)):
            if (side := match["side"] or match["side_after"]) and np.isfinite(event.time_s):
                from_plate = (match["strike"] or match["off"]) in ("on", "off")
                key = "strike" if match["strike"] else "off", side[0]
                times.setdefault(key, []).append((not from_plate, event.time_s))
                break

    def frames(kind: str, side: str) -> Array:
        kept = np.empty(0)
        for second_choice in (False, True):
            new = np.sort([time_s for rank, time_s in times.get((kind, side), ()) if rank == second_choice])
            new = new[np.diff(new, prepend=-np.inf) > SAME_EVENT_S]
            kept = np.sort(np.r_[kept, new[np.abs(nearest_offsets(new, kept)) > SAME_EVENT_S]])
        return (kept - start_s) * rate_hz

    return Events((frames("strike", "l"), frames("strike", "r")), (frames("off", "l"), frames("off", "r")))


def nearest_offsets(times: Array, others: Array) -> Array:
    """From each of `times` to the nearest of the sorted `others`; infinite if there are none."""
    bounded = np.r_[-np.inf, others, np.inf]
    after = np.searchsorted(bounded, times)
    later, earlier = bounded[after] - times, bounded[after - 1] - times
    return np.asarray(np.where(later < -earlier, later, earlier))
