"""Timing a table's rows: `find_column`, then `written` or `counted` times, `stated_rate`, and `timed_rows`."""
