"""What a file holds, and the command to try on it."""
