"""Firmware of the sacrum and tibia nodes."""

VERSION = "0.2.0"
