"""Analyses a manifest's trials, in parallel, and keeps the finished ones between runs."""
