"""The files of a gravity survey: inertial samples, GNSS fixes, gravity points, calibrations and models."""
