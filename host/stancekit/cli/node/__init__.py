"""The commands of `stancekit node`."""
