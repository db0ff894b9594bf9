"""Runs the viper kernels as 32-bit ARM machine code in an emulator, and counts their instructions."""

import io
import re
import struct
import sys
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import unicorn
from unicorn import arm_const as arm

from tests.support.runtimes import cross_compile

RETURN, STOP, FUNCTION, CONTEXT, CONSTANTS, RUNTIME, ARGUMENTS = 0x100, 0x110, 0x200, 0x240, 0x280, 0x400, 0x800
CODE, DATA, STACK = 0x1000, 0x10000, 0x100000
GUARD = b"\xa5" * 64


def viper_code(mpy):
    """The machine code of each viper function in an .mpy file of version 6, in order."""
    stream, found = io.BytesIO(mpy[4:]), []

    def number():
        value = 0
        while True:
            byte = stream.read(1)[0]
            value = value << 7 | byte & 0x7F
            if byte < 0x80:
                return value

    def constant():
        kind = stream.read(1)[0]
        if kind == 10:
            for _ in range(number()):
                constant()
        elif kind >= 5:
            stream.read(number() + (kind in (5, 6)))

    def function():
        head = number()
        code = stream.read(head >> 3)
        if head & 3 == 2:
            number()
            found.append(code)
        for _ in range(number() if head & 4 else 0):
            function()

    names, constants = number(), number()
    for _ in range(names):
        size = number()
        stream.read(0 if size & 1 else (size >> 1) + 1)
    for _ in range(constants):
        constant()
    function()
    assert not stream.read()
    return found


class Cortex:
    """Arguments go in raw, so MicroPython's conversions, the only calls that a kernel may make, just return."""

    def __init__(self, count):
        self.instructions = Counter()
        self._cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        self._cpu.mem_map(0, STACK)
        self._cpu.mem_write(0, b"\x00\xde")  # undefined, so that any other call stops the emulator
        self._cpu.mem_write(RETURN, b"\x70\x47")
        self._cpu.mem_write(FUNCTION, struct.pack("<2I", 0, CONTEXT))
        self._cpu.mem_write(CONTEXT, struct.pack("<4I", 0, 0, 0, CONSTANTS))
        self._cpu.mem_write(CONSTANTS, struct.pack("<I", RUNTIME) * 32)
        self._cpu.mem_write(RUNTIME + 12, struct.pack("<2I", RETURN | 1, RETURN | 1))
        self._free, self._running, self._block_lengths = CODE, None, {}
        if count:
            self._cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._count)

    def load(self, name, code):
        entry, self._free = self._free, self._free + len(code) + -len(code) % 4
        self._cpu.mem_write(entry, code)
        return lambda *arguments: self._call(name, entry, arguments)

    def _call(self, name, entry, arguments):
        cpu, raw, buffers, free = self._cpu, [], [], DATA
        for argument in arguments:
            if isinstance(argument, int):
                raw.append(argument)
                continue
            view = memoryview(argument).cast("B")
            cpu.mem_write(free, GUARD + view.tobytes() + GUARD)
            raw.append(free + len(GUARD))
            buffers.append((free, view))
            free += 2 * len(GUARD) + len(view) + -len(view) % 4
        cpu.mem_write(ARGUMENTS, struct.pack(f"<{len(raw)}i", *raw))
        registers = arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3
        for register, value in zip(registers, (FUNCTION, len(raw), 0, ARGUMENTS), strict=True):
            cpu.reg_write(register, value)
        cpu.reg_write(arm.UC_ARM_REG_SP, STACK)
        cpu.reg_write(arm.UC_ARM_REG_LR, STOP | 1)
        self._running = name
        cpu.emu_start(entry | 1, STOP)
        for address, view in buffers:
            after = cpu.mem_read(address, len(view) + 2 * len(GUARD))
            assert after[: len(GUARD)] == GUARD == after[-len(GUARD) :], f"{name} wrote outside a buffer"
            view[:] = after[len(GUARD) : -len(GUARD)]
        return (cpu.reg_read(arm.UC_ARM_REG_R0) ^ 2**31) - 2**31

    def _count(self, cpu, address, size, _):
        if (address, size) not in self._block_lengths:
            code, at, length = cpu.mem_read(address, size), 0, 0
            while at < size:
                at, length = at + (4 if code[at + 1] >= 0xE8 else 2), length + 1
            self._block_lengths[address, size] = length
        self.instructions[self._running] += self._block_lengths[address, size]


@contextmanager
def kernels_on_arm(*, count=False):
    """Inside, every kernel of the imported core modules runs on the emulated processor that this yields."""
    cortex = Cortex(count)
    modules = [module for name, module in sys.modules.items() if name.startswith("stancekit_core.")]
    cortex.kernels = []
    with ExitStack() as patches:
        for module in modules:
            names = re.findall(r"^@micropython\.viper\ndef (\w+)", Path(module.__file__).read_text("utf-8"), re.M)
            if not names:
                continue
            cortex.kernels += names
            for name, code in zip(names, viper_code(cross_compile(module.__file__, "armv7emsp")), strict=True):
                original, emulated = getattr(module, name), cortex.load(name, code)
                for user in [each for each in modules if vars(each).get(name) is original]:
                    patches.enter_context(mock.patch.object(user, name, emulated))
        yield cortex
