"""Adafruit's driver, unmodified, on our register model: an independent check of the model, and `bench-imu`."""

import json
import sys
import tomllib
from types import SimpleNamespace

import adafruit_lsm6ds
import numpy as np
import pytest
from adafruit_lsm6ds import AccelRange, GyroRange, Rate
from adafruit_lsm6ds.lsm6dso32 import LSM6DSO32
from adafruit_lsm6ds.lsm6dsox import LSM6DSOX

from stancekit import read_recording
from stancekit.nodes import bench
from stancekit.sim.nodes.imu import ImuTraits, Lsm6dsox
from stancekit.sim.sensor import SensorErrors
from tests.support.data import ROOT
from tests.support.manual import run_examples

MOTION = [1.0, -2.0, 9.0, 0.3, -0.7, 1.1]


class Bus:
    """Blinka's I2C interface, with a clock that moves only when someone sleeps."""

    def __init__(self, **traits):
        self.imu, self.now_s = Lsm6dsox(ImuTraits(**traits), 0), 1.0
        self.imu.power(True, 0.0)

    def sleep(self, duration_s):
        self.now_s += duration_s

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def writeto(self, address, data, *, start=0, end=None):
        if address != self.imu.traits.address:
            raise OSError(19, "no acknowledge")
        if data := bytes(data[start:end]):
            self.imu.write(data[0], data[1:], self.now_s)

    def readfrom_into(self, address, into, *, start=0, end=None):
        self.writeto(address, b"")

    def writeto_then_readfrom(self, address, out, into, *, out_start=0, out_end=None, in_start=0, in_end=None):
        into[in_start:in_end] = self.imu.read(out[out_start], len(into[in_start:in_end]), self.now_s)


@pytest.fixture
def bus(monkeypatch):
    def make(**traits):
        made = Bus(**traits)
        monkeypatch.setattr(adafruit_lsm6ds, "sleep", made.sleep)
        clocks = {"perf_counter": lambda: made.now_s, "monotonic": lambda: int(64 * made.now_s) / 64}  # as on Windows
        monkeypatch.setattr(bench, "time", SimpleNamespace(sleep=made.sleep, **clocks))
        monkeypatch.setitem(sys.modules, "board", SimpleNamespace(I2C=lambda: made))
        return made

    return make


def test_every_range_reads_the_motion_that_the_model_was_given(bus):
    wires = bus()
    wires.imu.motion = lambda time_s: np.tile(MOTION, (len(time_s), 1))
    sensor = LSM6DSOX(wires)
    assert [wires.imu.registers[at] for at in (0x10, 0x11, 0x12)] == [0x48, 0x40, 0x44]
    for name in ("2G", "4G", "8G", "16G"):
        sensor.accelerometer_range = getattr(AccelRange, f"RANGE_{name}")
        assert sensor.acceleration == pytest.approx(MOTION[:3], abs=0.003)
    for dps in (125, 250, 500, 1000, 2000):
        sensor.gyro_range = getattr(GyroRange, f"RANGE_{dps}_DPS")
        assert sensor.gyro == pytest.approx(MOTION[3:], abs=0.0007)
    assert sensor.temperature == 25
    sensor.reset()
    assert sensor.accelerometer_data_rate == Rate.RATE_SHUTDOWN


@pytest.mark.parametrize("name", ["26", "104", "416", "833"])
def test_rate_codes_give_the_drivers_rates(bus, name):
    wires = bus(noise=SensorErrors(acc_noise_m_s2_rthz=0.02))
    sensor = LSM6DSOX(wires)
    sensor.accelerometer_data_rate = sensor.gyro_data_rate = getattr(Rate, f"RATE_{name}_HZ")
    readings = set()
    for _ in range(2000):
        wires.sleep(0.0005)
        readings.add(sensor.acceleration)
    assert len(readings) == pytest.approx(int(name), abs=2)


def test_the_models_lsm6dso32_is_the_drivers(bus):
    assert LSM6DSO32(bus(part="lsm6dso32")).acceleration == pytest.approx([0, 0, 9.807], abs=0.005)


def test_the_bench_command(bus, stancekit_cli, tmp_path):
    bus(address=0x6B, noise=SensorErrors())
    status, output, _ = stancekit_cli("bench-imu", "--out", tmp_path, "--json")
    values = {check["name"]: check["value"] for check in json.loads(output)["checks"]}
    assert (status, values["gravity_g"]) == (0, pytest.approx(1, abs=0.001))
    assert values["acc_noise_ug_rthz"] == pytest.approx(70, rel=0.15)
    assert read_recording(tmp_path / "imu.csv").rate_hz == pytest.approx(104, rel=0.1)
    bus(part="lsm6dso32", noise=SensorErrors())
    status, output, _ = stancekit_cli("bench-imu", "--duration", "2")
    assert (status, "LSM6DSO32" in output) == (1, True)


def test_the_manuals_example(bus, stancekit_cli, tmp_path, monkeypatch, capsys):
    bus(noise=SensorErrors())
    monkeypatch.chdir(tmp_path)
    assert run_examples("hardware/testing.md", stancekit_cli, capsys).count("pass") == 4
    assert (tmp_path / "bench" / "imu.csv").exists()


def test_the_bench_command_says_what_is_missing(bus, stancekit_cli, monkeypatch):
    bus(address=0x10)
    assert "No sensor answers" in stancekit_cli("bench-imu")[2]
    bus()  # without noise, it repeats one reading
    assert "stuck" in stancekit_cli("bench-imu", "--duration", "2")[2]
    monkeypatch.setitem(sys.modules, "board", SimpleNamespace())
    assert "No I2C bus" in stancekit_cli("bench-imu")[2]
    monkeypatch.setitem(sys.modules, "board", None)
    [driver] = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]["bench"]
    assert f'pip install "{driver}"' in stancekit_cli("bench-imu")[2]
