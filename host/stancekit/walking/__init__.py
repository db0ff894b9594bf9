"""Balance in walking, from motion capture."""
