"""A spectrum → the state-space model that a Kalman filter runs."""
