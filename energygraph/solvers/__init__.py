"""From a problem to its solution: HiGHS by arrays, other solvers through Pyomo, prices for integers, diagnosis."""
