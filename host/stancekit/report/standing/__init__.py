"""A standing trial's page, its pictures and its headlines."""
