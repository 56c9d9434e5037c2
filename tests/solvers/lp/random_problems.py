"""Seeded LPs with every pattern that a reduction looks for, and an independent judge of their solutions."""

from dataclasses import replace

import numpy as np
from scipy import optimize, sparse

from energygraph.algebra.problem import Problem

WIDTH = 8


def random_problem(seed, steps):
    """Rows are drawn around a point, so most are feasible. Whole numbers make them degenerate."""
    rng = np.random.default_rng(seed)
    count = steps * WIDTH
    point, rows, limits = rng.integers(-3, 6, count).astype(float), [], []
    lower, upper = point - rng.choice([0, 1, 4, 9], count), point + rng.choice([0, 1, 4, 9], count)

    def add(entries, below=0.0, above=0.0):
        row = np.zeros(count)
        np.add.at(row, np.array(list(entries)) % count, list(entries.values()))
        rows.append(row)
        limits.append((row @ point - below, row @ point + above))

    def factor():
        return rng.choice([-2, -1, -0.5, 0.5, 1, 3])

    for first in range(0, count, WIDTH):
        for follower in (first + 1, first + 2):
            ratio, leader = factor(), rng.integers(first, follower)
            point[follower] = ratio * point[leader]
            lower[follower], upper[follower] = point[follower] + rng.choice([0, 2, np.inf], 2) * [-1, 1]
            add({follower: 2, leader: -2 * ratio})
    for first in range(0, count, WIDTH):
        supply, others = first + WIDTH - 1, first + rng.permutation(WIDTH - 1)
        lower[supply], upper[supply] = point[supply] - rng.choice([1, 100, np.inf]), np.inf
        add({supply: factor(), others[0]: factor(), others[1]: factor()})
        add({others[2]: factor()}, *rng.choice([0, 1, np.inf], 2))
        add({column: factor() for column in others[:4]}, *rng.choice([0, 3, 99], 2))
        add({first + 3: 1, first + 3 - WIDTH: -1, others[4]: factor()})
        add({first + 4: 1, first + 4 - WIDTH: -1}, *rng.choice([1, 2, np.inf], 2))
    cost, step = rng.integers(-4, 5, count).astype(float), np.arange(count, dtype=np.int32) // WIDTH
    matrix, (row_lower, row_upper) = sparse.csr_array(np.array(rows)), np.array(limits).T
    problem = Problem(cost, lower, upper, np.zeros(count, dtype=bool), step, matrix, row_lower.copy(), row_upper.copy())
    pair = matrix[:, [3, 3]] @ sparse.diags_array([3.0, -6.0])
    return problem.with_columns(pair, cost=[1.0, -2.0], step=step[:2], lower=[0.0, -1.0]) if seed % 2 else problem


def disturbed(problem, rng):
    """The same matrix with some other costs and bounds, as in the next window. It may be infeasible or unbounded."""

    def moved(values, shifts):
        return values + np.where(rng.random(len(values)) < 0.04, rng.choice(shifts, len(values)), 0)

    return replace(
        problem,
        cost=moved(problem.cost, [-3, 3]),
        lower=np.minimum(moved(problem.lower, [-5, -1, 0.5]), problem.upper),
        upper=moved(problem.upper, [1, 5, 200, np.inf]),
        row_lower=np.minimum(moved(problem.row_lower, [-1, 0.5]), problem.row_upper),
        row_upper=moved(problem.row_upper, [1]),
    )


def by_scipy(problem):
    """The optimum, or None if there is none."""
    rows = optimize.LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper)
    found = optimize.milp(problem.cost, constraints=rows, bounds=optimize.Bounds(problem.lower, problem.upper))
    return found.fun if found.success else None


def proven_bound(problem, duals):
    """The dual objective: no feasible point costs less. It is minus infinity if a dual has the wrong sign."""
    total = 0.0
    reduced_costs = problem.cost - problem.matrix.T @ duals
    for prices, lower, upper in [
        (duals, problem.row_lower, problem.row_upper),
        (reduced_costs, problem.lower, problem.upper),
    ]:
        acts = abs(prices) > 1e-7
        total += prices[acts] @ np.where(prices > 0, lower, upper)[acts]
    return total
