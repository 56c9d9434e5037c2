"""The calls to the solvers themselves."""
