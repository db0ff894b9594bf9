"""Many trials together: protocols, change over time and cohort statistics.

`api` is the way in. Data then move through the subpackages in this order:

    manifest   reads and checks the table of trials, or drafts one
    running    analyses each row by its kind (`kinds`), and keeps finished trials
    data       joins rows and outcomes into a `Dataset`
    analyses   makes the tidy tables from it, with the pure functions in `stats`
    report     turns the resulting `Study` into pages and text

Nothing is imported here, so that a worker which only analyses trials needs neither pandas nor statsmodels.
"""
