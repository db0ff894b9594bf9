"""One trial as Python functions: they join files, measures and reports."""
