"""Solves a long LP as many short ones, since the simplex method's work per pivot grows with the size of the problem."""
