"""Sent to a node after tests/support/golden.py: runs it on FIFO words from two files, and times it."""

# ruff: noqa: F821, PTH116, PTH123, SIM115
import gc
import os
import time


def fifo_words(signal, seconds, seed):
    return f"hil_{seed}.bin"


class Bench(Bench):
    def __init__(self, path):
        self.left = os.stat(path)[6] // 7
        self._words = open(path, "rb")


def run_golden(seconds):
    clock = [0, 0]

    def enter():
        clock[0] = time.ticks_us()

    def leave():
        clock[1] += time.ticks_diff(time.ticks_us(), clock[0])

    gc.collect()
    return digest(None, seconds, enter, leave), clock[1]
