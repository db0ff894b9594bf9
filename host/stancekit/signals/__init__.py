"""Signal processing that knows nothing of bodies or files. Time runs along the first axis."""
