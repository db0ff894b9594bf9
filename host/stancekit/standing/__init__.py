"""Balance in standing, from a sacrum and a tibia sensor. `analysis.analyze` runs all of it."""
