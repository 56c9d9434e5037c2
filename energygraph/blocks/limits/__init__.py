"""Limits on sums over many flows."""
