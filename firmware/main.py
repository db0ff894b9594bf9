"""Builds the board's parts and starts the node. MicroPython runs this file after every reset."""

import gc

# Collecting early and often keeps lasting objects together, which leaves room for a trial's arrays in one piece.
gc.threshold(4096)  # type: ignore[attr-defined]

import os
import select
import sys
import time

import esp32
import espnow
import machine
import micropython
import neopixel
import network
import vfs

from stancekit_node import battery, boards
from stancekit_node.button import Button
from stancekit_node.console import Console
from stancekit_node.imu import Imu
from stancekit_node.indicator import Indicator
from stancekit_node.node import Node
from stancekit_node.parts import Parts
from stancekit_node.radio import Radio
from stancekit_node.settings import load_settings
from stancekit_node.uptime import Uptime

CLOCK_SET_YEAR = 2025
WATCHDOG_MS = 8000
WATCHDOG_AT_REPL_MS = 3_600_000  # it cannot be stopped; when it fires, the node goes back to work


def remount_flash() -> None:
    """The same file system with larger transfers, which shortens the stalls of a write."""
    partition = esp32.Partition.find(esp32.Partition.TYPE_DATA, label="vfs")[0]
    tuned = vfs.VfsLfs2(partition, readsize=256, progsize=256, lookahead=192)
    vfs.umount("/")
    vfs.mount(tuned, "/")


def open_console() -> Console:
    usb = select.poll()
    usb.register(sys.stdin, select.POLLIN)
    return Console(lambda: sys.stdin.buffer.read(1) if usb.poll(0) else b"")


def utc_now() -> "str | None":
    """None until a computer has set the clock, which lasts through resets and sleep but not a power cut."""
    now = time.gmtime()
    return "{:04d}-{:02d}-{:02d}T{:02d}:{:02d}:{:02d}Z".format(*now[:6]) if now[0] >= CLOCK_SET_YEAR else None


def build_parts(board: boards.Board) -> Parts:
    Pin = machine.Pin
    uptime = Uptime(time)  # type: ignore[arg-type]  # MicroPython's time module has the ticks
    sensor_power = None if board.sensor_power is None else Pin(board.sensor_power, Pin.OUT, value=1)
    pixel_power = Pin(board.pixel_power, Pin.OUT, value=1)
    button = Pin(board.button, Pin.IN, Pin.PULL_UP)
    bus = machine.I2C(0, sda=Pin(board.sda), scl=Pin(board.scl), freq=400_000)
    if board.battery_adc is None:
        cell: battery.Gauge | battery.Divider = battery.Gauge(bus)
    else:
        cell = battery.Divider(machine.ADC(Pin(board.battery_adc), atten=machine.ADC.ATTN_2_5DB))

    def sleep_until_pressed() -> None:
        for supply in (sensor_power, pixel_power):
            if supply:
                supply.value(0)
        esp32.wake_on_ext0(button, esp32.WAKEUP_ALL_LOW)
        machine.deepsleep()

    return Parts(
        board=board.name,
        uptime=uptime,
        imu=Imu(bus, sensor_power, uptime),
        radio=Radio(network.WLAN(network.STA_IF), espnow.ESPNow(), uptime, espnow.MAX_DATA_LEN),
        button=Button(button),
        indicator=Indicator(neopixel.NeoPixel(Pin(board.pixel), 1), Pin(board.led, Pin.OUT)),
        console=open_console(),
        utc_now=utc_now,
        battery_mv=cell.millivolts,
        feed_watchdog=machine.WDT(timeout=WATCHDOG_MS).feed,
        allow_ctrl_c=lambda allowed: micropython.kbd_intr(3 if allowed else -1),
        random_bytes=os.urandom,
        sleep_until_pressed=sleep_until_pressed,
    )


try:
    machine.freq(240_000_000)
    remount_flash()
    settings = load_settings()
    Node(build_parts(boards.choose(settings.board, getattr(sys.implementation, "_machine", ""))), settings).run()
except KeyboardInterrupt:
    machine.WDT(timeout=WATCHDOG_AT_REPL_MS)
