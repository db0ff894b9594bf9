"""Firmware of the sacrum and tibia nodes."""
