"""Nodes on USB.

A running node answers questions on its console (`console`), which never disturbs it. For anything that touches its
files or its sensor, its firmware is stopped and `onboard.agent` is run at MicroPython's raw REPL (`service`).
"""
