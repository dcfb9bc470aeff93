"""Gravity profiling from a car, after Schack (2021): inertial samples and GNSS in, a profile out.

This package holds the physics, and `filters` the recursions. `solve` has the stages in order.
"""
