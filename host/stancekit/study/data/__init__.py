"""Joins a manifest and its trials' outcomes into the `Dataset` that the analyses and pages read."""
