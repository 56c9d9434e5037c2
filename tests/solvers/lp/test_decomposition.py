"""Which systems are solved in stretches."""

import pytest

import energygraph as eg
from energygraph.solvers.lp.decomposition.applicability import subproblem_length
from tests.building import market, plant, store

STEPS = 20_000


@pytest.mark.parametrize(
    ("item", "in_stretches"),
    [
        (plant("slow", 10, positive_gradient_limit=0.001), True),
        (store(40, 10), True),
        (store(4000, 10), False),
        (plant("new", eg.Investment(ep_costs=1)), False),
        (plant("limited", 10, full_load_time_max=100), False),
    ],
    ids=["gradient", "battery", "seasonal store", "investment", "total"],
)
def test_only_what_ties_distant_steps_together_rules_stretches_out(item, in_stretches):
    problem = eg.Model(market(STEPS, plant("backup", cost=9), item, demand=5))._link.program.problem
    assert (subproblem_length(problem) is not None) == in_stretches
