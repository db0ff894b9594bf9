"""Reading a table: `decoding`, `sources` (with `xlsx`, `mat` and `xdf`), `header`, then `numbers` or `typed_lists`."""
