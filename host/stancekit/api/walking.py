"""`stancekit gait` as a Python function."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike

from stancekit.files.markers import read_markers
from stancekit.files.markers.targets import read_targets
from stancekit.model.directions import Direction
from stancekit.model.marker_recording import MarkerRecording
from stancekit.model.targets import Targets
from stancekit.walking.analysis import GaitResult, analyze_walk
from stancekit.walking.options import GaitOptions
from stancekit.walking.versus import compare_walks


def gait(
    recording: MarkerRecording | str | PathLike[str],
    *,
    versus: MarkerRecording | str | PathLike[str] | None = None,
    targets: Targets | str | PathLike[str] | None = None,
    com: str = "pelvis",
    toe: str | None = None,
    events: str = "auto",
    side: str = "right",
    height_m: float | None = None,
    leg_length_m: float | None = None,
    markers: Mapping[str, str] | None = None,
    subject: str | None = None,
    up: Direction | None = None,
    unit: str | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    target_start_s: float = 0.0,
    target_origin_m: tuple[float, float] = (0.0, 0.0),
) -> GaitResult:
    """Assess balance in one walking trial, from a motion-capture file or recording.

    `versus` is the same person in another condition; it is analysed whole, with the same choices. `markers` maps
    roles to labels, as in `{"left_heel": "LCAL"}`. Times are seconds from the first frame. Raises `InputError` for
    unusable input; a trial without a usable cycle comes back with no measures and the reason in `findings`.
    """
    options = GaitOptions(
        com=com,
        toe=toe,
        events=events,
        side=side,
        height_m=height_m,
        leg_length_m=leg_length_m,
        markers=markers or {},
        subject=subject,
        up=up,
        unit=unit,
        start_s=start_s,
        end_s=end_s,
        target_start_s=target_start_s,
        target_origin_m=target_origin_m,
    )
    if targets is not None and not isinstance(targets, Targets):
        targets = read_targets(targets)
    result = analyze_walk(_recording(recording), options, targets)
    if versus is None:
        return result
    whole = replace(options, start_s=None, end_s=None, side=result.settings["side"] or side)
    return compare_walks(result, analyze_walk(_recording(versus), whole))


def _recording(given: MarkerRecording | str | PathLike[str]) -> MarkerRecording:
    return given if isinstance(given, MarkerRecording) else read_markers(given)
