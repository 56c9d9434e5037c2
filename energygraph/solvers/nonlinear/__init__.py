"""Non-linear terms in one variable on HiGHS, by piecewise-linear bounds that are refined until they meet a plan."""
