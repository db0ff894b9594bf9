"""Integer-only algorithms that run unchanged on MicroPython and CPython."""
