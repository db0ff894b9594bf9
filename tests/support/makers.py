"""Made-up recordings in each maker's layout. A writer takes a folder and a recording, and returns the path."""

import json
import math
import zipfile
from datetime import datetime, timedelta

import h5py
import numpy as np
import openpyxl

from stancekit import Recording

G = 9.80665
UNIX_S = 1_700_000_000


def sines(time_s):
    """Six distinct slow signals, the first three around gravity, that can be known at any time."""
    waves = np.sin(2 * np.pi * np.outer(time_s, [0.3, 0.5, 0.7, 0.9, 1.1, 1.3]) + np.arange(6))
    return waves * [0.2, 0.1, 0.05, 0.03, 0.02, 0.01] + [1.0, -2.0, 9.5, 0, 0, 0]


def known(duration_s=2.0, rate_hz=100.0, start_s=0.0):
    time_s = start_s + np.arange(round(duration_s * rate_hz)) / rate_hz
    return Recording(time_s, sines(time_s)[:, :3], sines(time_s)[:, 3:])


def lines(*columns, delimiter=",", end=""):
    """Rows from arrays of one or several columns, and from texts that repeat."""
    count = max(len(each) for each in columns if not isinstance(each, str))
    parts = [[[each]] * count if isinstance(each, str) else np.reshape(each, (count, -1)).tolist() for each in columns]
    rows = ([cell for part in row for cell in part] for row in zip(*parts, strict=True))
    return "".join(
        delimiter.join(f"{c:.9f}" if isinstance(c, float) else str(c) for c in row) + end + "\n" for row in rows
    )


def put(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def ticks(recording, per_second, start=0):
    return np.round(recording.time_s * per_second).astype(np.int64) + start


def clock_texts(recording, form, start=datetime(2024, 2, 29, 23, 59, 59)):
    return [(start + timedelta(seconds=each)).strftime(form) for each in recording.time_s]


def zipped(folder):
    with zipfile.ZipFile(path := folder.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        for each in folder.rglob("*.*"):
            archive.write(each, each.relative_to(folder))
    return path


def as_workbook(path, sheets):
    workbook = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def physilog(folder, r):
    head = (
        "Gait Up - Physilog data export\nCreated on: 2024-01-01 10:00:00\n\n"
        "Time [100 hz],Gyro [100 hz],,,Accel [100 hz],,,Baro [1 hz],,Event [100 hz],\n"
        "Time,Gyro X,Gyro Y,Gyro Z,Accel X,Accel Y,Accel Z,Pressure,Temperature,\n"
        "[s],[deg/s],[deg/s],[deg/s],[g],[g],[g],[mBar],[degree C],\n"
    )
    return put(folder / "gaitup.csv", head + lines(r.time_s, np.degrees(r.gyr_rad_s), r.acc_m_s2 / G, ",,0,"))


def apdm_csv(folder, r):
    names = [f"Lumbar/{kind}/{axis}" for kind in ("Acceleration", "Angular Velocity") for axis in "XYZ"]
    head = f"Test Name:,Stand\nSample Rate:,100,Hz\nTime,{','.join(names)}\ns{',m/s^2' * 3}{',rad/s' * 3}\n"
    return put(folder / "opal.csv", head + lines(r.time_s, r.acc_m_s2, r.gyr_rad_s))


def apdm_format7(folder, r):
    head = "Format=7,1234,,,Lumbar,,,\nTime,Accelerometer,,,Gyroscope,,,Barometer\n,X,Y,Z,X,Y,Z,\n"
    return put(folder / "opal.csv", head + lines(ticks(r, 1e6, UNIX_S * 10**6), r.acc_m_s2, r.gyr_rad_s, "99.5"))


def apdm_h5(folder, r, others=None):
    with h5py.File(path := folder / "opal.h5", "w") as file:
        for number, (label, each) in enumerate({"Lumbar": r, **(others or {})}.items()):
            group = file.create_group(f"Sensors/XI-{number}")
            group.create_group("Configuration").attrs["Label 0"] = np.bytes_(label)
            group["Time"] = ticks(each, 1e6, UNIX_S * 10**6).astype(np.uint64)
            group["Accelerometer"], group["Gyroscope"] = each.acc_m_s2, each.gyr_rad_s
    return path


def apdm_h5_old(folder, r):
    with h5py.File(path := folder / "opal.h5", "w") as file:
        file.attrs["CaseIdList"], file.attrs["MonitorLabelList"] = np.array([b"SI-1"]), np.array([b"Lumbar"])
        file["SI-1/Time"] = ticks(r, 1e6, UNIX_S * 10**6)
        file["SI-1/Calibrated/Accelerometers"], file["SI-1/Calibrated/Gyroscopes"] = r.acc_m_s2, r.gyr_rad_s
    return path


_XSENS = "PacketCounter SampleTimeFine Acc_X Acc_Y Acc_Z Gyr_X Gyr_Y Gyr_Z\n"


def xsens_wireless(folder, r, first=65_500):
    rows = lines(ticks(r, 100, first) % 2**16, "", r.acc_m_s2, r.gyr_rad_s, delimiter=" ")
    return put(folder / "mtw.txt", "// Start Time: Unknown\n// Update Rate: 100.0Hz\n" + _XSENS + rows)


def xsens_wired(folder, r):
    rows = lines(ticks(r, 100), ticks(r, 1e4, 123), r.acc_m_s2, r.gyr_rad_s, delimiter="\t")
    return put(folder / "mti.txt", "// General information:\n" + _XSENS.replace(" ", "\t") + rows)


def movella_dot(folder, r, status="Synced", first=2**32 - 500_000):
    head = f"sep=,\nDeviceTag:,Dot 1\nSyncStatus:,{status}\nOutputRate:,100Hz\n\n" + _XSENS.replace(" ", ",")
    rows = lines(ticks(r, 100), ticks(r, 1e6, first) % 2**32, r.acc_m_s2, np.degrees(r.gyr_rad_s), end=",")
    return put(folder / "dot.csv", head + rows)


def shimmer(folder, r):
    names = ["Timestamp_Unix", *(f"{kind}_{axis}" for kind in ("Accel_LN", "Gyro") for axis in "XYZ")]
    head = '"sep=\t"\n' + "".join(f"Shimmer_1A2B_{name}_CAL\t" for name in names) + "\nms\t"
    head += "m/(s^2)\t" * 3 + "deg/s\t" * 3 + "\n"
    rows = lines(1000 * (UNIX_S + r.time_s), r.acc_m_s2, np.degrees(r.gyr_rad_s), delimiter="\t", end="\t")
    return put(folder / "shimmer.csv", head + rows)


def ximu3(folder, r):
    names = [
        f"{kind} {axis} ({unit})" for kind, unit in (("Gyroscope", "deg/s"), ("Accelerometer", "g")) for axis in "XYZ"
    ]
    rows = lines(ticks(r, 1e6, 5_000_000), np.degrees(r.gyr_rad_s), r.acc_m_s2 / G)
    put(folder / "x/Inertial.csv", f"Timestamp (us),{','.join(names)}\n{rows}")
    put(folder / "x/HighGAccelerometer.csv", "Timestamp (us),X Axis (g),Y Axis (g),Z Axis (g)\n1,0,0,1\n2,0,0,1\n")
    return folder / "x"


def delsys_discover(folder, r):
    names = [f"{kind} {axis} ({unit})" for kind, unit in (("ACC", "G"), ("GYRO", "deg/s")) for axis in "XYZ"]
    head = "Application:, Trigno Discover (1.7.0)\nBack (1), , , , , , \nsensor mode: 55, , , , , , \n"
    head += f"EMG 1 (mV), {', '.join(names)}\n300 Hz{', 100 Hz' * 6}\n"
    rows = lines("0.1", r.acc_m_s2 / G, np.degrees(r.gyr_rad_s), delimiter=", ")
    return put(folder / "trigno.csv", head + rows + "0.1, , , , , , \n" * (2 * len(r.time_s)))


def delsys_emgworks(folder, r):
    names = [f'X[s],"Avanti sensor 1: {kind}.{axis} 1"' for kind in ("ACC", "GYRO") for axis in "XYZ"]
    values = np.column_stack([r.acc_m_s2 / G, np.degrees(r.gyr_rad_s)])
    rows = lines(*(part for column in values.T for part in (r.time_s, column)), "0.5,0.1")
    return put(
        folder / "works.csv", f'{",".join(names)},X[s],"Avanti sensor 1: EMG 1"\n{rows}' + ("0," * 12 + "9,0.1\n") * 300
    )


def mbientlab(folder, r):
    for kind, unit, values in (
        ("Gyroscope_200", "deg/s", np.degrees(r.gyr_rad_s)),
        ("Accelerometer_100", "g", r.acc_m_s2 / G),
    ):
        head = f"epoch (ms),time (01:00),elapsed (s),x-axis ({unit}),y-axis ({unit}),z-axis ({unit})\n"
        rows = lines(ticks(r, 1e3, UNIX_S * 1000), clock_texts(r, "%Y-%m-%dT%H.%M.%S.%f"), r.time_s, values)
        path = put(folder / f"back_2024-01-01T10.00.00_AB12_{kind}.000Hz_1.5.0.csv", head + rows)
    return path


def phyphox(folder, r, start_s=UNIX_S):
    for name, unit, values in (
        ("Accelerometer", "m/s^2", r.acc_m_s2),
        ("Linear Accelerometer", "m/s^2", r.acc_m_s2 - r.acc_m_s2.mean(axis=0)),
        ("Gyroscope", "rad/s", r.gyr_rad_s),
    ):
        put(
            folder / f"phone/{name}.csv",
            f'"Time (s)","X ({unit})","Y ({unit})","Z ({unit})"\n' + lines(r.time_s, values),
        )
    put(folder / "phone/meta/time.csv", f'"event","experiment time","system time"\n"START",0.0E0,{start_s}\n')
    return zipped(folder / "phone")


def _sensor_logger(folder, r, platform, **files):
    for name, values in {**files, "Gyroscope": r.gyr_rad_s}.items():
        rows = lines(ticks(r, 1e9, UNIX_S * 10**9), r.time_s, values[:, ::-1])
        put(folder / f"logger/{name}.csv", "time,seconds_elapsed,z,y,x\n" + rows)
    put(folder / "logger/Metadata.csv", f"version,platform,standardisation\n3,{platform}\n")
    return folder / "logger"


def sensor_logger_android(folder, r):
    return zipped(
        _sensor_logger(folder, r, "android,false", TotalAcceleration=r.acc_m_s2, Accelerometer=0.01 * r.acc_m_s2)
    )


def sensor_logger_iphone(folder, r):
    parts = {"Accelerometer": -0.01 * r.acc_m_s2, "Gravity": -0.99 * r.acc_m_s2}
    return _sensor_logger(folder, r, "ios,false", **parts, AccelerometerUncalibrated=r.acc_m_s2[::-1] / -G)


def sensor_logger_iphone_raw(folder, r):
    return _sensor_logger(folder, r, "ios,false", AccelerometerUncalibrated=r.acc_m_s2 / -G)


def sensor_logger_standardised(folder, r):
    return _sensor_logger(folder, r, "ios,true", AccelerometerUncalibrated=r.acc_m_s2)


def motion_bids(folder, r):
    """With its JSON inherited from the root, the gyroscope first, and no latency channel."""
    stem = folder / "set/sub-1/motion/sub-1_task-a_tracksys-b"
    channels = [
        f"{kind}{axis}\t{axis}\t{kind}\tback\t{unit}\n"
        for kind, unit in (("GYRO", "deg/s"), ("ACCEL", "g"))
        for axis in "xyz"
    ]
    put(
        stem.with_name(f"{stem.name}_channels.tsv"), "name\tcomponent\ttype\ttracked_point\tunits\n" + "".join(channels)
    )
    put(folder / "set/task-a_tracksys-b_motion.json", json.dumps({"SamplingFrequency": 100}))
    rows = lines(r.gyr_rad_s * 180 / math.pi, r.acc_m_s2 / G, delimiter="\t")
    return put(stem.with_name(f"{stem.name}_motion.tsv"), rows)


def workbook(folder, r):
    def rows(values):
        return [["Trial 1"], [], ["t (s)", "x", "y", "z"], *np.column_stack([r.time_s, values]).tolist()]

    return as_workbook(
        folder / "book.xlsx", {"Notes": [["Eyes open"]], "acc": rows(r.acc_m_s2), "gyro": rows(r.gyr_rad_s)}
    )


MAKERS = {
    physilog: "Gait Up Physilog CSV",
    apdm_csv: "APDM Opal CSV",
    apdm_format7: "APDM Opal CSV",
    apdm_h5: "APDM Opal HDF5",
    apdm_h5_old: "APDM Opal HDF5",
    xsens_wireless: "Xsens MT Manager text",
    xsens_wired: "Xsens MT Manager text",
    movella_dot: "Movella DOT CSV",
    shimmer: "Shimmer Consensys CSV",
    ximu3: "x-IMU3 CSV",
    delsys_discover: "Delsys Trigno Discover CSV",
    delsys_emgworks: "Delsys EMGworks CSV",
    mbientlab: "MbientLab MetaBase CSV",
    phyphox: "phyphox CSV",
    sensor_logger_android: "Sensor Logger CSV",
    sensor_logger_iphone: "Sensor Logger CSV",
    sensor_logger_iphone_raw: "Sensor Logger CSV",
    sensor_logger_standardised: "Sensor Logger CSV",
    motion_bids: "Motion-BIDS",
    workbook: "table",
}


def assert_same(found, expected, atol=1e-6):
    np.testing.assert_allclose(found.time_s - found.time_s[0], expected.time_s - expected.time_s[0], atol=1e-6)
    np.testing.assert_allclose(found.acc_m_s2, expected.acc_m_s2, atol=atol)
    np.testing.assert_allclose(found.gyr_rad_s, expected.gyr_rad_s, atol=atol)
