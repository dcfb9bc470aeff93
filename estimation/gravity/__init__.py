"""Gravity profiling from a car with a strapdown inertial unit and GNSS; Schack (2021)."""
