"""Duals where the solver gives none, or where several are optimal."""
