"""Random rules on uneven steps across a change of clocks, against the same rules written out through Pyomo."""

from functools import cache

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import plant, roll, solve, store

PLANTS, STEPS = ("a", "b", "c"), 14
NAMES = {"day": "%F", "week": "%G %V", "month": "%Y-%m", "run": "run"}

pytestmark = pytest.mark.filterwarnings("ignore:.*charges and discharges at once")


@cache
def whole_year(per):
    return pd.date_range("2030", "2031", freq="h", tz="Europe/Berlin").strftime(NAMES[per])


class Case:
    def __init__(self, seed, power=1.0, money=1.0):
        self.power, self.money, self.random = power, money, np.random.default_rng(seed)
        self.hours = self.random.choice([1, 5, 12, 31], STEPS)
        start = pd.Timestamp(str(self.random.choice(["2030-03-27 07:00", "2030-10-26"])), tz="Europe/Berlin")
        self.stamps = start + pd.to_timedelta(np.cumsum([0, *self.hours]), "h")
        self.costs, self.demand = self.uniform(5, 60, 3), self.uniform(5, 25)[0]
        self.limits = [self.limit(number) for number in range(3)]
        self.charge = {"per": str(self.random.choice(["day", "month"])), "price": 200, "reached": 2}
        self.charge["marked"] = self.random.random(STEPS) < 0.7
        self.ramp = self.uniform(0, 90, 2)

    def uniform(self, low, high, rows=1):
        return self.random.uniform(low, high, (rows, STEPS))

    def limit(self, number):
        """Each has a plant of its own, so that all can be met."""
        per = str(self.random.choice(["step", *NAMES]))
        whole = {"step": 1, "day": 24, "week": 168, "month": 730, "run": self.hours.sum()}[per]
        bounds = {"lower": 2.0 * whole, "upper": 4.0 * whole}
        if is_share := self.random.random() < 0.4:
            bounds = {"lower": 0.1, "upper": 0.3}
        penalty = self.random.choice([None, 3, 20])
        weights = {PLANTS[number]: self.uniform(0.9, 1.1)[0]}
        return {"flows": weights, "per": per, "penalty": penalty, "share_of": "load" if is_share else None, **bounds}

    def system(self, rules=True):
        power, money = self.power, self.money / self.power
        system = eg.EnergySystem(self.stamps[:-1], end=self.stamps[-1])
        system.add(plant(label, 10 * power, cost * money) for label, cost in zip(PLANTS, self.costs, strict=True))
        system.add(eg.Bus("el"), eg.Sink("load", inputs={"el": eg.Flow(nominal_capacity=power, fix=self.demand)}))
        system.add(plant("grid", cost=40 * money), eg.Sink("dump", inputs={"el": eg.Flow()}))
        system.add(store(50 * power, 3 * power, initial_storage_level=0, balanced=False))
        if rules:
            for number, limit in enumerate(self.limits):
                own = {side: limit[side] * (1 if limit["share_of"] else power) for side in ("lower", "upper")}
                own["penalty"] = limit["penalty"] and limit["penalty"] * money
                system.add(eg.FlowLimit(f"limit {number}", **limit | own))
            scaled = {"price": self.charge["price"] * money, "reached": self.charge["reached"] * power}
            system.add(eg.PeakCharge("tariff", flows="grid", **self.charge | scaled))
            system["a", "el"].ramp_up_costs, system["a", "el"].ramp_down_costs = self.ramp * money
        return system

    def periods(self, per):
        """For each period its hours in each step, and the share of it that the run covers, counted hour by hour."""
        if per == "step":
            return [(np.eye(STEPS)[step] * hours, hours) for step, hours in enumerate(self.hours)]
        inside = pd.date_range(self.stamps[0], self.stamps[-1], freq="h", inclusive="left").strftime(NAMES[per])
        around = whole_year(per)
        step = np.repeat(np.arange(STEPS), self.hours)
        return [
            (np.bincount(step[inside == name], minlength=STEPS), (inside == name).sum() / (around == name).sum())
            if per != "run"
            else (self.hours, 1)
            for name in inside.unique()
        ]

    def written_out(self):
        model = eg.Model(self.system(rules=False))
        model.rows, model.spare = pyo.ConstraintList(), pyo.VarList(domain=pyo.NonNegativeReals)

        def flow(label):
            return [model.flows.flow[label, "el", step] for step in range(STEPS)]

        def paid(price):
            variable = model.spare.add()
            model.objective.expr += float(price) * variable
            return variable

        for limit in self.limits:
            [(label, weights)] = limit["flows"].items()
            for hours, covered in self.periods(limit["per"]):
                energy = sum(float(h * w) * f for h, w, f in zip(hours, weights, flow(label), strict=True))
                scale = float(hours @ self.demand if limit["share_of"] else covered)
                missed = paid(limit["penalty"]) if limit["penalty"] else 0
                model.rows.add(energy + missed >= limit["lower"] * scale)
                model.rows.add(energy - missed <= limit["upper"] * scale)
        for number, (hours, _) in enumerate(self.periods(self.charge["per"])):
            peak = paid(self.charge["price"])
            model.rows.add(peak >= self.charge["reached"] * (number == 0))
            for step in np.flatnonzero(hours * self.charge["marked"]):
                model.rows.add(peak >= flow("grid")[step])
        for step in range(1, STEPS):
            change = flow("a")[step] - flow("a")[step - 1]
            model.rows.add(paid(self.ramp[0, step]) >= change)
            model.rows.add(paid(self.ramp[1, step]) >= -change)
        return model


@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_is_that_of_the_rows(seed):
    case = Case(seed)
    assert solve(case.system()).objective == approx(case.written_out().solve().objective)


@pytest.mark.parametrize("seed", range(8, 16))
def test_a_rolled_plan_keeps_the_rules_and_is_billed_by_them(seed):
    case = Case(seed)
    for limit in case.limits:  # a window cannot see that a step which straddles two periods must serve both
        limit["penalty"] = limit["penalty"] or (None if limit["per"] in ("step", "run") else 99)
    results, model = roll(case.system(), 1 + seed % 3, seed % 4), case.written_out()
    for label in (*PLANTS, "grid"):
        for step, power in enumerate(results.flows[label, "el"]):
            model.flows.flow[label, "el", step].bounds = (power - 1e-7, power + 1e-7)
    assert results.objective == approx(model.solve().objective)


@pytest.mark.parametrize("seed", range(4))
def test_results_are_saved_and_the_model_is_written(seed, tmp_path):
    system = Case(seed).system()
    results = roll(system, 5, 9) if seed % 2 else solve(system)
    results.save(tmp_path / "results")
    loaded = eg.load_results(tmp_path / "results")
    for label in ("limit 0", "limit 1", "limit 2", "tariff"):
        pd.testing.assert_frame_equal(loaded.rule(label), results.rule(label), check_freq=False)
    eg.Model(system).write(tmp_path / "model.lp")
    assert "limits_above(tariff," in (tmp_path / "model.lp").read_text()


@pytest.mark.parametrize(("power", "money"), [(1e9, 1), (1e-6, 1e-9), (1e6, 1e-6)])
def test_units_do_not_matter(power, money):
    assert solve(Case(1, power, money).system()).objective == approx(solve(Case(1).system()).objective * money)
