"""Ten units of each formulation roll through the German market of 2019."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from tests.blocks.demand_response.fleet import fleet
from tests.blocks.demand_response.plain_model import PlainModel
from tests.blocks.demand_response.units import FORMULATIONS, unit_from
from tests.reference.germany import germany

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:demand response .* raises and lowers")]


def rolled(steps, *nodes):
    system = germany(steps)
    system.add(*nodes)
    return eg.RollingHorizon(system, window="24h", overlap="24h").solve(threads=1)


@cache
def cost_of_fixed_load(steps):
    return rolled(steps).objective


def check(formulations, steps):
    units = {label: unit for formulation in formulations for label, unit in fleet(formulation, steps).items()}
    # The data's load holds all demand already, so the baselines come with a supply of their own size.
    baselines = eg.Flow(nominal_capacity=1, fix=sum(unit["demand"] for unit in units.values()))
    nodes = [unit_from(unit, steps, label, "power") for label, unit in units.items()]
    results = rolled(steps, eg.Source("baselines", outputs={"power": baselines}), *nodes)
    for label, unit in units.items():
        plan = results.demand_response[label]
        assert plan.decrease.sum() > steps / 24, f"{label} hardly shifts"
        assert unit["efficiency"] * plan.increase.sum() == approx(plan.decrease.sum(), abs=1e-4)
        load = unit["demand"] + plan.increase - plan.decrease - plan.shed
        np.testing.assert_allclose(results.flows["power", label], load, atol=1e-6)
        if label.endswith(" 2 h"):  # the independent model grows with the square of the delay
            held = {"up": plan.increase, "down": plan.decrease, "shed": plan.shed}
            assert PlainModel(unit, np.zeros(steps), 1).optimum(held) is not None, f"{label} breaks a rule"
    assert results.objective < cost_of_fixed_load(steps)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_ten_units_keep_their_rules_for_a_year(formulation):
    check([formulation], 8760)


def test_all_fifty_keep_their_rules_side_by_side_for_two_weeks():
    check(FORMULATIONS, 14 * 24)
