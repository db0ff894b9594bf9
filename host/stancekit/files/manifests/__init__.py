"""The table with one row a trial: reading it as people write it, and drafting one from file names."""

from stancekit.files.manifests.reader import FILE_COLUMNS, MAX_TRIALS, Manifest, parse_manifest, read_manifest

__all__ = ["FILE_COLUMNS", "MAX_TRIALS", "Manifest", "parse_manifest", "read_manifest"]
