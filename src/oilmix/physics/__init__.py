"""Typed NumPy API over the Fortran core."""
