"""Checks of a trial's quality. Each returns findings; docs/reference/findings.md gives the thresholds."""
