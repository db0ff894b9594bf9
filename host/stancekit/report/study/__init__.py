"""A study's pages, and its summary in the terminal."""
