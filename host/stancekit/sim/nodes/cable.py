"""A board's end of its USB cable: bytes each way, and Ctrl-C."""

BYTES_PER_S = 11_500  # the board's build echoes its output to a UART, and waits for that
_BUFFER_BYTES = 256
_CTRL_C = 3


class Cable:
    """`unread` waits for the node, and `unsent` for the computer. `has_ctrl_c` is an interrupt not yet raised."""

    def __init__(self) -> None:
        self.unread, self.unsent = bytearray(), bytearray()
        self.has_ctrl_c = self._allows_ctrl_c = self._is_held = False
        self._arrived = bytearray()

    @property
    def has_input(self) -> bool:
        return bool(self.unread or self.has_ctrl_c)

    def forget_input(self) -> None:
        self._arrived.clear()
        self.unread.clear()

    def restart(self, *, hold_input: bool) -> None:
        """A new interpreter. Held input waits until that first says whether it allows Ctrl-C."""
        self.has_ctrl_c, self._allows_ctrl_c, self._is_held = False, True, hold_input

    def allow_ctrl_c(self, allowed: bool) -> None:
        self._allows_ctrl_c, self._is_held = allowed, False
        self.has_ctrl_c &= allowed

    def receive(self, data: bytes) -> bool:
        """Whether anything reached the node. Where Ctrl-C is allowed, it interrupts and drops what came before it."""
        self._arrived += data
        if self._is_held or not self._arrived:
            return False
        if self._allows_ctrl_c and _CTRL_C in self._arrived:
            del self._arrived[: self._arrived.rindex(_CTRL_C) + 1]
            self.unread.clear()
            self.has_ctrl_c = True
        self.unread += self._arrived
        self._arrived.clear()
        return True

    def read(self) -> bytes:
        data = bytes(self.unread[:_BUFFER_BYTES])
        del self.unread[:_BUFFER_BYTES]
        return data
