"""Inertial sensors' files: one small reader for each maker, all delivering `interface.Sensor`.

`discover` finds the sensors at a path, `choose` picks one by its label, and `assemble` makes its recording.
"""
