"""The five formulations stated directly, row by row, and solved by SciPy. It shares no code with the blocks.

DIW has a variable for each pair of steps here, and every span is summed in full, forwards from its first step.
"""

import math
from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

COSTS = {"up": "increase_costs", "down": "decrease_costs", "shed": "shed_costs"}


class PlainModel:
    """One unit that buys its load at known prices. A variable is a tuple such as ``("up", 3)``."""

    def __init__(self, parameters, prices, hours):
        self.given = {name: value for name, value in parameters.items() if value is not None}
        self.prices, self.dt, self.steps, self.rows = prices, hours, range(len(prices)), []
        self.e = self.given.get("efficiency", 1)
        self.demand, self.U, self.D = map(self.series, ("demand", "capacity_up", "capacity_down"))
        self.common()
        getattr(self, self.given["formulation"])()

    def optimum(self, held=None):
        """The least cost, or None if there is no plan. ``held`` fixes ``up``, ``down`` and ``shed``."""
        rows = list(self.rows)
        for name, values in (held or {}).items():
            rows += [([((name, t), 1)], value - 1e-6, value + 1e-6) for t, value in enumerate(values)]
        columns = defaultdict(lambda: len(columns))
        entries = [(factor, row, columns[name]) for row, (terms, _, _) in enumerate(rows) for name, factor in terms]
        factors, *cells = zip(*entries, strict=True)
        matrix = sparse.coo_matrix((factors, cells), shape=(len(rows), len(columns)))
        cost = np.zeros(len(columns))
        for name, sign in (("up", 1), ("down", -1), ("shed", -1)):
            cost[[columns[name, t] for t in self.steps]] = self.dt * (sign * self.prices + self.series(COSTS[name]))
        found = milp(cost, constraints=LinearConstraint(matrix, [row[1] for row in rows], [row[2] for row in rows]))
        return found.fun + self.dt * self.prices @ self.demand if found.success else None

    def series(self, name):
        return np.broadcast_to(self.given.get(name, 0.0), len(self.steps))

    def n(self, name):
        return round(self.given[name] / self.dt)

    def sum(self, name, first, last, factor=1):
        return [((name, t), factor) for t in range(first, last + 1) if t in self.steps]

    def zero(self, terms):
        self.rows.append((terms, 0, 0))

    def limit(self, terms, power, *names):
        """At most the power times these parameters; no limit if one is absent."""
        if all(name in self.given for name in names):
            self.rows.append((terms, -np.inf, power * math.prod(self.given[name] for name in names)))

    def energy(self, name, first=0, last=None):
        return self.sum(name, first, self.steps[-1] if last is None else last, self.dt)

    def balanced(self, first, last):
        self.zero(self.sum("up", first, last, self.e) + self.sum("down", first, last, -1))

    def common(self):
        for t in self.steps:
            up, down, shed = (self.sum(name, t, t) for name in ("up", "down", "shed"))
            self.limit(down + shed + self.sum("up", t, t, -1), self.demand[t])
            self.limit(up, self.U[t])
            self.limit(down + shed, self.D[t])
            if self.given.get("combined_limit", self.given["formulation"] in ("diw", "dlr")):
                self.limit(up + down + shed, max(self.U[t], self.D[t]))
            if not self.given.get("allow_shift", True):
                self.zero(up + down)
            if not self.given.get("allow_shed", False):
                self.zero(shed)

    def interval(self):
        for first in self.steps[:: self.n("shift_interval")]:
            self.balanced(first, first + self.n("shift_interval") - 1)

    def diw(self):
        delay = self.n("delay_time")
        for t in self.steps:
            near = [other for other in range(t - delay, t + delay + 1) if other in self.steps]
            self.zero([(("up", t), self.e), *((("pair", t, other), -1) for other in near)])
            self.zero([(("down", t), 1), *((("pair", other, t), -1) for other in near)])
            if "recovery_time_shift" in self.given:
                self.limit(self.energy("up", t, t + self.n("recovery_time_shift") - 1), self.U[t], "delay_time")
            if "recovery_time_shed" in self.given:
                self.limit(self.energy("shed", t, t + self.n("recovery_time_shed") - 1), self.D[t], "shed_time")

    def dlr(self):
        listed = {round(delay / self.dt) for delay in self.given.get("delay_times", ())}
        delays, dt, e = listed or range(1, self.n("delay_time") + 1), self.dt, self.e

        def shifts(name, span, factor):
            return [((name, h, t), factor) for h in delays for t in span(h) if t >= 0 and t + h in self.steps]

        for t in self.steps:
            now, due = (lambda h, t=t: [t]), (lambda h, t=t: [t - h])
            self.zero([(("up", t), -1), *shifts("early", now, 1), *shifts("late", due, 1 / e)])
            self.zero([(("down", t), -1), *shifts("late", now, 1), *shifts("early", due, e)])
        for name, share, mean, time in (
            ("late", 1, self.D.mean(), "shift_time_down"),
            ("early", e, self.U.mean(), "shift_time_up"),
        ):
            self.limit(shifts(name, lambda h: self.steps, dt), mean, time, "maximum_shifts")
            for t in self.steps:
                self.limit(shifts(name, lambda h, t=t: range(t - h + 1, t + 1), dt * share), mean, time)
                if "day_limit_window" in self.given:
                    day = range(t - self.n("day_limit_window") + 1, t + 1)
                    self.limit(shifts(name, lambda h, day=day: day, dt), mean, time)
        self.limit(self.energy("shed"), self.D.mean(), "shed_time", "maximum_sheds")

    def ier(self):
        delay, starts = self.n("delay_time"), self.given["cycle_starts"]
        for start in starts:
            self.balanced(start, start + delay)
        for t in self.steps:
            if not any(start <= t <= start + delay for start in starts):
                self.zero(self.sum("up", t, t) + self.sum("down", t, t))
            self.limit(self.energy("down", t, t + delay), self.D.max(), "shift_time_down")
            self.limit(self.energy("up", t, t + delay), self.U.max(), "shift_time_up")
            if "shed_time" in self.given:
                self.limit(self.energy("shed", t, t + self.n("shed_time")), self.D.max(), "shed_time")
        self.limit(self.energy("down"), self.D.max(), "total_shift_time")
        self.limit(self.energy("up"), self.U.max(), "total_shift_time")
        self.limit(self.energy("shed"), self.D.max(), "total_shed_time")

    def tud(self):
        delay, per_day = self.n("delay_time"), round(24 / self.dt)
        checkpoints = range(0, math.floor(self.given.get("maximum_shifts", 1e6) * delay), delay + 1)
        settled = -1
        for t in self.steps:
            if t in checkpoints or not checkpoints or t > checkpoints[-1] or t == self.steps[-1]:
                self.balanced(settled + 1, t)
                settled = t
            if t:
                self.limit(self.sum("down", t - 1, t), self.D[t - 1])
        for first in self.steps[::per_day]:
            day, last = slice(first, first + per_day), first + per_day - 1
            mean = self.dt * self.demand[day].sum() / 24
            self.limit(self.energy("down", first, last), mean, "shift_time_down", "maximum_shifts_per_day")
            self.limit(self.energy("shed", first, last), self.D[day].max(), "shed_time")
        self.limit(self.energy("shed"), self.D.max(), "shed_time", "maximum_sheds")
