"""Where each quantity stands among the states; Schack (2021), Table 3.1, and more. All are in SI units.

A nominal state has its position, velocity and attitude (a rotation vector) in the inertial frame. Their
errors are resolved north, east and down. Every other error is simply added to its nominal value.
"""

import numpy as np

POSITION, VELOCITY, ATTITUDE = slice(0, 3), slice(3, 6), slice(6, 9)
NAVIGATION = slice(0, 9)

# A triad reads the truth, plus its bias, plus a matrix times the truth.
GYRO_BIAS, GYRO_SCALE, GYRO_MISALIGNMENT = slice(9, 12), slice(12, 15), slice(15, 21)
GYRO = slice(9, 21)
ACCELEROMETER_BIAS, ACCELEROMETER_DRIFT = slice(21, 24), slice(24, 27)
ACCELEROMETER_SCALE, ACCELEROMETER_MISALIGNMENT = slice(27, 30), slice(30, 33)
ACCELEROMETER = slice(21, 33)
_BIASES, _SCALES = [(axis, 3) for axis in range(3)], [(axis, axis) for axis in range(3)]
_LOWER, _UPPER = [(1, 0), (2, 0), (2, 1)], [(0, 1), (0, 2), (1, 2)]
GYRO_TERMS = np.array([*_BIASES, *_SCALES, *_LOWER, *_UPPER]).T
"""For each state, the axis that errs, and the axis that it errs in proportion to. 3 stands for time."""
ACCELEROMETER_TERMS = np.array([*_BIASES, *_BIASES, *_SCALES, *_LOWER]).T
"""The accelerometers define the body's axes, so only three of their misalignments are left."""

LEVER_ARM, TIME_OFFSET = slice(33, 36), slice(36, 37)
GNSS_DRIFT = slice(37, 40)
"""The part of the fixes' error that is correlated in time."""

DISTURBANCE, DISTURBANCE_SLOPE, DISTURBANCE_CURVATURE = slice(40, 43), slice(43, 46), slice(46, 49)
"""Gravity less normal gravity and any model, north, east and down; and its derivatives by distance."""
FIELD = slice(40, 49)
SIZE = 49
