"""Numerical solvers. Nothing here knows about antennas."""
