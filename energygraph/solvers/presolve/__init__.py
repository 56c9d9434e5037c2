"""Presolve: exact ways to make an LP smaller before HiGHS sees it, one to a module.

HiGHS has its own presolve, but skips it whenever it starts from a basis, which is how windows are solved.
"""
