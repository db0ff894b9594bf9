"""Repeating the nodes' computation from their logs: in integers bit for bit, and in floating point."""
