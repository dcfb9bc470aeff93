"""Gravity profiling from a car, after Schack (2021): inertial samples and GNSS in, gravity along the road out.

This package holds the physics, and `filters` the recursions. `solve` has the stages in order.
"""
