"""Temporal decomposition: a long LP as many short ones, since the work of a pivot grows with the problem."""
