"""Reading a table, in these steps: `decoding`, `sources` (with `xlsx`), `header`, then `numbers` or `typed_lists`."""
