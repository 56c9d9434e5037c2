"""Converts networks of PyPSA."""
