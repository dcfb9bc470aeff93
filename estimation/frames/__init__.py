"""Private. Kalman-filter reference frames and Helmert transformations."""
