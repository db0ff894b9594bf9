"""One small reader for each maker's format."""
