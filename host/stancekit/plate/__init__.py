"""Force plates: centre-of-pressure measures, and their comparison with the inertial sensors."""
