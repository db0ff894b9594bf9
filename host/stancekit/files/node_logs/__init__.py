"""The logs that the nodes write."""
