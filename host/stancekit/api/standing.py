"""`stancekit analyze` as a Python function."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from stancekit.clocks.align import align
from stancekit.files.sensors.assemble import Hints
from stancekit.files.sensors.read import read_trial
from stancekit.model.directions import Direction
from stancekit.model.errors import InputError
from stancekit.model.findings import worst_first
from stancekit.model.plate_recording import PlateRecording
from stancekit.model.sensor_recording import Recording
from stancekit.standing.analysis import StandingResult, analyze_recordings
from stancekit.standing.body.proportions import Proportions
from stancekit.standing.options import Options


def analyze(
    sacrum: Recording | str | PathLike[str],
    tibia: Recording | str | PathLike[str] | None = None,
    *,
    height_m: float | None = None,
    mass_kg: float | None = None,
    sacrum_forward: Direction | None = None,
    tibia_forward: Direction | None = None,
    lean_s: tuple[float, float] | None = None,
    bow_s: tuple[float, float] | None = None,
    steps_s: tuple[float, float] | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    acc_sign: str | None = None,
    columns: str | None = None,
    sacrum_height_m: float | None = None,
    tibia_height_m: float | None = None,
    proportions: Proportions | str | None = None,
    sacrum_sensor: str | None = None,
    tibia_sensor: str | None = None,
    sacrum_gyro: str | PathLike[str] | None = None,
    tibia_gyro: str | PathLike[str] | None = None,
    sync: str = "auto",
    plate: PlateRecording | str | PathLike[str] | None = None,
    plate_window_s: tuple[float, float] | None = None,
    plate_forward: str | None = None,
    plate_left: str | None = None,
) -> StandingResult:
    """Assess one standing trial from files or recordings.

    Two sensors each need a forward axis (such as `"+x"`, or three numbers), unless `steps_s`, `bow_s` or `lean_s`
    gives the span of such a movement. Times are seconds from the first sample, and sensor heights are from the floor.
    With neither `start_s` nor `end_s`, any handling of the sensors at the two ends is left out.
    `rate_hz`, the units, `acc_sign` and `columns` go to `read_recording`, as do each site's `sensor` and `gyro`.
    Without `tibia`, a sensor so labelled in the sacrum's file is used, unless `tibia_sensor` is `"none"`.

    `sync` aligns separate clocks: `"auto"`, `"tap"`, `"timestamps"` or `"start"`. `plate` is a force plate
    recording of the same trial to compare with; its start is sought within `plate_window_s` (-10 to +1) of
    the sensors'. Raises `InputError` for unusable input; doubts about a usable trial come back in `findings`.
    """
    options = Options(
        height_m=height_m,
        mass_kg=mass_kg,
        sacrum_forward=sacrum_forward,
        tibia_forward=tibia_forward,
        lean_s=lean_s,
        bow_s=bow_s,
        steps_s=steps_s,
        start_s=start_s,
        end_s=end_s,
        sacrum_height_m=sacrum_height_m,
        tibia_height_m=tibia_height_m,
        proportions=Proportions.from_text(proportions) if isinstance(proportions, str) else proportions,
    )
    if plate is None and (plate_window_s, plate_forward, plate_left) != (None, None, None):
        raise InputError("--plate-window, --plate-forward and --plate-left need a plate's file: give --plate.")
    recordings = read_trial(
        {"sacrum": sacrum, "tibia": tibia},
        {"sacrum": sacrum_sensor, "tibia": tibia_sensor},
        {"sacrum": sacrum_gyro, "tibia": tibia_gyro},
        Hints(rate_hz, acc_unit, gyro_unit, acc_sign, columns),
    )
    if plate is not None and not isinstance(plate, PlateRecording):
        from stancekit.files.plates import read_plate  # most trials have no plate, and start sooner without it

        plate = read_plate(plate)
    aligned = align(recordings, sync, start_s=start_s, end_s=end_s)
    options = replace(options, start_s=aligned.start_s, end_s=aligned.end_s)
    result = analyze_recordings(aligned.recordings, options, trim=start_s is None and end_s is None)
    if result.settings["sensors_exchanged"]:
        recordings = {"sacrum": recordings["tibia"], "tibia": recordings["sacrum"]}
    result = replace(
        result,
        settings={**result.settings, **_file_settings(recordings), **aligned.settings},
        findings=worst_first([*aligned.findings, *result.findings]),
        clock_name=aligned.recordings["sacrum"].clock.name,
        origin_s=float(min(each.time_s[0] for each in aligned.recordings.values())),
    )
    if plate is None:
        return result
    from stancekit.plate.comparison import compare_with_plate

    axes = plate.axes_with(plate_forward, plate_left)
    return compare_with_plate(result, plate, axes=axes, window_s=plate_window_s)


def _file_settings(recordings: Mapping[str, Recording]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for site, recording in recordings.items():
        if origin := recording.origin:
            settings |= {
                f"{site}_format": origin.file_format,
                f"{site}_sensor": origin.label or None,
                f"{site}_files": None if origin.paths == (recording.source,) else list(origin.paths),
            }
    return settings
