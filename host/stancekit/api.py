"""The commands' jobs as Python functions: files in, typed results out."""

from os import PathLike
from pathlib import Path

from stancekit.files.imu import read_recording
from stancekit.files.output import replace_files
from stancekit.files.results import result_files
from stancekit.recording import Recording
from stancekit.standing.analysis import StandingResult, analyze_recordings
from stancekit.standing.body import Proportions
from stancekit.standing.frame import Direction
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
    start_s: float | None = None,
    end_s: float | None = None,
    rate_hz: float | None = None,
    acc_unit: str | None = None,
    gyro_unit: str | None = None,
    sacrum_height_m: float | None = None,
    tibia_height_m: float | None = None,
    proportions: Proportions | None = None,
) -> StandingResult:
    """Assess one standing trial from files or recordings that share a clock.

    Each sensor needs a forward axis (such as `"+x"`, or three numbers), unless `lean_s` gives the span of a
    calibration lean. Times are seconds from the first sample, and sensor heights are from the floor.
    `rate_hz`, `acc_unit` and `gyro_unit` go to `read_recording`. Raises `InputError` for unusable input;
    doubts about a usable trial come back in `findings`.
    """
    options = Options(
        height_m=height_m,
        mass_kg=mass_kg,
        sacrum_forward=sacrum_forward,
        tibia_forward=tibia_forward,
        lean_s=lean_s,
        start_s=start_s,
        end_s=end_s,
        sacrum_height_m=sacrum_height_m,
        tibia_height_m=tibia_height_m,
        proportions=proportions,
    )
    recordings = {
        site: given
        if isinstance(given, Recording)
        else read_recording(given, rate_hz=rate_hz, acc_unit=acc_unit, gyro_unit=gyro_unit)
        for site, given in (("sacrum", sacrum), ("tibia", tibia))
        if given is not None
    }
    return analyze_recordings(recordings, options)


def save(result: StandingResult, folder: str | PathLike[str]) -> Path:
    """Write report.html, result.json and signals.csv, all or none, and return the report's path.

    Other files in the folder are left alone, and the trial's own recordings are never overwritten.
    """
    from stancekit.report.standing import standing_report  # Matplotlib is slow to import

    inputs = [Path(result.settings[site]) for site in ("sacrum", "tibia") if site in result.settings]
    replace_files(Path(folder), result_files(result, standing_report(result)), protect=inputs)
    return Path(folder) / "report.html"
