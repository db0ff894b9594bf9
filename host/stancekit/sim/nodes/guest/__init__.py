"""Runs inside a simulated node's interpreter, so it imports nothing of the host's."""
