"""Solving many variants of a system: the scenarios, the workers, and the folder that keeps what is finished."""
