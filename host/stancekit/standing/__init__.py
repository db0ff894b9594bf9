"""Balance in standing, from a sacrum and a tibia sensor.

`analysis` runs the steps: `preparation`, with its `checks`, then the `body` model and the `measures`. `availability`
says which measures a trial can support, and `columns` gives them their flat names.
"""
