"""From recordings to a `trial`: one time base, the span to analyse, and each sensor in the body frame."""
