"""Random units against an independent model, in one piece and rolling."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.blocks.demand_response.plain_model import PlainModel
from tests.blocks.demand_response.units import FORMULATIONS, random_parameters, unit_from
from tests.building import market, plant, roll, solve

pytestmark = pytest.mark.filterwarnings("ignore:demand response .* raises and lowers")
each_formulation = pytest.mark.parametrize("formulation", FORMULATIONS)


class Study:
    """Several units at one price, so that each has an optimum of its own. The run may be longer than a day."""

    def __init__(self, formulations, seed):
        self.random = random = np.random.default_rng(seed)
        self.hours = (0.25, 1, 3)[seed % 3]
        steps = 110 if seed % 12 == 0 else int(random.integers(10, 34))
        self.prices = random.uniform(-20, 100, steps)
        self.units = {
            f"unit {number}": random_parameters(formulation, random, steps, self.hours)
            for number, formulation in enumerate(formulations)
        }
        self.models = {label: PlainModel(unit, self.prices, self.hours) for label, unit in self.units.items()}
        nodes = (unit_from(unit, steps, label) for label, unit in self.units.items())
        self.system = market(steps, plant("grid", cost=self.prices), *nodes, freq=pd.Timedelta(hours=self.hours))

    def best(self):
        return sum(model.optimum() for model in self.models.values())

    def assert_sound(self, results):
        """Each plan conserves load, is feasible in the independent model, and costs there what the results say."""
        cost = 0
        for label, model in self.models.items():
            plan = results.demand_response[label]
            assert model.e * plan.increase.sum() == approx(plan.decrease.sum(), abs=1e-6)
            owed = self.hours * (plan.decrease - model.e * plan.increase).cumsum()
            assert plan.owed.tolist() == approx(owed.tolist(), abs=1e-6)
            load = model.demand + plan.increase - plan.decrease - plan.shed
            assert results.flows["el", label].tolist() == approx(load.tolist(), abs=1e-6)
            held = model.optimum({"up": plan.increase, "down": plan.decrease, "shed": plan.shed})
            assert held is not None, f"the plan of {label} is infeasible"
            cost += held
        assert results.objective == approx(cost, abs=0.1)


def check_one_piece(study):
    results = solve(study.system, threads=1)
    study.assert_sound(results)
    assert results.objective == approx(study.best(), rel=1e-8)


def check_rolling(study):
    steps, best = len(study.prices), study.best()
    window = int(study.random.integers(1, 8)) + steps // 12
    rolled = roll(study.system, window, int(study.random.integers(0, 8)))
    study.assert_sound(rolled)
    assert rolled.objective >= best - 1e-8 * abs(best)
    assert roll(study.system, window + 2, steps).objective == approx(best, rel=1e-8)


@each_formulation
@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_that_of_the_independent_model(formulation, seed):
    check_one_piece(Study([formulation] * 3, seed))


@each_formulation
@pytest.mark.parametrize("seed", range(12, 18))
def test_the_joined_plan_is_feasible_never_cheaper_and_optimal_with_full_sight(formulation, seed):
    check_rolling(Study([formulation] * 3, seed))


@pytest.mark.parametrize("seed", range(1, 4))
def test_formulations_side_by_side(seed):
    study = Study([*FORMULATIONS] * 2, seed)
    check_one_piece(study)
    check_rolling(study)


@pytest.mark.slow
@each_formulation
def test_many_more_units(formulation):
    for seed in range(100, 220):
        study = Study([formulation] * 3, seed)
        check_one_piece(study)
        check_rolling(study)


def test_diw_allows_exactly_the_plans_that_can_be_paired():
    """An optimum probes one corner; this tries plans on both sides of the border."""
    random, verdicts = np.random.default_rng(0), []
    for _ in range(40):
        delay = int(random.integers(1, 5))
        up, down = (np.bincount(random.integers(0, 9, 4), minlength=9) for _ in range(2))
        unit = {"formulation": "diw", "demand": 9, "capacity_up": 20, "capacity_down": 20}
        unit |= {"delay_time": delay, "efficiency": 0.5}
        model = eg.Model(market(9, plant("grid"), unit_from(unit, 9)))
        for step in range(9):
            model.demand_response.increase["unit", step].fix(2.0 * up[step])
            model.demand_response.decrease["unit", step].fix(float(down[step]))
        verdicts.append(PlainModel(unit, np.zeros(9), 1).optimum({"up": 2 * up, "down": down}) is not None)
        if verdicts[-1]:
            assert model.solve().demand_response["unit", "decrease"].tolist() == approx(down)
        else:
            with pytest.raises(eg.InfeasibleError):
                model.solve()
    assert 10 <= sum(verdicts) <= 30
