"""Tables under the headers of devices that have no reader of their own. The right result is a plain table's."""

import json
import re
import shlex

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import stancekit
from stancekit import InputError, read_recording
from tests.support.data import real_data
from tests.support.trials import FORWARD, codes, worn_pair

G = 9.80665
SACRUM, TIBIA = worn_pair(duration_s=16, rate_hz=50)
GRAVITY = G * SACRUM.acc_m_s2 / np.linalg.norm(SACRUM.acc_m_s2, axis=1, keepdims=True)


def write(path, header, *columns, delimiter=","):
    rows = "".join(delimiter.join(f"{cell:.9g}" for cell in row) + "\n" for row in np.column_stack(columns))
    path.write_text(header + "\n" * bool(header) + rows, encoding="utf-8")
    return path


def xyz(pattern):
    return ",".join(pattern.replace("#", axis).replace("@", axis.upper()) for axis in "xyz")


def assert_same(found, wanted, *, has_gyro=True):
    np.testing.assert_allclose(found.time_s - found.time_s[0], wanted.time_s - wanted.time_s[0], atol=2e-4)
    np.testing.assert_allclose(found.acc_m_s2, wanted.acc_m_s2, atol=2e-4)
    assert (found.gyr_rad_s is not None) == has_gyro
    if has_gyro:
        np.testing.assert_allclose(found.gyr_rad_s, wanted.gyr_rad_s, atol=2e-5)


def offered(error):
    return re.search(r'give it: --columns "(.*)"$', str(error))[1]


@pytest.mark.parametrize(
    ("name", "has_gyro", "finding"),
    [
        ("01_iphone_sign_sacrum.csv", True, "acc_sign_turned"),
        ("02_ngimu", True, None),
        ("03_witmotion_gyro_dropped.txt", True, None),
        ("03_sensorlog_ios.csv", True, "acc_sign_turned"),
        ("05_actigraph_imu.csv", True, None),
        ("06_space_split.csv", True, None),
        ("06_witmotion_space_split.csv", True, None),
        ("07_noraxon.csv", True, None),
        ("07_noraxon_acc_only.csv", False, None),
        ("08_physics_toolbox.csv", True, "acc_unit_inferred"),
        ("08_watch_WristMotion.csv", True, "gravity_added"),
        ("08_dot_freeacc.csv", False, "acc_rebuilt"),
    ],
)
def test_a_devices_file_gives_the_plain_tables_result(cases, name, has_gyro, finding):
    found = read_recording(cases / "sensors" / name)
    assert_same(found, read_recording(cases / "sensors/reference_sacrum.csv"), has_gyro=has_gyro)
    assert finding in codes(found) if finding else not found.findings
    assert found.origin.label == "pelvis" or "noraxon" not in name
    measures = stancekit.analyze(found, sacrum_forward="+x").measures
    wanted = {"acc_rms_ap_m_s2": 0.03285, "acc_rms_ml_m_s2": 0.01833, "acc_jerk_m2_s5": 0.1471}
    assert {key: measures[key] for key in wanted} == pytest.approx(wanted, rel=2e-3)


def test_an_iphones_cop_is_not_mirrored(cases):
    def cop_mm(name, **options):
        files = (cases / f"sensors/{name}_{site}.csv" for site in ("sacrum", "tibia"))
        return stancekit.analyze(*files, **FORWARD, height_m=1.75, **options).signals["cop_ap_mm"]

    wanted = cop_mm("reference")
    np.testing.assert_allclose(cop_mm("01_iphone_sign"), wanted, atol=0.05)
    assert np.corrcoef(cop_mm("01_iphone_sign", acc_sign="normal"), wanted)[0, 1] < -0.99


def test_the_option_turns_the_sign_of_one_sensor_or_both(tmp_path):
    header = f"time_s,{xyz('acc_#')},{xyz('gyr_#')}"
    sacrum = write(tmp_path / "a.csv", header, SACRUM.time_s, -SACRUM.acc_m_s2, SACRUM.gyr_rad_s)
    tibia = write(tmp_path / "b.csv", header, TIBIA.time_s, TIBIA.acc_m_s2, TIBIA.gyr_rad_s)
    found = stancekit.analyze(sacrum, tibia, **FORWARD, height_m=1.75, acc_sign="inverted,normal")
    wanted = stancekit.analyze(SACRUM, TIBIA, **FORWARD, height_m=1.75)
    np.testing.assert_allclose(found.signals["cop_ap_mm"], wanted.signals["cop_ap_mm"], atol=1e-3)
    with pytest.raises(InputError, match="normal or inverted"):
        read_recording(sacrum, acc_sign="-")


def test_core_motions_words_without_its_unit_leave_the_sign_in_doubt_unless_the_orientation_is_named(tmp_path):
    path = write(
        tmp_path / "a.csv", f"t,{xyz('acc@')},{xyz('rotationRate@')}", SACRUM.time_s, SACRUM.acc_m_s2, SACRUM.gyr_rad_s
    )
    assert codes(read_recording(path)) == {"acc_sign_unknown"}
    assert codes(read_recording(path, acc_sign="normal")) == set()
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([f"{header},deviceOrientation", *(f"{row},faceUp" for row in rows)]))
    assert_same(read_recording(path), SACRUM)
    assert codes(read_recording(path)) == set()


def test_a_quaternion_is_refused_and_not_offered_as_acceleration(cases):
    with pytest.raises(InputError, match="an orientation") as refusal:
        read_recording(cases / "sensors/02_ngimu/quaternion.csv")
    assert offered(refusal.value) == "time=1; acc=?,?,?"


def test_a_table_without_a_header_is_read_by_the_option_that_its_refusal_offers(cases, stancekit_cli, tmp_path):
    path = cases / "sensors/10_axivity_no_header.csv"
    status, _, err = stancekit_cli("analyze", path)
    option = shlex.split(" ".join(err.split()).rpartition("give it: ")[2])
    assert (status, option) == (2, ["--columns", "time=1; acc=2,3,4; gyr=5,6,7"])
    (tmp_path / "tabs.txt").write_text(path.read_text().replace(",", "\t"))
    assert_same(*(read_recording(each, columns=option[1]) for each in (tmp_path / "tabs.txt", path)))
    measures = json.loads(stancekit_cli("analyze", path, *option, "--sacrum-forward=+x", "--json")[1])["measures"]
    assert measures["acc_jerk_m2_s5"] == pytest.approx(0.1471, rel=2e-3)


def test_a_header_with_the_wrong_unit_is_named_and_the_option_overrules_it(cases):
    path = cases / "sensors/12_header_says_g_values_m_s2.csv"
    with pytest.raises(InputError, match=r"header states g, but the values are in m/s2.*--acc-unit m/s2"):
        read_recording(path)
    wanted = read_recording(cases / "sensors/reference_sacrum.csv")
    assert_same(read_recording(path, acc_unit="m/s2"), wanted, has_gyro=False)
    assert_same(read_recording(path, columns="acc=2,3,4 in m/s2"), wanted, has_gyro=False)


@pytest.mark.parametrize(("scale", "finding"), [(1, "unit_kept"), (180 / np.pi, "unit_overruled")])
def test_a_unit_meant_for_the_other_file_leaves_a_true_header_alone(tmp_path, scale, finding):
    header = f"time_s,{xyz('acc_# (m/s2)')},{xyz('gyr_# (rad/s)')}"
    path = write(tmp_path / "a.csv", header, SACRUM.time_s, SACRUM.acc_m_s2, SACRUM.gyr_rad_s * scale)
    found = read_recording(path, acc_unit="g", gyro_unit="deg/s")
    assert_same(found, SACRUM)
    assert [each.code for each in found.findings] == ["unit_kept", finding]


@pytest.mark.parametrize("name", ["felius/S001P_log001", "sincmotion/Firm_EC", "sfu/sub1_bend_POG1_waist"])
def test_a_real_gyroscope_in_degrees_is_exported_in_radians(tmp_path, name):
    real = read_recording(real_data(f"people/worn/{name}.csv"))
    path = write(
        tmp_path / "a.csv", f"t,{xyz('a#')},{xyz('g#')}", real.time_s, real.acc_m_s2, np.degrees(real.gyr_rad_s)
    )
    assert_same(read_recording(stancekit.export_files(path, tmp_path / "out").paths[0]), real)


def test_a_gyroscope_in_no_known_unit_is_left_out_with_advice_that_works(tmp_path):
    path = write(
        tmp_path / "a.csv",
        f"t,{xyz('a#')},{xyz('g#')}",
        SACRUM.time_s,
        SACRUM.acc_m_s2,
        np.degrees(SACRUM.gyr_rad_s) * 1000,
    )
    assert (read_recording(path).gyr_rad_s, codes(read_recording(path))) == (None, {"gyro_unit_unknown"})
    assert_same(read_recording(path, gyro_unit="mdps"), SACRUM)


@pytest.mark.parametrize(
    ("header", "gyro_scale"),
    [
        (",Accelerometer (m/s2),,,Gyroscope (rad/s),,\nTime,X,Y,Z,X,Y,Z", 1),
        ("Time,Accel,Accel,Accel,Gyro,Gyro,Gyro\n,X,Y,Z,X,Y,Z", 1),
        ("time,acc_1,acc_2,acc_3,gyr_1,gyr_2,gyr_3", 1),
        ("t,accel[0],accel[1],accel[2],gyro[0],gyro[1],gyro[2]", 1),
        ("# logger 2\n# columns: time, ax, ay, az, gx, gy, gz\n# started", 1),
        ("# time ax ay az gx gy gz", 1),
        (f"time,{xyz('Acc@ [m/s^2]')},{xyz('Gyr@ [mDeg]')}", 180e3 / np.pi),
        (f"time,{xyz('accelerationIncludingGravity.#')},{xyz('Angular Speed @')}", 1),
    ],
)
def test_other_ways_to_name_the_columns(tmp_path, header, gyro_scale):
    path = write(tmp_path / "a.csv", header, SACRUM.time_s, SACRUM.acc_m_s2, SACRUM.gyr_rad_s * gyro_scale)
    assert_same(read_recording(path), SACRUM)


def test_an_estimate_of_gravity_is_neither_a_gyroscope_nor_offered_as_acceleration(tmp_path):
    found = read_recording(write(tmp_path / "a.csv", "t,ax,ay,az,gx,gy,gz", SACRUM.time_s, SACRUM.acc_m_s2, GRAVITY))
    assert (found.gyr_rad_s, codes(found)) == (None, {"gyro_is_gravity"})
    path = write(tmp_path / "b.csv", "", SACRUM.time_s, SACRUM.acc_m_s2 - GRAVITY, GRAVITY)
    with pytest.raises(InputError) as refusal:
        read_recording(path)
    assert offered(refusal.value) == "time=1; acc=?,?,?"
    assert_same(read_recording(path, columns="time=1; acc=2,3,4; gravity=5,6,7"), SACRUM, has_gyro=False)


@pytest.mark.parametrize(
    ("header", "gyro_scale", "sign", "finding"),
    [
        (f"{xyz('userAccel@')},{xyz('grav@')},{xyz('gyro@')}", 1, -1, "acc_sign_turned"),
        (f"{xyz('linear_acc_#')},{xyz('gravity_#')},{xyz('gyro_#')}", 1, 1, "acc_sign_unknown"),
        (f"{xyz('linear_acc_#')},{xyz('gravity_#')},{xyz('gyro_# (deg/s)')}", 180 / np.pi, 1, None),
        (
            f"{xyz('linear_acc_#')},{xyz('gravity_#')},{xyz('rotation_rate_# (deg/s)')}",
            180 / np.pi,
            1,
            "acc_sign_unknown",
        ),
    ],
)
def test_the_sign_is_turned_on_proof_and_doubted_on_a_hint(tmp_path, header, gyro_scale, sign, finding):
    parts = sign * (SACRUM.acc_m_s2 - GRAVITY) / G, sign * GRAVITY / G, SACRUM.gyr_rad_s * gyro_scale
    found = read_recording(write(tmp_path / "a.csv", f"t,{header}", SACRUM.time_s, *parts))
    assert_same(found, SACRUM)
    assert codes(found) == {"gravity_added", finding} - {None}


def test_the_option_gives_the_linear_parts_unit_and_gravity_is_never_added_twice(tmp_path):
    header = f"t,{xyz('linear_acc_#')},{xyz('gravity_#')}"
    path = write(tmp_path / "a.csv", header, SACRUM.time_s, (SACRUM.acc_m_s2 - GRAVITY) / G, GRAVITY)
    assert_same(read_recording(path, acc_unit="g"), SACRUM, has_gyro=False)
    with pytest.raises(InputError, match="holds gravity already"):
        read_recording(write(path, "", SACRUM.acc_m_s2, GRAVITY), columns="acc=1,2,3; gravity=4,5,6", rate_hz=50)


@pytest.mark.parametrize("name", ["GyroOffset@ (deg/s)", "gyro_accuracy_#", "gyro_#_angle", "gyro_raw_#"])
def test_columns_that_only_mention_a_gyroscope_are_named_and_not_used(tmp_path, name):
    found = read_recording(
        write(tmp_path / "a.csv", f"t,{xyz('a#')},{xyz(name)}", SACRUM.time_s, SACRUM.acc_m_s2, GRAVITY)
    )
    assert found.gyr_rad_s is None
    assert codes(found) & {"gyro_unmatched", "columns_unused"}


@pytest.mark.parametrize("name", ["mac", "thing"])
def test_two_sensors_that_share_packets_are_never_merged(tmp_path, name):
    tilted = Rotation.from_euler("y", 10, degrees=True).apply(TIBIA.acc_m_s2)
    rows = np.concatenate([each.reshape(-1, 8, 3) for each in (SACRUM.acc_m_s2, tilted)], axis=1).reshape(-1, 3)
    whose, times_s = np.arange(len(rows)) // 8 % 2, np.repeat(SACRUM.time_s[::8], 16)
    path = write(tmp_path / "a.csv", f"time_s,{name},ax,ay,az", times_s, whose, rows)
    if name == "mac":
        np.testing.assert_allclose(stancekit.read_recordings(path)[1].acc_m_s2, tilted, atol=1e-6)
    else:
        with pytest.raises(InputError, match="several sources in turn"):
            read_recording(path)


def test_advice_guesses_no_unit_that_the_header_states(tmp_path):
    path = write(tmp_path / "a.csv", f"Time (min),{xyz('a# (ft/s2)')}", SACRUM.time_s / 60, SACRUM.acc_m_s2)
    with pytest.raises(InputError) as refusal:
        read_recording(path)
    assert offered(refusal.value) == "time=1 in ?; acc=2,3,4 in ?"


def test_a_title_with_a_comma_is_not_the_header(tmp_path):
    path = write(tmp_path / "a.csv", "Logger 1,000 x\nax,ay,az", SACRUM.acc_m_s2)
    assert_same(read_recording(path, columns="acc=1,2,3", rate_hz=50), SACRUM, has_gyro=False)


@pytest.mark.parametrize(
    "title", ["Heart rate: 72", "Baud rate: 9600", "Video frame rate: 30", "Magnetometer rate: 10 Hz"]
)
def test_the_rate_of_something_else_times_no_rows(tmp_path, title):
    with pytest.raises(InputError, match="--rate"):
        read_recording(write(tmp_path / "a.csv", f"{title}\nax,ay,az", SACRUM.acc_m_s2))


def test_g_is_recognised_in_brisk_movement(tmp_path):
    shaken = SACRUM.acc_m_s2 + np.random.default_rng(0).normal(0, 2.5, SACRUM.acc_m_s2.shape)
    found = read_recording(write(tmp_path / "a.csv", xyz("a#"), shaken / G), rate_hz=50)
    np.testing.assert_allclose(found.acc_m_s2, shaken, atol=1e-6)
    without_gravity = write(tmp_path / "b.csv", xyz("a#"), (shaken - SACRUM.acc_m_s2) / 4)
    assert read_recording(without_gravity, rate_hz=50).origin.acc_unit == "m/s2 (assumed)"


@pytest.mark.parametrize("by_quaternion", [True, False])
def test_free_acceleration_is_turned_into_the_sensors_axes(tmp_path, by_quaternion):
    """A sensor pitched by 90° and then turned by 90°: its -x is up, its z is north, and its y is west."""
    forward, left, up = SACRUM.acc_m_s2.T
    free, ones = np.column_stack([-left, forward, up - G]), np.ones((len(up), 1))
    names, values = (
        (f"Quat_W,{xyz('Quat_@')}", [0.5, -0.5, 0.5, 0.5]) if by_quaternion else (xyz("Euler_@"), [0, 90, 90])
    )
    path = write(tmp_path / "a.csv", f"time_s,{names},{xyz('FreeAcc_@')}", SACRUM.time_s, ones * values, free)
    np.testing.assert_allclose(read_recording(path).acc_m_s2, np.column_stack([-up, left, forward]), atol=1e-6)


def test_a_real_xsens_orientation_puts_gravity_where_its_accelerometer_reads_it(tmp_path):
    original = real_data("formats/xsens_mtmanager/MT46_01-000_00B42D4E.txt")
    resting = np.loadtxt(original, delimiter="\t", comments=("//", "Packet"), usecols=(6, 7, 8, 12, 13, 14, 15))
    header = f"{xyz('FreeAcc_@')},Quat_q0,Quat_q1,Quat_q2,Quat_q3"
    path = write(tmp_path / "a.csv", header, 0 * resting[:, :3], resting[:, 3:])
    np.testing.assert_allclose(read_recording(path, rate_hz=100).acc_m_s2, resting[:, :3], atol=0.2)


@pytest.mark.parametrize(
    "name", ["08_watch_WristMotion.csv", "08_physics_toolbox.csv", "03_witmotion_gyro_dropped.txt"]
)
@pytest.mark.parametrize("change", [str.upper, str.lower])
def test_letter_case_changes_nothing(cases, tmp_path, name, change):
    (tmp_path / name).write_text(change((cases / "sensors" / name).read_text("utf-8")), "utf-8")
    assert_same(read_recording(tmp_path / name), read_recording(cases / "sensors" / name))


def test_inspect_shows_what_each_column_was_taken_for(tmp_path, stancekit_cli):
    path = write(tmp_path / "a.csv", f"t,{xyz('Accel @')},p,q,r", SACRUM.time_s, SACRUM.acc_m_s2, SACRUM.gyr_rad_s)
    shown = " ".join(stancekit_cli("inspect", path)[1].split())
    assert "Columns read: t as time, Accel X as acc_x, Accel Y as acc_y, Accel Z as acc_z." in shown
    assert "Columns not used: p, q, r." in shown
    assert codes(read_recording(path)) == {"columns_unused"}
    shown = " ".join(stancekit_cli("inspect", path, "--columns", "acc=2,3,4; gyr=p,q,r")[1].split())
    assert "r as gyr_z." in shown
    assert "'--columns=acc=2,3,4; gyr=p,q,r'" in shown


def test_two_sensors_in_one_table_or_in_two_unlike_ones(tmp_path):
    wanted = stancekit.analyze(SACRUM, TIBIA, **FORWARD).measures["strategy_index"]
    both = write(tmp_path / "both.csv", "", SACRUM.time_s, SACRUM.acc_m_s2, TIBIA.acc_m_s2)
    found = stancekit.analyze(both, **FORWARD, columns="time=1; acc=2,3,4; tibia_acc=5,6,7")
    assert found.measures["strategy_index"] == pytest.approx(wanted)
    assert stancekit.analyze(both, columns="time=1; acc=2,3,4").strategy is None

    files = (
        write(tmp_path / "a.csv", "", SACRUM.time_s, SACRUM.acc_m_s2, SACRUM.gyr_rad_s),
        write(tmp_path / "b.csv", "", TIBIA.gyr_rad_s, TIBIA.acc_m_s2, TIBIA.time_s),
    )
    columns = None
    for _ in files:
        with pytest.raises(InputError) as refusal:
            stancekit.analyze(*files, **FORWARD, columns=columns)
        columns = offered(refusal.value)
    assert columns.endswith("sacrum_gyr=5,6,7; tibia_time=7; tibia_acc=4,5,6; tibia_gyr=1,2,3")
    found = stancekit.analyze(*files, **FORWARD, columns=columns, sync="start")
    assert found.measures["strategy_index"] == pytest.approx(wanted)


def test_a_manifest_names_the_columns(tmp_path):
    write(tmp_path / "a.csv", "", SACRUM.time_s * 1000, SACRUM.acc_m_s2 / -G)
    rows = (
        'subject,condition,sacrum,sacrum_forward,acc_sign,columns\ns,EO,a.csv,+x,inverted,"time=1 in ms; acc=2,3,4"\n'
    )
    (tmp_path / "manifest.csv").write_text(rows)
    found = stancekit.run_study(tmp_path / "manifest.csv").tables["measures"]["acc_rms_ap_m_s2"][0]
    assert found == pytest.approx(stancekit.analyze(SACRUM, sacrum_forward="+x").measures["acc_rms_ap_m_s2"])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("2,3,4", "ROLE=COLUMNS"),
        ("accel=2,3,4", "the role 'accel'"),
        ("acc=2,3", "takes 3 different columns"),
        ("acc=2,3,9", "'9' for acc.* from 1 to 4"),
        ("acc=2,3,4 in furlongs", "'furlongs' is not known"),
        ("time=2; acc=2,3,4", "column 2 two roles"),
        ("time=1", "needs the accelerometer"),
    ],
)
def test_a_mistaken_option_is_explained(tmp_path, columns, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(write(tmp_path / "a.csv", "", SACRUM.time_s, SACRUM.acc_m_s2), columns=columns)


ACC_NAMES = ("acc_#", "a#", "Accel @", "IMU1.Accelerometer.@", "@-Acceleration", "Lumbar Accel Sensor @", "Besch @")
GYRO_NAMES = ("gyr_#", "w#", "Gyro @", "AngularVelocity@", "Drehrate @", "gyroRotation@")
TIME_NAMES = ("time", "Timestamp", "t", "Time since start", "Uhr", "elapsed")


@pytest.mark.parametrize("seed", range(200))
def test_one_motion_under_any_header_gives_the_clean_result_or_advice_that_leads_to_it(tmp_path, seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def block(names, units, values):
        unit, scale = pick(*units)
        name = pick(*names) + pick("", f" ({unit})", f"[{unit}]")
        return xyz(name).split(",") if values.ndim > 1 else [name], values * scale

    turn = Rotation.random(random_state=seed)
    acc, gyr = turn.apply(SACRUM.acc_m_s2), turn.apply(SACRUM.gyr_rad_s)
    is_apple = random.random() < 0.15
    acc_units = [("m/s^2", 1), ("g", 1 / G), ("mG", 1000 / G)]
    blocks = [
        block(["acceleration@"], [("G", -1 / G)], acc) if is_apple else block(ACC_NAMES, acc_units, acc),
        block(["rotationRate@"] if is_apple else GYRO_NAMES, [("rad/s", 1), ("°/s", 180 / np.pi)], gyr),
    ]
    field_ut = turn.apply([20, 0, -40]) + random.normal(0, 0.3, acc.shape)
    blocks += [block(["Mag @"], [("uT", 1)], field_ut)] * pick(0, 1)
    blocks = [blocks[at] for at in random.permutation(len(blocks))]
    blocks.insert(pick(0, len(blocks)), block(TIME_NAMES, [("s", 1), ("ms", 1e3), ("us", 1e6)], SACRUM.time_s + 7))
    delimiter = pick(",", ";", "\t")
    header = delimiter.join(name for names, _ in blocks for name in names) * (is_apple or random.random() < 0.85)
    path = write(
        tmp_path / "a.csv", pick("", "Logger v2\n") + header, *(each for _, each in blocks), delimiter=delimiter
    )

    columns = None
    try:
        found = read_recording(path)
    except InputError as error:
        found = read_recording(path, columns=(columns := offered(error)))
    if "acc_sign_unknown" in codes(found):
        found = read_recording(path, columns=columns, acc_sign="inverted" if is_apple else "normal")
    if found.gyr_rad_s is None:
        assert codes(found) & {"columns_unused", "gyro_unmatched"}
    assert_same(found, stancekit.Recording(SACRUM.time_s, acc, gyr), has_gyro=found.gyr_rad_s is not None)
