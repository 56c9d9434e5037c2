"""Tiny random systems, and their optimum by trying every schedule. The search shares no maths with energygraph."""

import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.optimize import linprog

import energygraph as eg
from tests.building import plant

#: What a unit has where an option is left out.
UNLIMITED = 1e3
RULES = {"minimum_uptime": 0, "minimum_downtime": 0, "startup_costs": 0, "shutdown_costs": 0, "activity_costs": 0}
RULES |= {"startup_limit": UNLIMITED, "shutdown_limit": UNLIMITED, "maximum_startups": UNLIMITED, "must_run": 0}
RULES |= {"startup_costs_by_downtime": [(0, 0)], "initial_status": 0, "initial_hours": np.inf}
OPTIONS = {"maximum": 1, "positive_gradient_limit": UNLIMITED, "negative_gradient_limit": UNLIMITED}
OPTIONS |= {"cost_curve": [(0, 0), (1, 0)], "initial_output": None, "full_load_time_max": UNLIMITED}


class Case:
    """Units meet a demand and a reserve; both may fall short, and a surplus is sold.

    :param can_always_go_on: Leave out what could trap a run that does not see the future.
    """

    def __init__(self, seed, *, units, steps, can_always_go_on=False):
        rng = self.rng = np.random.default_rng(seed)
        self.steps, self.is_safe = steps, can_always_go_on
        uneven = rng.random() < 0.3
        self.hours = rng.choice([0.5, 1, 2], steps) if uneven else np.full(steps, rng.choice([0.5, 1, 1]))
        self.elapsed = np.append(0, self.hours.cumsum())
        self.demand, self.reserve = rng.uniform(0, 60 * units, steps), rng.uniform(0, 25, steps)
        self.sell = rng.choice([-150, -10, 40, 90], steps) + rng.random(steps)
        self.buy, self.shortfall = self.sell + rng.uniform(1, 60, steps), rng.uniform(0, 30)
        self.given = {f"unit{number}": self._unit() for number in range(units)}
        self.units = [SimpleNamespace(**OPTIONS | RULES | flow | rules) for flow, rules in self.given.values()]

    def _unit(self):
        rng = self.rng

        def varying(low, high, may_vary=True):
            return rng.uniform(low, high, self.steps) if may_vary and rng.random() < 0.3 else rng.uniform(low, high)

        def some(share=0.6, **options):
            return {name: value for name, value in options.items() if rng.random() < share}

        risky = not self.is_safe
        flow = {"capacity": rng.uniform(40, 90), "cost": varying(5, 25), "minimum": varying(0.1, 0.3, risky)}
        flow |= some(0.8, positive_gradient_limit=varying(0.1, 0.5), negative_gradient_limit=varying(0.1, 0.5))
        first = rng.choice([0, np.min(flow["minimum"])])
        curve = [(first, 50), (0.45, 250), (0.7, 700), (1, 1600)]
        flow |= some(maximum=varying(0.6, 1, risky), cost_curve=curve)
        rules = some(minimum_uptime=rng.choice([1, 1.5, 2, 3, 4]), minimum_downtime=rng.choice([0.5, 1, 2, 3]))
        rules |= some(0.8, startup_limit=varying(0.3, 0.8), shutdown_limit=varying(0.3, 0.8))
        rules |= some(startup_costs=varying(0, 200), shutdown_costs=varying(0, 90), activity_costs=varying(0, 90))
        lags, costs = np.cumsum(rng.choice([0.5, 1, 2], 3)), np.sort(rng.uniform(0, 600, 3))
        rules |= some(startup_costs_by_downtime=list(zip(lags, costs, strict=True)))
        rules |= some(initial_status=1, initial_hours=rng.choice([0, 0.5, 1, 2]))
        rules |= some(0.2, maximum_startups=int(rng.integers(3)))
        if rules.get("initial_status"):
            flow |= some(initial_output=rng.uniform(0.3, 0.6))
        if risky:
            rules |= some(0.15, must_run=np.arange(self.steps) == rng.integers(self.steps))
            flow |= some(0.15, full_load_time_max=self.elapsed[-1] * 0.3)
        return flow, rules

    def system(self, **more_rules):
        stamps = pd.Timestamp("2030-01-01") + pd.to_timedelta(self.elapsed, unit="h")
        system = eg.EnergySystem(stamps[:-1], end=stamps[-1])
        for label, (flow, rules) in self.given.items():
            system.add(plant(label, **flow, commitment=eg.Commitment(**rules | more_rules)))
        system.add(
            eg.Bus("el"),
            plant("buy", cost=self.buy),
            eg.Sink("sell", inputs={"el": eg.Flow(variable_costs=-self.sell)}),
            eg.Sink("demand", inputs={"el": eg.Flow(nominal_capacity=1, fix=self.demand)}),
            eg.Reserve("up", providers=list(self.given), requirement=self.reserve, shortfall_costs=self.shortfall),
        )
        return system

    def optimum(self):
        """Infinite if no schedule works."""
        every = list(itertools.product((0, 1), repeat=self.steps))
        allowed = [[on for on in every if self.switching_cost(unit, on) < np.inf] for unit in self.units]
        return min(map(self.cost, itertools.product(*allowed)), default=np.inf)

    def switching_cost(self, unit, schedule):
        """Infinite if the schedule breaks a rule."""
        cost, was_on, since, starts = 0, unit.initial_status, -unit.initial_hours, 0
        for t, on in enumerate(schedule):
            spent = self.elapsed[t] - since
            if on != was_on and spent < (unit.minimum_uptime if was_on else unit.minimum_downtime):
                return np.inf
            if on < at(unit.must_run, t):
                return np.inf
            if on > was_on:
                points = unit.startup_costs_by_downtime
                cost += at(unit.startup_costs, t) + max([points[0][1], *(c for lag, c in points if lag <= spent)])
                starts += 1
            cost += (on < was_on) * at(unit.shutdown_costs, t) + on * self.hours[t] * at(unit.activity_costs, t)
            was_on, since = on, since if on == was_on else self.elapsed[t]
        too_high = unit.initial_status > schedule[0] and (unit.initial_output or 0) > at(unit.shutdown_limit, 0)
        return np.inf if too_high or starts > unit.maximum_startups else cost

    def cost(self, schedules, outputs=None):
        """The cheapest way to run these schedules, with these outputs if given."""
        switching = sum(map(self.switching_cost, self.units, schedules))
        if switching == np.inf:
            return switching
        columns = np.eye((3 * len(self.units) + 3) * self.steps).reshape(len(self.units) + 1, 3, self.steps, -1)
        (bought, sold, short), power, held = columns[-1], columns[:-1, 0].sum(axis=0), columns[:-1, 1].sum(axis=0)
        cost = (self.hours * self.buy) @ bought - (self.hours * self.sell) @ sold + self.shortfall * self.hours @ short
        rows = list(zip(-held - short, -self.reserve, strict=True))
        for number, (unit, on) in enumerate(zip(self.units, schedules, strict=True)):
            output, reserve, hourly = columns[number]
            cost += (self.hours * unit.cost) @ output + self.hours @ hourly
            rows += self._limits(unit, on, output / unit.capacity, reserve / unit.capacity, hourly)
            if outputs is not None:
                rows += [*zip(output, outputs[number] + 1e-6, strict=True)]
                rows += [*zip(-output, 1e-6 - outputs[number], strict=True)]
        exact = {"presolve": False}  # that of scipy 1.12 takes the narrow bands round given outputs to be empty
        found = linprog(cost, *zip(*rows, strict=True), power + bought - sold, self.demand, options=exact)
        assert found.status in (0, 2)
        return switching + found.fun if found.status == 0 else np.inf

    def _limits(self, unit, on, share, held, hourly):
        """Pairs of a row and its upper bound."""
        yield self.hours @ share, unit.full_load_time_max
        for t in range(self.steps):
            yield share[t] + held[t], on[t] * at(unit.maximum, t)
            if not on[t]:
                continue
            yield -share[t], -at(unit.minimum, t)
            for (left, low), (right, high) in itertools.pairwise(unit.cost_curve):
                slope = (high - low) / (right - left)
                yield slope * share[t] - hourly[t], slope * left - low
            if t + 1 < self.steps and not on[t + 1]:
                yield share[t] + held[t], at(unit.shutdown_limit, t)
            if not (on[t - 1] if t else unit.initial_status):
                yield share[t] + held[t], at(unit.startup_limit, t)
            elif t or unit.initial_output is not None:
                change, before = (share[t] - share[t - 1], 0) if t else (share[t], unit.initial_output)
                yield change + held[t], self.hours[t] * at(unit.positive_gradient_limit, t) + before
                yield -change, self.hours[t] * at(unit.negative_gradient_limit, t) - before


def at(value, step):
    return value[step] if np.ndim(value) else value
