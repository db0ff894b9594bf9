"""The published measures, as pure functions of arrays, and their intervals."""
