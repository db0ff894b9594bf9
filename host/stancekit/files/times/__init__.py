"""Timing a table's rows: `find_column` (by `names`), `written` or `counted` times, `order`, `repeats`, `timed_rows`."""
