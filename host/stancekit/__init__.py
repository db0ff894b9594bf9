"""Balance assessment from inertial sensors."""
