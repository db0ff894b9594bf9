"""Many trials together: protocols, change over time and cohort statistics.

Data move through the subpackages in this order, and `pipeline` makes the resulting `Study`:

    running    analyses each row of a manifest by its kind, and keeps finished trials
    data       joins rows and outcomes into a `Dataset`
    analyses   makes the tidy tables from it, with the pure functions in `stats`
"""
