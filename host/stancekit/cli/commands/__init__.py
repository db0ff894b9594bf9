"""One module per command or group, each with a `register(app)` function.

Every module here is imported at start-up, so NumPy and the analysis are imported inside the commands.
"""
