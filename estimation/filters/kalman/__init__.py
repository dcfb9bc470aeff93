"""The Kalman filter and smoother, and the tests that follow from their recursions."""
