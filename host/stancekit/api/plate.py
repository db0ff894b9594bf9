"""`stancekit plate` as a Python function."""

from os import PathLike

from stancekit.files.plates import read_plate
from stancekit.model.errors import InputError
from stancekit.model.plate_recording import PlateRecording
from stancekit.plate.analysis import PlateResult, analyze_plate_recording


def analyze_plate(
    plate: PlateRecording | str | PathLike[str],
    *,
    lowpass_hz: float | None = 5.0,
    forward: str | None = None,
    left: str | None = None,
    start_s: float | None = None,
    end_s: float | None = None,
    rate_hz: float | None = None,
    cop_unit: str | None = None,
    plate_number: int | None = None,
    surface_z_m: float | None = None,
    columns: str | None = None,
) -> PlateResult:
    """The centre-of-pressure measures of one standing trial on a force plate.

    `lowpass_hz=None` applies no filter. `forward` and `left` are the plate's axes, such as `"+y"`, that point
    those ways for the person. Times are seconds from the first sample. The last five go to `read_plate`.
    Raises `InputError` for unusable input; doubts about a usable trial come back in `findings`.
    """
    if not isinstance(plate, PlateRecording):
        plate = read_plate(
            plate,
            rate_hz=rate_hz,
            cop_unit=cop_unit,
            plate_number=plate_number,
            surface_z_m=surface_z_m,
            columns=columns,
        )
    elif {rate_hz, cop_unit, plate_number, surface_z_m, columns} != {None}:
        raise InputError(f"{plate.source}: it is already read. Give the options for its file to read_plate.")
    axes = plate.axes_with(forward, left)
    return analyze_plate_recording(plate, lowpass_hz=lowpass_hz, axes=axes, start_s=start_s, end_s=end_s)
