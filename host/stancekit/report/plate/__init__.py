"""A force plate trial's page, its pictures and its headlines."""
