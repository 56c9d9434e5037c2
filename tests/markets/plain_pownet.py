"""PowNet's model of one bus, written out row by row."""

import numpy as np
import pyomo.environ as pyo


class Plain:
    """The equations in Pyomo alone. A shut-down limit also caps the reserve of the last hour on."""

    def __init__(self, inputs):
        self.model, self.hours = pyo.ConcreteModel(), range(inputs["periods"])
        self.model.x, self.model.rows = pyo.VarList(domain=pyo.NonNegativeReals), pyo.ConstraintList()
        self.cost, self.supply, self.reserve, self.charge = 0, 0, 0, {}
        for entry in inputs["storage_units"]:
            self._storage(**entry)
        for entry in inputs["thermal_units"]:
            self._thermal(entry)
        for entry in inputs["nondispatchable_units"]:
            self._nondispatchable(**entry)
        short, excess, lacking = self._new(), self._new(), self._new()
        self._hold(self.supply + short - excess - self.charge.get(None, 0) - inputs["demand"], 0, 0)
        self._hold(self.reserve + lacking - inputs["spinning_reserve"], 0, None)
        for slack, name in ((short, "load_shortfall"), (excess, "excess_generation"), (lacking, "reserve_shortfall")):
            self.cost += slack * inputs[f"{name}_penalty"]

    def optimum(self):
        self.model.objective = pyo.Objective(expr=sum(self.cost))
        pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(self.model, options={"mip_rel_gap": 0}))
        return pyo.value(self.model.objective)

    def _new(self, binary=False):
        variables = np.empty(len(self.hours), dtype=object)
        for hour in self.hours:
            variables[hour] = self.model.x.add()
            if binary:
                variables[hour].domain = pyo.Binary
        return variables

    def _hold(self, bodies, lower=None, upper=0):
        for body in bodies:
            self.model.rows.add((lower, body, upper))

    def _storage(self, *, attached_to, initial_level, self_discharge_rate, discharge_cost, **unit):
        charge, discharge, level, charging = self._new(), self._new(), self._new(), self._new(binary=True)
        gain = charge * unit["charge_efficiency"] - discharge / unit["discharge_efficiency"]
        self._hold(_before(level, initial_level) * (1 - self_discharge_rate) + gain - level, 0, 0)
        self._hold(level, 0, unit["energy_capacity"])
        self._hold([*(charge - charging * unit["max_charge"]), *(discharge - (1 - charging) * unit["max_discharge"])])
        self.charge[attached_to] = self.charge.get(attached_to, 0) + charge
        self.supply, self.cost = self.supply + discharge, self.cost + discharge * discharge_cost

    def _nondispatchable(self, *, name, available_capacity, contract_price, must_take):
        dispatch, curtail = self._new(), self._new()
        self._hold(dispatch + curtail + self.charge.get(name, 0) - available_capacity, 0, 0)
        self.supply, self.cost = (
            self.supply + dispatch,
            self.cost + (dispatch + curtail * int(must_take)) * contract_price,
        )

    def _thermal(self, unit):
        u, v, w, p, r = self._new(True), self._new(True), self._new(True), self._new(), self._new()
        least, most, was_on = unit["min_capacity"], unit["max_capacity"], unit["initial_on"]
        cap, up, down = np.asarray(unit["derated_capacity"]), unit["ramp_up"], unit["ramp_down"]
        u0, p0 = _before(u, was_on), _before(p, was_on * (unit["initial_output"] - least))
        self._hold(u - u0 - v + w, 0, 0)
        self._hold(p + r - u * (cap - least))
        self._hold(p + r - p0 - u * up - v * (unit["startup_limit"] - least - up))
        self._hold(p0 - p - u0 * down - w * (unit["shutdown_limit"] - least - down))
        self._hold((p + r - u * (most - least))[:-1] + w[1:] * max(most - unit["shutdown_limit"], 0))
        self._hold(sum(v[max(t + 1 - unit["min_up_time"], 0) : t + 1]) - u[t] for t in self.hours)
        self._hold(sum(w[max(t + 1 - unit["min_down_time"], 0) : t + 1]) + u[t] - 1 for t in self.hours)
        owed = unit["min_up_time" if was_on else "min_down_time"] - unit["initial_hours_in_state"]
        self._hold(u[: max(owed, 0)], was_on, was_on)
        paid = total = p + u * least
        if unit["must_take"]:
            paid = total + self._new()
            self._hold(paid + self.charge.get(unit["name"], 0) - cap, 0, 0)
        self.cost += (u * unit["fixed_cost_per_mw"] + v * unit["startup_cost_per_mw"]) * most
        self.cost += paid * (np.asarray(unit["fuel_price"]) * unit["heat_rate"] + unit["operating_cost"])
        self.supply, self.reserve = self.supply + total, self.reserve + r


def _before(values, first):
    earlier = np.roll(values, 1)
    earlier[0] = first
    return earlier
