"""A walking trial's page, its pictures and its headlines."""
