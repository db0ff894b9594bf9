"""Scripts that are sent to a node's REPL. They run on MicroPython, so the host never imports them."""
