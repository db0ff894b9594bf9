"""The public functions. Each joins files, measures and pages for one job."""
