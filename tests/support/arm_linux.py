"""Counts every instruction that a 32-bit ARM MicroPython runs, its interpreter's included, from QEMU's trace.

No wheel holds such a build. These steps were tried with QEMU 7.2 and Debian 13's MicroPython 1.25. They need QEMU's
user mode, and Debian 13's package lists with the armhf architecture added (`dpkg --add-architecture armhf`):

    apt-get download {micropython,libc6,libffi8,libgcc-s1,libmbedcrypto16,libmbedtls21,libmbedx509-7}:armhf
    for package in *.deb; do dpkg -x "$package" root; done
    ln -s usr/lib root/lib
    export STANCEKIT_ARM_MICROPYTHON="qemu-arm-static -L $PWD/root $PWD/root/usr/bin/micropython"
"""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from stancekit.sim.nodes.runtime import stage_firmware
from tests.support.runtimes import SUPPORT

VARIABLE = "STANCEKIT_ARM_MICROPYTHON"


def spans_in_trace(lines):
    """The instructions from each reading of the clock to the next. A block is listed just before it first runs."""
    lengths, listed, spans = {}, 0, [0]
    for line in lines:
        if line.startswith(b"Trace"):
            block = line.split(None, 3)[2]
            if listed:
                lengths[block], listed = listed, 0
            spans[-1] += lengths[block]
        elif line.startswith(b"0x"):
            listed += 1
        elif b" clock_gettime" in line:
            spans.append(0)
    return spans[1:-1]


def instructions_between_ticks(script, files):
    """Run `script` beside the firmware and `files`, and count from each `time.ticks_us()` to the next."""
    qemu, *command = shlex.split(os.environ[VARIABLE])
    with tempfile.TemporaryDirectory() as folder:
        stage_firmware(Path(folder), viper=True)
        shutil.copy(SUPPORT / "golden.py", folder)
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        traced = [qemu, "-d", "in_asm,exec,nochain,strace", *command, "-c", script]
        with subprocess.Popen(traced, cwd=folder, stderr=subprocess.PIPE) as process:
            spans = spans_in_trace(process.stderr)
    assert process.returncode == 0, f"the script failed under {VARIABLE}"
    return spans
