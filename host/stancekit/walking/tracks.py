"""From a recording's labelled points to a clean body."""

from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array, Mask
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding
from stancekit.model.marker_recording import MarkerRecording
from stancekit.walking.body import Body, dot, length, unit
from stancekit.walking.checks import gap_findings, marker_findings, misplaced_findings
from stancekit.walking.gaps import MIN_STRETCH_S, fill_gaps, smoothed, strays, without_jumps
from stancekit.walking.laboratory import Laboratory, survey
from stancekit.walking.options import GaitOptions
from stancekit.walking.roles import SIDES, Roles

_PARTS = ("asis", "psis", "heel", "toe", "mt2", "mt5", "knee", "ankle")
_OPTIONAL = ("mt2", "mt5", "knee", "ankle")
MAX_COM_OFFSET = 0.3  # from the pelvis, as a share of its height above the heels; about 0.1 is usual
MAX_MT5_MEDIAL_M = 0.01
MAX_COORDINATE = 1e9  # in any unit


@dataclass(frozen=True, eq=False)
class Tracks:
    body: Body
    laboratory: Laboratory
    findings: tuple[Finding, ...]


def clean_tracks(recording: MarkerRecording, roles: Roles, options: GaitOptions, rows: slice) -> Tracks:
    """Put the markers in `rows` upright and in metres, drop stray points, fill short gaps, and filter."""
    parts = [part for part in _PARTS if roles.has_pair(part)]
    singles = ["sacrum"] * ("psis" not in parts) + ["com"] * (options.com == "model")
    names = [f"{side}_{part}" for part in parts for side in SIDES] + singles
    needed = [name for name in names if not name.endswith(_OPTIONAL)]
    tracks = {name: _whole_points(roles.position(recording, name)[rows]) for name in names}
    _require_together(recording, roles, {name: tracks[name] for name in needed})

    def pairs() -> dict[str, Array]:
        return {part: np.stack([tracks[f"{side}_{part}"] for side in SIDES]) for part in parts}

    def back() -> Array:
        return tracks["sacrum"] if "sacrum" in tracks else (tracks["left_psis"] + tracks["right_psis"]) / 2

    laboratory = survey(
        pairs(), back(), source=recording.source, stated_unit=recording.unit, unit=options.unit, up=options.up
    )
    origin = {name: name for name in names}
    for part in laboratory.swapped:
        origin |= {f"left_{part}": f"right_{part}", f"right_{part}": f"left_{part}"}
    tracks = {name: tracks[origin[name]] @ laboratory.transform for name in names}
    stray = _drop_strays(tracks)
    if "com" in tracks:
        stray |= _drop_stray_com(tracks, recording.source, roles.name("com"))
    misplaced = {roles.name(origin[name]): frames for name, frames in _drop_misplaced(tracks).items()}

    filled, rate_hz = {}, recording.rate_hz
    for name in names:
        track, filled[name] = fill_gaps(tracks[name], rate_hz=rate_hz)
        tracks[name] = smoothed(without_jumps(track, rate_hz=rate_hz), rate_hz=rate_hz)
    _require_together(recording, roles, {origin[name]: tracks[name] for name in needed})
    findings = gap_findings(
        {roles.name(origin[name]): filled[name] for name in needed},
        {roles.name(origin[name]): np.isnan(tracks[name][:, 0]) for name in needed},
        rate_hz=rate_hz,
    )
    findings += misplaced_findings(misplaced, rate_hz=rate_hz)
    body = Body(rate_hz, pairs(), back(), tracks.get("com"))
    return Tracks(body, laboratory, (*laboratory.findings, *marker_findings(body, int(stray.sum())), *findings))


def _whole_points(track: Array) -> Array:
    """A point is missing as a whole if any coordinate is, or is too large to be one."""
    whole = np.abs(track) @ np.ones(3) < MAX_COORDINATE
    return track if whole.all() else np.where(whole[:, None], track, np.nan)


def _drop_strays(tracks: dict[str, Array]) -> Mask:
    """Blank both ends of each foot or pelvis link that is stretched, and return the frames in which any was."""
    links = [("left_asis", "right_asis"), *((f"{side}_heel", f"{side}_toe") for side in SIDES)]
    links += [(f"{side}_asis", "sacrum" if "sacrum" in tracks else f"{side}_psis") for side in SIDES]
    stretched = [strays(tracks[first], tracks[second]) for first, second in links]
    for link, frames in zip(links, stretched, strict=True):
        for name in link:
            tracks[name][frames] = np.nan
    return np.asarray(np.any(stretched, axis=0))


def _drop_stray_com(tracks: dict[str, Array], source: str, label: str) -> Mask:
    """A model's CoM may be in another unit, projected on the floor, or that of one segment."""
    front = (tracks["left_asis"] + tracks["right_asis"]) / 2
    offset_m = length(tracks["com"] - front)
    far = offset_m > MAX_COM_OFFSET * np.nanmedian(length(front - tracks["left_heel"]))
    if 2 * far.sum() > np.isfinite(offset_m).sum():
        raise InputError(
            f"{source}: {label} lies {np.nanmedian(offset_m):.2f} m from the pelvis, so it is not the body's centre "
            "of mass in the markers' unit. Name another with --marker com=LABEL, or use --com pelvis."
        )
    tracks["com"][far] = np.nan
    return np.asarray(far)


def _drop_misplaced(tracks: dict[str, Array]) -> dict[str, Mask]:
    """Blank the optional markers where they leave their place, which costs no cycle, and return those frames."""
    misplaced = {}
    for name in (name for name in tracks if name.endswith(_OPTIONAL)):
        side, part = name.split("_")
        heel, toe = tracks[f"{side}_heel"], tracks[f"{side}_toe"]
        wrong = strays(tracks[name], toe if part == "ankle" else heel)
        if part == "mt5":  # labelled on the first metatarsal, it is as far from the heel as ever
            along = unit(toe - heel)
            outward = (tracks["left_asis"] - tracks["right_asis"]) * (1 if side == "left" else -1)
            outward = unit(outward - dot(outward, along)[:, None] * along)
            wrong |= dot(tracks[name] - heel, outward) < -MAX_MT5_MEDIAL_M
        tracks[name][wrong] = np.nan
        misplaced[name] = wrong
    return misplaced


def _require_together(recording: MarkerRecording, roles: Roles, tracks: dict[str, Array]) -> None:
    seen = {name: np.isfinite(track[:, 0]) for name, track in tracks.items()}
    if np.all(list(seen.values()), axis=0).sum() >= MIN_STRETCH_S * recording.rate_hz:
        return
    worst = sorted((mask.mean(), roles.name(name)) for name, mask in seen.items() if not mask.all())
    shares = ", ".join(f"{name} in {100 * (1 - share):.0f} %" for share, name in worst)
    raise InputError(
        f"{recording.source}: the pelvis and foot markers are not seen together for even {MIN_STRETCH_S:g} s. "
        f"Missing frames: {shares}."
    )
