"""Finding, installing, pairing, testing and calibrating nodes."""

import json
import os
import re
import subprocess
import sys
import threading
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pytest
from mpremote.transport_serial import SerialTransport
from scipy.spatial.transform import Rotation
from serial.tools.list_ports_common import ListPortInfo

from stancekit.model.errors import InputError
from stancekit.nodes import calibration, discovery, firmware
from stancekit.nodes.install import require_supported
from stancekit.nodes.node import Node
from stancekit.nodes.selftest import NOMINAL_RATE_HZ
from stancekit.sim.nodes.board import SEND_S
from stancekit.sim.nodes.port import SerialPort
from stancekit.sim.nodes.serve import ACC_OFFSET_G, ACC_SENSITIVITY
from tests.support.runtimes import micropython
from tests.support.served import (
    ROLES,
    Damage,
    Unplug,
    as_json,
    cable,
    on_flash,
    port,
    port_options,
    served,
    serving,
    state,
)

XTENSA_MPY = 10 << 10 | 3 << 8 | 6


@pytest.fixture(scope="module")
def nodes():
    with served(motions=None) as nodes:
        yield nodes


@pytest.fixture
def on_usb(monkeypatch):
    """Takes what the system lists: each port with its vendor and product."""

    def plug(*listed):
        infos = [ListPortInfo(str(path), skip_link_detection=True) for path, _, _ in listed]
        for info, (_, info.vid, info.pid) in zip(infos, listed, strict=True):
            info.serial_number = f"{info.pid:x}"
        monkeypatch.setattr(discovery.list_ports, "comports", lambda: infos)

    monkeypatch.delenv(discovery.PORTS_VARIABLE, raising=False)
    return plug


def test_only_boards_that_could_be_nodes_are_opened(nodes, stancekit_cli, tmp_path, on_usb):
    modem, loader = (SerialPort(tmp_path / name) for name in ("modem", "loader"))
    on_usb((port(nodes), 0x303A, 0x4001), (modem.path, 0x0403, 0x6001), (loader.path, 0x303A, 0x1001))
    found = as_json(stancekit_cli("node", "list", "--json"))["nodes"]
    assert {each["serial_number"]: each["state"] for each in found} == {"4001": "idle", "1001": "not_flashed"}
    assert [each["role"] for each in as_json(stancekit_cli("node", "status", "--json"))["nodes"]] == ["sacrum"]
    assert (modem.receive(), loader.receive()) == (b"", b"")


def test_a_board_that_runs_another_program_is_left_alone(stancekit_cli, tmp_path, on_usb, dead_port):
    on_usb((dead_port.path, 0x303A, 0x4001))
    assert [each["state"] for each in as_json(stancekit_cli("node", "list", "--json"))["nodes"]] == ["silent"]
    status, _, errors = stancekit_cli("node", "erase", "--out", tmp_path)
    assert (status, "left alone" in errors, "No node was found" in errors) == (2, True, True)
    heard = dead_port.receive()
    assert heard
    assert b"\x03" not in heard


def test_com_ports_are_opened_once_by_names_that_mpremote_takes(monkeypatch):
    opened = []

    def open_as_on_windows(transport, device, timeout):
        re.compile(device)  # as `list_ports.grep` does for mpremote
        transport.serial = SimpleNamespace()
        opened.append(device)

    monkeypatch.setattr(SerialTransport, "__init__", open_as_on_windows)
    for candidate in discovery.candidates(["COM3", "com3", "COM12", r"\\.\COM12"]):
        Node(candidate.port)
    assert opened == ["COM3", "COM12"]


def test_ports_that_cannot_be_used_say_why(nodes, stancekit_cli, tmp_path):
    (tmp_path / "file").touch()
    with Node(port(nodes)):
        causes = {
            tmp_path / "none": "no such port",
            tmp_path / "file": "not a serial port",
            port(nodes): "other program",
        }
        for path, cause in {**causes, "loop://": "Give a serial port"}.items():
            status, _, errors = stancekit_cli("node", "status", "--port", path)
            assert (status, cause in errors) == (2, True), errors


@pytest.mark.sweep
def test_install_survives_an_unplug_and_keeps_the_users_files(stancekit_cli, impatient):
    own = {"trials/00001/log.skr": b"log", "settings.json": b'{"role": "sacrum"}', "notes.txt": b"mine"}
    old = {"main.py": b"print('a program')", "lib/stancekit_node/node.py": b"raise ValueError"}
    with served({"sacrum": own | old}, blank=True) as nodes:
        command = ("node", "install", *port_options(nodes, "sacrum"))
        assert "node install" in stancekit_cli("node", "status", *command[2:])[2]
        status, _, errors = stancekit_cli(*command)
        assert (status, "--force" in errors) == (2, True)
        with cable(nodes, to_node=Unplug(nodes.ports["sacrum"], 40_000)):
            assert stancekit_cli(*command, "--force")[0] == 2
        assert on_flash(nodes)["main.py"] == old["main.py"]
        with cable(nodes, to_node=(damage := Damage("change", 25_000))):
            assert stancekit_cli(*command, "--force")[0] == 0
        assert damage.count
        expected = firmware.compiled_firmware(firmware.architecture(micropython().mpy))
        assert on_flash(nodes, with_lib=True) == own | expected


def test_install_on_a_full_flash_changes_nothing(stancekit_cli):
    with served({"sacrum": {"trials/00001/log.skr": bytes(220_000)}}, blank=True, flash_bytes=1 << 18) as nodes:
        status, _, errors = stancekit_cli("node", "install", *port_options(nodes, "sacrum"))
        assert (status, "flash is full" in errors) == (2, True)
        assert list(on_flash(nodes, with_lib=True)) == ["trials/00001/log.skr"]


def test_firmware_that_does_not_start_is_not_called_installed(stancekit_cli, monkeypatch):
    monkeypatch.setattr(firmware, "compiled_firmware", lambda target: {"main.py": b"import stancekit_node"})
    with served(blank=True, alone=True) as nodes:
        status, _, errors = stancekit_cli("node", "install", *port_options(nodes, "sacrum"))
    assert (status, "does not start" in errors, "node install" in errors) == (2, True, False)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": [1, 26, 1]}, "1.26.1 is too old"),
        ({"name": "circuitpython", "version": [9, 2, 0]}, "circuitpython"),
        ({"version": [2, 0, 0], "mpy": XTENSA_MPY + 1}, "format of compiled code"),
        ({"mpy": XTENSA_MPY + (1 << 10)}, "processor"),
    ],
)
def test_unsupported_interpreters_are_refused(change, cause):
    sound = {"name": "micropython", "version": [1, 27, 0], "mpy": XTENSA_MPY, "missing": []}
    require_supported("port", sound)
    with pytest.raises(InputError, match=cause):
        require_supported("port", sound | change)


def test_the_boards_files_are_xtensa_code():
    content = firmware.compiled_firmware(firmware.architecture(XTENSA_MPY))["lib/stancekit_core/resample.mpy"]
    assert (content[:2], content[2] >> 2, content[2] & 3) == (b"M\x06", 10, 3)


def test_the_service_works_on_micropythons_own_repl(tmp_path, impatient):
    """The simulator's REPL is ours. This is the interpreter's."""
    from stancekit.nodes.service import Service
    from stancekit.nodes.transport import Transport

    runtime, line, content = micropython(), SerialPort(tmp_path / "port"), bytes(range(256)) * 20
    master, device = os.openpty()
    done = threading.Event()

    def relay():
        while not done.wait(0.001):
            os.write(master, line.receive())
            try:
                line.send(os.read(master, 4096).replace(b"\r\n", b"\n"))  # undo the terminal's own line endings
            except BlockingIOError:
                line.send(b"")

    os.set_blocking(master, False)
    relaying = threading.Thread(target=relay)
    with subprocess.Popen(runtime.command, stdin=device, stdout=device, stderr=device, cwd=tmp_path) as process:
        relaying.start()
        transport = Transport(str(line.path))
        try:
            service = Service(transport)
            service._is_fresh = True  # a soft reset would end this interpreter
            service.put({"a/b.bin": content})
            assert (tmp_path / "a" / "b.bin").read_bytes() == service.read_start("a/b.bin", 10**6) == content
            with pytest.raises(InputError, match="has no espnow"):
                require_supported("port", service.call("interpreter", ["espnow"]))
        finally:
            transport.close()
            done.set()
            relaying.join()
            process.kill()
    for descriptor in (master, device):
        os.close(descriptor)
    line.unplug()


@pytest.mark.sweep
def test_pairing_gives_fresh_keys_and_the_time_and_keeps_the_rest(stancekit_cli):
    calibrated = {"settings.json": b'\xef\xbb\xbf{"acc_offset_ug": [1, 2, 3]}'}
    with served({"sacrum": calibrated, "tibia": calibrated}) as nodes:
        status, _, errors = stancekit_cli("node", "pair", *port_options(nodes))
        assert (status, "--sacrum-forward" in errors) == (2, True)
        named = ("--sacrum", port(nodes, "tibia"), "--tibia", port(nodes, "sacrum"))
        secrets = []
        for options in ((*named, "--sacrum-forward=-Z", "--tibia-forward=z", "--channel", "6"), port_options(nodes)):
            assert stancekit_cli("node", "pair", *options)[0] == 0
            files = [on_flash(nodes, role) for role in ROLES]
            secrets += {json.loads(each["pairing.json"])["secret"] for each in files}
            assert [json.loads(each["settings.json"]) for each in files] == [
                {"version": 1, "acc_offset_ug": [1, 2, 3], "channel": 6, "role": role, "forward": forward}
                for role, forward in (("tibia", "+z"), ("sacrum", "-z"))
            ]
        assert len(secrets) == len(set(secrets)) == 2
        for found in as_json(stancekit_cli("node", "status", *port_options(nodes), "--json"))["nodes"]:
            assert (found["link"], found["calibrated"], found["problem"]) == (True, True, None)
            assert abs((datetime.fromisoformat(found["time"]) - datetime.now(UTC)).total_seconds()) < 600
        assert "--countdown is 2" in stancekit_cli("node", "pair", *port_options(nodes), "--countdown", "2")[2]
        assert stancekit_cli("node", "pair", *port_options(nodes, "tibia"))[0] == 2


@pytest.mark.sweep
def test_selftest_measures_what_the_models_were_given_and_finds_faults(nodes, stancekit_cli):
    def checks():
        status, output, _ = stancekit_cli("node", "selftest", *port_options(nodes, "tibia"), "--json")
        return status, {check["name"]: check for check in json.loads(output)["nodes"][0]["checks"]}

    status, found = checks()
    assert status == 0
    assert found["imu_rate_hz"]["value"] == pytest.approx(0.98 * NOMINAL_RATE_HZ, rel=5e-4)
    assert found["acc_noise_ug_rthz"]["value"] == pytest.approx(70, rel=0.2)
    assert found["gyro_noise_mdps_rthz"]["value"] == pytest.approx(3.8, rel=0.2)
    assert found["packet_loss_pct"]["value"] == pytest.approx(10, abs=6)
    assert found["round_trip_ms"]["value"] == pytest.approx(2.0 + 3.2 + 2e3 * SEND_S, abs=0.6)
    imu, air = nodes.boards["tibia"].imu, nodes.pair.air
    imu.is_connected, latency_s, air.latency_s = False, air.latency_s, ((0.006, 0.0002),) * 2
    try:
        status, found = checks()
    finally:
        imu.is_connected, air.latency_s = True, latency_s
    assert (status, {name for name, check in found.items() if check["passed"] is False} >= {"imu"}) == (1, True)
    assert "cable" in found["imu"]["advice"]


def test_calibration_finds_the_sensors_errors(nodes):
    def turn(taken, left):
        nodes.obey(f"turn sacrum {left[-1] if left else '+z'}")

    with Node(port(nodes)) as node:
        calibration.calibrate(node, turn)
    stored = json.loads(on_flash(nodes)["settings.json"])
    assert stored["acc_offset_ug"] == pytest.approx(1e6 * np.array(ACC_OFFSET_G["sacrum"]), abs=300)
    assert stored["acc_gain_ppm"] == pytest.approx(1e6 / np.array(ACC_SENSITIVITY["sacrum"]), abs=300)
    assert (stored["role"], state(nodes)) == ("sacrum", "idle")


@pytest.mark.sweep
def test_a_calibration_that_is_not_finished_changes_nothing(nodes, stancekit_cli, monkeypatch):
    monkeypatch.setattr(calibration, "POSITION_WAIT_S", 0.5)
    before = on_flash(nodes, "tibia")
    status, _, errors = stancekit_cli("node", "calibrate", *port_options(nodes, "tibia"))
    assert (status, "Nothing was changed" in errors, on_flash(nodes, "tibia")) == (2, True, before)


@pytest.mark.parametrize("line", ["press", "press knee", "kick tibia", "turn tibia", "turn tibia up", "hold tibia +x"])
def test_the_bench_says_what_it_takes(nodes, line):
    with pytest.raises(InputError, match="Type press"):
        nodes.obey(line)


def test_calibration_does_not_need_square_positions():
    tilts = Rotation.from_rotvec(np.random.default_rng(0).uniform(-0.15, 0.15, (6, 3)))
    offset, gain = np.array([0.03, -0.02, 0.01]), np.array([1.02, 0.99, 0.97])
    found = calibration.fit_calibration(tilts.apply(np.vstack([np.eye(3), -np.eye(3)])) / gain + offset)
    assert [*found.offset_ug, *found.gain_ppm] == pytest.approx(1e6 * np.append(offset, gain), abs=2)


def test_sim_serve_and_stock_mpremote(tmp_path, stancekit_cli, monkeypatch):
    with serving("sim", "serve", "--speed", "10") as ports:
        monkeypatch.setenv(discovery.PORTS_VARIABLE, ports)
        (tmp_path / "there.bin").write_bytes(bytes(range(256)) * 3)
        steps = "cp there.bin :kept.bin + ls + cp :kept.bin back.bin + rtc --set + eval 6*7 + reset".split()  # noqa: SIM905
        mpremote = [sys.executable, "-m", "mpremote", "connect", ports.split(",")[0], *steps]
        done = subprocess.run(mpremote, cwd=tmp_path, capture_output=True, text=True, timeout=60)
        assert (done.returncode, "768 kept.bin" in done.stdout, "\n42\n" in done.stdout) == (0, True, True)
        assert (tmp_path / "back.bin").read_bytes() == (tmp_path / "there.bin").read_bytes()
        status, output, _ = stancekit_cli("node", "status")
        assert (status, "sacrum" in output, "tibia" in output) == (0, True, True)
