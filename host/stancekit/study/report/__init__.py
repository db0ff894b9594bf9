"""A study's HTML pages and terminal summary, made of the parts in `stancekit.report`."""
