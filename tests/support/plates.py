"""Made-up force plate files. A writer takes times and the COP, forward and left in metres, and returns the path."""

import re

import ezc3d
import numpy as np

from tests.support.makers import lines, put

WEIGHT_N = 686.4655  # 70 kg


def ellipse(duration_s=20.0, rate_hz=100.0):
    """Half-axes of 8 mm forward and 4 mm sideways, one lap every 2 s, away from the plate's centre."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return time_s, np.column_stack([0.05 + 0.008 * np.cos(np.pi * time_s), -0.02 + 0.004 * np.sin(np.pi * time_s)])


def loads(xy_m, load_n=WEIGHT_N, surface_z_m=0.0):
    """Forces and moments, by the cross product."""
    count = len(xy_m)
    force = np.column_stack(
        [5 * np.sin(np.arange(count) / 7), 3 * np.cos(np.arange(count) / 9), np.ones(count) * load_n]
    )
    return force, np.cross(np.column_stack([xy_m, np.full(count, surface_z_m)]), force)


def named_axes(folder, time_s, cop_m):
    return put(folder / "plate.csv", "time_s,cop_ap_mm,cop_ml_mm\n" + lines(time_s, 1000 * cop_m))


def centimetres(folder, time_s, cop_m, load_n=WEIGHT_N):
    rows = lines(time_s, np.ones(len(time_s)) * load_n, 100 * cop_m * [1, -1], delimiter="\t")
    return put(folder / "plate.txt", "Time[s]\tFz[N]\tCOPx[cm]\tCOPy[cm]\n" + rows)


def moments(folder, time_s, cop_m, surface_z_m=0.0):
    rows = lines(time_s, *loads(cop_m * [1, -1], surface_z_m=surface_z_m))
    return put(folder / "plate.csv", "Time,Fx,Fy,Fz,Mx,My,Mz\n" + rows)


def newton_millimetres(folder, time_s, cop_m):
    force, moment = loads(cop_m * [1, -1], -WEIGHT_N)
    return put(folder / "plate.csv", "Time,Fx,Fy,Fz,Mx,My,Mz\n" + lines(time_s, force, 1000 * moment))


def unstated_millimetres(folder, time_s, cop_m):
    rows = lines(time_s, *loads(cop_m * [1, -1]), 1000 * cop_m * [1, -1], "0")
    return put(folder / "plate.csv", "Time,Fx,Fy,Fz,Mx,My,Mz,Cx,Cy,Cz\n" + rows)


def y_up(folder, time_s, cop_m):
    rows = lines(time_s, "1", f"{WEIGHT_N}", "2", "0.3", cop_m[:, 0], "0", -cop_m[:, 1], delimiter="\t")
    return put(
        folder / "plate.txt", "Time\tGRFNET_X\tGRFNET_Y\tGRFNET_Z\tRCOP_X\tCOPNET_X\tCOPNET_Y\tCOPNET_Z\n" + rows
    )


def bioware(folder, time_s, cop_m):
    head = "BioWare Version 5 Export\nName\t\nabs time (s)\tAx\tAy\n\tm\tm\n"
    return put(folder / "plate.txt", head + lines(time_s, cop_m[:, ::-1], delimiter="\t"))


def c3d(folder, time_s, cop_m):
    """One foot on each of two plates, which lie 0.2 m to either side with x forward and z down."""
    left_share = 0.5 + cop_m[:, 1] / 0.4
    channels = []
    for share in (left_share, 1 - left_share):
        force, moment = loads(np.column_stack([cop_m[:, 0], 0 * share]), -WEIGHT_N * share)
        channels += [*force.T, *(1000 * moment).T]
    file, rate_hz = ezc3d.c3d(), round(1 / (time_s[1] - time_s[0]))
    file["parameters"]["POINT"]["RATE"]["value"] = file["parameters"]["ANALOG"]["RATE"]["value"] = [rate_hz]
    file["parameters"]["POINT"]["LABELS"]["value"] = ["M"]
    file["parameters"]["POINT"]["UNITS"]["value"] = ["mm"]
    file["parameters"]["ANALOG"]["LABELS"]["value"] = [f"C{number}" for number in range(12)]
    file["data"]["points"], file["data"]["analogs"] = np.ones((4, 1, len(time_s))), np.array([channels])
    corners = [[[250, y - 200, 0], [-250, y - 200, 0], [-250, y + 200, 0], [250, y + 200, 0]] for y in (200, -200)]
    file.add_parameter("FORCE_PLATFORM", "CORNERS", np.array(corners, float).T)
    file.add_parameter("FORCE_PLATFORM", "ORIGIN", np.zeros((3, 2)))
    for name, value in {"USED": [2], "TYPE": [2, 2], "CHANNEL": np.arange(1, 13).reshape(2, 6).T}.items():
        file["parameters"]["FORCE_PLATFORM"][name]["value"] = np.array(value)  # add_parameter would make them floats
    file.write(str(path := folder / "plate.c3d"))
    return path


TABLES = [named_axes, centimetres, moments, newton_millimetres, unstated_millimetres, y_up, bioware]


def standing_c3d(path, cop_m, *, heading_deg=0.0, parts=("pelvis", "feet"), fault=None, prefixes=("",)):
    """At 50 Hz, a foot on each of two plates, 0.2 m from its centre. `cop_m` is forward and left of the feet's middle.

    A `fault` is in the plates' parameters: `turned` or `flipped` corners, a reversed `origin`, or a `moved` plate.
    """
    cos, sin = np.cos(np.radians(heading_deg)), np.sin(np.radians(heading_deg))
    to_lab = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    origin_m = np.array([0.15, 0.0, 0.0]) * (fault == "origin")
    channels, corners = [], []
    for side in (1, -1):
        share, centre = 0.5 + side * cop_m[:, 1] / 0.2, np.array([0.12, 0.3 * side, 0])
        on_plate = (np.column_stack([cop_m[:, 0], 0 * share + 0.1 * side]) - centre[:2]) * [1, -1]
        force, moment = loads(on_plate + origin_m[:2], -WEIGHT_N * share)
        channels += [*force.T, *(1000 * moment).T]
        outline = centre + np.array([[0.3, -0.3, 0], [-0.3, -0.3, 0], [-0.3, 0.3, 0], [0.3, 0.3, 0]])
        order = {"turned": [2, 3, 0, 1], "flipped": [3, 2, 1, 0]}.get(fault, [0, 1, 2, 3])
        corners.append(1000 * (outline[order] + [1.0 * (fault == "moved"), 0, 0]) @ to_lab)
    places = {
        "pelvis": {"ASI": (0.09, 0.12, 0.95), "PSI": (-0.09, 0.05, 0.97)},
        "feet": {"HEE": (-0.09, 0.1, 0.04), "TOE": (0.09, 0.1, 0.03)},
    }
    sway_m = np.column_stack([cop_m, 0 * cop_m[:, 0]])
    markers = {
        prefix + letter + name: 1000 * (np.multiply(place, [1, side, 1]) + sway_m * (part == "pelvis")) @ to_lab
        for prefix in prefixes
        for part in parts
        for name, place in places[part].items()
        for letter, side in (("L", 1), ("R", -1))
    }
    file = ezc3d.c3d()
    file["parameters"]["POINT"]["RATE"]["value"] = file["parameters"]["ANALOG"]["RATE"]["value"] = [50]
    file["parameters"]["POINT"]["LABELS"]["value"] = list(markers)
    file["parameters"]["POINT"]["UNITS"]["value"] = ["mm"]
    file["parameters"]["ANALOG"]["LABELS"]["value"] = [f"C{number}" for number in range(12)]
    file["data"]["points"] = np.array(list(markers.values())).transpose(2, 0, 1)
    file["data"]["analogs"] = np.array([channels])
    file.add_parameter("FORCE_PLATFORM", "CORNERS", np.array(corners).T)
    file.add_parameter("FORCE_PLATFORM", "ORIGIN", -1000 * np.column_stack([origin_m] * 2))
    for name, value in {"USED": [2], "TYPE": [2, 2], "CHANNEL": np.arange(1, 13).reshape(2, 6).T}.items():
        file["parameters"]["FORCE_PLATFORM"][name]["value"] = np.array(value)
    file.write(str(path))
    return path


def corner_loads_kg(cop_m, mass_kg=70.0):
    """A Wii board's top left, top right, bottom left and bottom right."""
    top, right = 0.5 + cop_m[:, 0] / 0.238, 0.5 - cop_m[:, 1] / 0.433
    shares = [top * (1 - right), top * right, (1 - top) * (1 - right), (1 - top) * right]
    return np.column_stack([mass_kg * share for share in shares])


def advised(error):
    """The `--columns` that a refusal ends with."""
    return re.fullmatch(r'(?s).*--columns "([^"]+)"', str(error))[1]
