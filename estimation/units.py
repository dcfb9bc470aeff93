"""Conversion factors. Each reads as "the first unit per the second"."""

import math

SPEED_OF_LIGHT_M_PER_S = 299_792_458.0
PS_PER_M = 1e12 / SPEED_OF_LIGHT_M_PER_S
RAD_PER_MAS = math.radians(1 / 3_600_000)
SECONDS_PER_DAY = 86_400.0
DAYS_PER_YEAR = 365.25
RAD_PER_ARCSEC = math.radians(1 / 3600)
M_S2_PER_MGAL = 1e-5
MAS_PER_MS = 15.041
"""The Earth's turn in a millisecond of UT1."""
