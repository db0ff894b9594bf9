"""Recordings as plain CSV tables."""

import json
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from stancekit.files.sensors import sidecar
from stancekit.files.sensors.read import recording_csv
from stancekit.files.writing.tables import number_rows
from stancekit.model.plate_recording import PlateAxes, PlateRecording
from stancekit.model.sensor_recording import Recording

_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def safe_names(labels: Iterable[str]) -> list[str]:
    """Labels as distinct names that are safe for a file on any system, and for a spreadsheet's cell."""
    names: dict[str, str] = {}
    for label in labels:
        letters = "".join(each for each in unicodedata.normalize("NFKD", label) if not unicodedata.combining(each))
        stem = "_".join(re.findall("[A-Za-z0-9]+", letters))[:60] or "sensor"
        name, number = f"{stem}_" if _WINDOWS_DEVICES.fullmatch(stem) else stem, 1
        while (key := name.lower().replace("_", "")) in names:  # BIDS labels lose their underscores
            number += 1
            name = f"{stem}_{number}"
        names[key] = name
    return list(names.values())


def recording_files(name: str, recording: Recording) -> dict[str, str]:
    """The plain IMU table, and its sidecar."""
    return {
        f"{name}.csv": recording_csv(recording),
        f"{name}.json": json.dumps({sidecar.KEY: sidecar.describe(recording)}, indent=2) + "\n",
    }


def plate_csv(plate: PlateRecording, axes: PlateAxes) -> str:
    """COP in millimetres, positive forward and to the left, and the vertical force if there is one."""
    names, columns = ["time_s", "cop_ap_mm", "cop_ml_mm"], [plate.time_s, 1000 * plate.cop_m @ plate.body_matrix(axes)]
    if plate.load_n is not None:
        names, columns = [*names, "fz_n"], [*columns, np.abs(plate.load_n)]
    return ",".join(names) + "\n" + number_rows(np.column_stack(columns))
