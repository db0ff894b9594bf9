"""A recording made ready for the measures: its body, events, cycles and course."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.marker_recording import MarkerRecording
from stancekit.walking.angles import JOINTS
from stancekit.walking.body import LEFT, RIGHT, Body
from stancekit.walking.checks import cycle_findings, tilt_findings
from stancekit.walking.cycles import Cycles, find_cycles
from stancekit.walking.events import Events, labelled_events, nearest_offsets, zeni_events
from stancekit.walking.gaps import MIN_STRETCH_S, fill_gaps
from stancekit.walking.laboratory import Laboratory
from stancekit.walking.options import GaitOptions
from stancekit.walking.progression import Progression, progression
from stancekit.walking.roles import SIDES, Roles, find_roles
from stancekit.walking.tracks import clean_tracks

MAX_DURATION_S = 3600.0
MAX_EVENT_OFFSET_S = 0.15
MIN_AGREEING_SHARE = 0.6


@dataclass(frozen=True, kw_only=True, eq=False)
class Trial:
    """Frame 0 of `body` lies `start_s` after the recording's first. `course` is None without a usable cycle."""

    start_s: float
    roles: Roles
    laboratory: Laboratory
    body: Body
    event_source: str
    cycles: Cycles
    left_out: Mapping[str, Cycles]
    course: Progression | None
    file_angles_deg: Array | None
    findings: tuple[Finding, ...]


def prepare_trial(recording: MarkerRecording, options: GaitOptions) -> Trial:
    """Find the markers, clean them, choose the events, and keep the cycles of straight walking."""
    roles = find_roles(
        recording, given=options.markers, subject=options.subject, toe=options.toe, needs_com=options.com == "model"
    )
    rows = _rows(recording, options)
    start_s = rows.start / recording.rate_hz
    tracks = clean_tracks(recording, roles, options, rows)
    body = tracks.body

    others = {event.subject for event in recording.events} - {"", roles.prefix[:-1]} if roles.prefix else set()
    own_events = (event for event in recording.events if event.subject not in others)
    labelled = labelled_events(own_events, rate_hz=recording.rate_hz, start_s=start_s)
    source, events, findings = _choose_events(body, labelled, options.events, recording.source)
    cycles, left_out = find_cycles(body, events)
    course = progression(body, cycles) if len(cycles) else None
    findings += cycle_findings(body, cycles, left_out, start_s=start_s)
    findings += tilt_findings(body, cycles, course, up_given=options.up is not None) if course else []
    return Trial(
        start_s=start_s,
        roles=roles,
        laboratory=tracks.laboratory,
        body=body,
        event_source=source,
        cycles=cycles,
        left_out=left_out,
        course=course,
        # A model that was run on swapped labels gives wrong angles.
        file_angles_deg=None if tracks.laboratory.swapped else _file_angles(recording, roles.prefix, rows),
        findings=(*recording.findings, *roles.findings, *tracks.findings, *findings),
    )


def _rows(recording: MarkerRecording, options: GaitOptions) -> slice:
    rate_hz, frames = recording.rate_hz, recording.frames
    first = round(min((options.start_s or 0) * rate_hz, frames))
    last = frames if options.end_s is None else round(min(options.end_s * rate_hz + 1, frames))
    duration_s = (last - first) / rate_hz
    if duration_s < MIN_STRETCH_S:
        chosen = "" if last - first == frames else f", and --start and --end leave {duration_s:.2f} s of it"
        raise InputError(f"{recording.source}: it lasts {frames / rate_hz:.2f} s{chosen}. That holds no gait cycle.")
    if duration_s > MAX_DURATION_S:
        raise InputError(
            f"{recording.source}: {duration_s:.0f} s is over the limit of {MAX_DURATION_S:.0f} s. "
            "Choose a part with --start and --end."
        )
    return slice(first, last)


def _choose_events(body: Body, labelled: Events, wanted: str, source: str) -> tuple[str, Events, list[Finding]]:
    """The file's events where they fit the markers and give cycles on both sides, else Zeni's."""
    detected = zeni_events(body)
    has_labels = any(len(each) for each in (*labelled.strikes, *labelled.offs))
    if wanted == "file" and not has_labels:
        raise InputError(f"{source}: it labels no heel strike or toe-off. Leave out --events file.")
    if wanted == "file" and not any(map(len, labelled.offs)):
        raise InputError(f"{source}: it labels heel strikes but no toe-off. Leave out --events file.")
    if wanted == "zeni" or not has_labels:
        return "zeni", detected, []
    kinds = {"heel strikes": (labelled.strikes, detected.strikes), "toe-offs": (labelled.offs, detected.offs)}
    if wrong := " and ".join(kind for kind, both in kinds.items() if not _agree(body, *both)):
        observation = f"The file's {wrong} do not fit its markers: their times or their sides are wrong."
        if wanted == "file":
            return "file", labelled, [Finding(Severity.ERROR, "events_mismatch", observation, "Try --events zeni.")]
        advice = "Events were found from the markers instead."
        return "zeni", detected, [Finding(Severity.WARNING, "events_mismatch", observation, advice)]
    from_file, from_markers = (find_cycles(body, events)[0] for events in (labelled, detected))
    if wanted == "auto" and len(set(from_file.side)) < len(set(from_markers.side)):
        observation = "The file's events do not give a whole cycle on each side, so they were found from the markers."
        return "zeni", detected, [Finding(Severity.INFO, "few_events", observation)]
    if len(from_markers) > 2 * len(from_file):
        observation = f"The file's events cover {len(from_file)} of the {len(from_markers)} usable cycles."
        return "file", labelled, [Finding(Severity.INFO, "few_events", observation, "--events zeni uses them all.")]
    return "file", labelled, []


def _agree(body: Body, labelled: tuple[Array, Array], detected: tuple[Array, Array]) -> bool:
    """Judged only where events were detected, since the markers say nothing elsewhere."""
    found, reach = np.concatenate(detected), MAX_EVENT_OFFSET_S * body.rate_hz
    offsets = []
    for side in (LEFT, RIGHT):
        frames = labelled[side]
        frames = frames[(frames > found.min(initial=np.inf) - reach) & (frames < found.max(initial=0) + reach)]
        frames = frames[body.seen[np.clip(frames.astype(np.intp), 0, len(body.seen) - 1)]]
        offsets += nearest_offsets(frames, detected[side]).tolist()
    return not offsets or bool(np.mean(np.abs(offsets) <= reach) >= MIN_AGREEING_SHARE)


def _file_angles(recording: MarkerRecording, prefix: str, rows: slice) -> Array | None:
    angles = np.full((2, rows.stop - rows.start, len(JOINTS)), np.nan)
    for side, side_name in enumerate(SIDES):
        for column, joint in enumerate(JOINTS):
            name = f"{side_name}_{joint}"
            values = recording.angles_deg.get(prefix + name, recording.angles_deg.get(name))
            if values is not None:
                angles[side, :, column] = fill_gaps(np.asarray(values, float)[rows], rate_hz=recording.rate_hz)[0]
    return angles if recording.angles_deg else None
