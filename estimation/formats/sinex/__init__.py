"""The SINEX family: solutions, normal equations and tropospheric delays."""
