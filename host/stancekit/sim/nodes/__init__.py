"""Two simulated nodes that run the shipped firmware.

Each node is a MicroPython process in which `guest` stands in for the board's modules. The stand-ins only
forward calls; the models that answer them, and virtual time, live in this process.
"""
