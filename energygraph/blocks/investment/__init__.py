"""Capacities that the optimiser chooses."""
