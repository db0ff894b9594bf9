"""Checks of a trial's quality. Each returns findings; docs/findings.md gives the thresholds."""
