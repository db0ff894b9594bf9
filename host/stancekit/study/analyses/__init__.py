"""One module for each family of a study's tables. Each reads a `Dataset` and adds rows to `Tables`."""
