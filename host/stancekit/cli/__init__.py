"""The `stancekit` command line."""

from stancekit.cli.app import main

__all__ = ["main"]
