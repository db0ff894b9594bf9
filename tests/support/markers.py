"""Walks changed in known ways, and written in each laboratory's layout."""

from dataclasses import replace

import ezc3d
import numpy as np
import pytest


def moved(recording, change):
    """The recording with `change` applied to every marker's (frames, 3) track."""
    return replace(recording, points={label: change(track.copy()) for label, track in recording.points.items()})


def relabelled(recording, rename):
    """`rename` gives each label's new one, or None to drop the marker."""
    return replace(recording, points={new: track for old, track in recording.points.items() if (new := rename(old))})


def hidden(recording, label, first, last):
    track = recording.points[label].copy()
    track[first:last] = np.nan
    return replace(recording, points={**recording.points, label: track})


def other_side(label):
    return {"L": "R", "R": "L"}[label[0]] + label[1:]


def codes(result):
    return {finding.code for finding in result.findings} - {"simulated"}


def message(result, code):
    return next(finding.message for finding in result.findings if finding.code == code)


def assert_same_measures(result, expected, rel=1e-6):
    assert expected.measures["cycles"]
    found, wanted = ({k: v for k, v in each.measures.items() if v is not None} for each in (result, expected))
    assert found == pytest.approx(wanted, rel=rel, abs=rel)


def _rows(columns, delimiter, digits):
    return [
        delimiter.join("" if np.isnan(value) else f"{value:.{digits}f}" for value in row)
        for row in np.column_stack(columns)
    ]


def write_c3d(path, recording, *, first_frame=0):
    file = ezc3d.c3d()
    file["parameters"]["POINT"]["RATE"]["value"] = [recording.rate_hz]
    file["parameters"]["POINT"]["UNITS"]["value"] = ["mm"]
    file["parameters"]["POINT"]["LABELS"]["value"] = list(recording.points)
    tracks = 1000 * np.array(list(recording.points.values())).transpose(2, 0, 1)
    file["data"]["points"] = np.concatenate([tracks, np.ones_like(tracks[:1])])
    file["header"]["points"]["first_frame"] = first_frame
    for event in recording.events:
        context, label = event.label.split(" ", 1)
        minutes, seconds = divmod(event.time_s + first_frame / recording.rate_hz, 60)
        file.add_event([minutes, seconds], context, label, subject=event.subject)
    file.write(str(path))
    return path


def write_trc(path, recording):
    labels, rate = list(recording.points), recording.rate_hz
    rows = _rows([1000 * track for track in recording.points.values()], "\t", 4)
    lines = [
        "PathFileType\t4\t(X/Y/Z)\twalk.trc",
        "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\tOrigDataStartFrame\tOrigNumFrames",
        f"{rate:.2f}\t{rate:.2f}\t{len(rows)}\t{len(labels)}\tmm\t{rate:.2f}\t1\t{len(rows)}",
        "Frame#\tTime\t" + "".join(f"{label}\t\t\t" for label in labels),
        "\t\t" + "\t".join(f"{axis}{number + 1}" for number in range(len(labels)) for axis in "XYZ"),
        "",
        *(f"{frame + 1}\t{frame / rate:.3f}\t{row}" for frame, row in enumerate(rows)),
    ]
    path.write_text("\n".join(lines) + "\n")
    return path


def write_vicon(path, recording, *, first_frame=101, outputs=None):
    """`outputs` maps a model output's name to its unit and its (frames, 3) values."""

    def section(title, columns):
        rows = _rows([values for _, values in columns.values()], ",", 4)
        return [
            title,
            f"{recording.rate_hz:g}",
            ",," + "".join(f"Ann:{label},,," for label in columns),
            "Frame,Sub Frame" + ",X,Y,Z" * len(columns),
            "," + "".join(f",{unit}" * 3 for unit, _ in columns.values()),
            *(f"{first_frame + frame},0,{row}" for frame, row in enumerate(rows)),
            "",
        ]

    start_s = (first_frame - 1) / recording.rate_hz
    lines = ["Events", f"{recording.rate_hz:g}", "Subject,Context,Name,Time (s),Description"]
    lines += [f"Ann,{each.label.replace(' ', ',', 1)},{start_s + each.time_s:.6f}," for each in recording.events]
    lines += ["", "Devices", "1000", ",,Plate - Force", "Frame,Sub Frame,Fx,Fy,Fz", ",,N,N,N", "101,0,1,2,3", ""]
    lines += section("Model Outputs", outputs) if outputs else []
    lines += section("Trajectories", {label: ("mm", 1000 * track) for label, track in recording.points.items()})
    path.write_text("\n".join(lines) + "\n")
    return path


def write_qualisys(path, recording, *, header=True, names=True, times=True, null="0.000", first_frame=1):
    """The keywords are Track Manager's export options. `null` is its text for an unseen marker."""
    labels, rate = list(recording.points), recording.rate_hz
    rows = _rows([1000 * track for track in recording.points.values()], "\t", 4)
    lines = []
    if header:
        lines += [f"NO_OF_FRAMES\t{len(rows)}", "NO_OF_CAMERAS\t8", f"NO_OF_MARKERS\t{len(labels)}"]
        lines += [f"FREQUENCY\t{rate:g}", "NO_OF_ANALOG\t0", "ANALOG_FREQUENCY\t0", "DESCRIPTION\t--"]
        lines += ["TIME_STAMP\t2024-04-15, 10:39:38.777\t406646.66137317", "DATA_INCLUDED\t3D"]
        for event in recording.events:
            time_s = event.time_s + (first_frame - 1) / rate
            lines.append(f"EVENT\t{event.label}\t{round(time_s * rate) + 1}\t{time_s:.6f}")
        lines += ["\t".join(["MARKER_NAMES", *labels]), "TRAJECTORY_TYPES" + "\tMeasured" * len(labels)]
    if names:
        lines.append("Frame\tTime\t" * times + "".join(f"{label} {axis}\t" for label in labels for axis in "XYZ"))
    for frame, row in enumerate(rows, first_frame):
        lead = f"{frame}\t{(frame - 1) / rate:.5f}\t" * times
        lines.append(lead + "\t".join(cell or null for cell in row.split("\t")))
    path.write_text("\n".join(lines) + "\n")
    return path


def write_dflow(path, recording, *, more=None):
    """x is right, y up and z back. Stamps jitter, and an unseen marker keeps its last position."""
    tracks = []
    for track in recording.points.values():
        last_seen = np.maximum.accumulate(np.where(np.isnan(track[:, 0]), 0, np.arange(len(track))))
        tracks.append(track[last_seen][:, [1, 2, 0]] * [-1, 1, -1])
    more = more or {}
    stamps = 812.5 + np.arange(recording.frames) / recording.rate_hz
    stamps += np.random.default_rng(0).uniform(-0.002, 0.002, recording.frames)
    names = ["TimeStamp", "FrameNumber", *(f"{label}.Pos{axis}" for label in recording.points for axis in "XYZ"), *more]
    rows = _rows([*tracks, *more.values()], "\t", 6)
    lines = [f"{stamp:.6f}\t{5000 + frame}\t{row}" for frame, (stamp, row) in enumerate(zip(stamps, rows, strict=True))]
    path.write_text("\n".join(["\t".join(names), *lines]) + "\n")
    return path
