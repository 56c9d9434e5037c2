"""The plain three-binary model of a pglib-uc instance, written straight for HiGHS as the yardstick.

The equations are those of the library's model description: cost points weighted by multipliers, one binary for each
class of start, and only the textbook limits. It shares no code with energygraph.
"""

import highspy
import numpy as np
from scipy import sparse

INF = np.inf


class Matrix:
    """Collects columns, and rows whose terms are pairs of a column and a factor."""

    def __init__(self):
        self.cost, self.lower, self.upper, self.integer = [], [], [], []
        self.entries, self.row_lower, self.row_upper = [], [], []

    def columns(self, count, cost=0.0, lower=0.0, upper=INF, integer=False):
        for vector, value in ((self.cost, cost), (self.lower, lower), (self.upper, upper), (self.integer, integer)):
            vector.extend(np.broadcast_to(value, count).tolist())
        return range(len(self.cost) - count, len(self.cost))

    def binaries(self, count, cost=0.0):
        return self.columns(count, cost, upper=1.0, integer=True)

    def row(self, lower, terms, upper):
        self.entries += [(len(self.row_lower), column, factor) for column, factor in terms if factor]
        self.row_lower.append(lower)
        self.row_upper.append(upper)

    def highs(self, **options):
        rows, columns, factors = zip(*self.entries, strict=True)
        matrix = sparse.csc_array((factors, (rows, columns)), shape=(len(self.row_lower), len(self.cost)))
        engine = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, **options}.items():
            assert engine.setOptionValue(name, value) == highspy.HighsStatus.kOk
        vectors = (self.cost, self.lower, self.upper, self.row_lower, self.row_upper)
        status = engine.passModel(
            *(*matrix.shape[::-1], matrix.nnz, 1, 1, 0.0),
            *(np.array(vector, dtype=float) for vector in vectors),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data.astype(float)),
            np.array(self.integer, dtype=np.int32),
        )
        assert status != highspy.HighsStatus.kError
        highspy.Highs.resetGlobalScheduler(True)
        return engine


def three_binary_model(instance):
    model, periods = Matrix(), instance["time_periods"]
    supply, held = [[] for _ in range(periods)], [[] for _ in range(periods)]
    for unit in instance["renewable_generators"].values():
        power = model.columns(periods, lower=unit["power_output_minimum"], upper=unit["power_output_maximum"])
        for t in range(periods):
            supply[t].append((power[t], 1))
    for unit in instance["thermal_generators"].values():
        u, v, w = add_switching(model, unit, periods)
        p, r = add_output(model, unit, u, v, w)
        add_production_cost(model, unit, u, p)
        add_start_classes(model, unit, v, w)
        for t in range(periods):
            supply[t] += [(p[t], 1), (u[t], unit["power_output_minimum"])]
            held[t].append((r[t], 1))
    for t in range(periods):
        model.row(instance["demand"][t], supply[t], instance["demand"][t])
        model.row(instance["reserves"][t], held[t], INF)
    return model


def add_switching(model, unit, periods):
    u, v, w = model.binaries(periods, unit["piecewise_production"][0]["cost"]), *map(model.binaries, [periods] * 2)
    was_on, up, down = unit["unit_on_t0"], unit["time_up_minimum"], unit["time_down_minimum"]
    if (owed := up - unit["time_up_t0"] if was_on else down - unit["time_down_t0"]) > 0:
        model.row(was_on * len(u[:owed]), [(column, 1) for column in u[:owed]], was_on * len(u[:owed]))
    model.row(was_on, [(u[0], 1), (v[0], -1), (w[0], 1)], was_on)
    up, down = min(up, periods), min(down, periods)
    for t in range(periods):
        if t:
            model.row(0, [(u[t], 1), (u[t - 1], -1), (v[t], -1), (w[t], 1)], 0)
        if unit["must_run"]:
            model.row(1, [(u[t], 1)], INF)
        if t + 1 >= up:
            model.row(-INF, [*((column, 1) for column in v[t + 1 - up : t + 1]), (u[t], -1)], 0)
        if t + 1 >= down:
            model.row(-INF, [*((column, 1) for column in w[t + 1 - down : t + 1]), (u[t], 1)], 1)
    return u, v, w


def add_output(model, unit, u, v, w):
    p, r = model.columns(len(u)), model.columns(len(u))
    least, most, was_on = unit["power_output_minimum"], unit["power_output_maximum"], unit["unit_on_t0"]
    at_start, at_stop = (max(most - unit[f"ramp_{at}_limit"], 0) for at in ("startup", "shutdown"))
    before = was_on * (unit["power_output_t0"] - least)
    model.row(-INF, [(p[0], 1), (r[0], 1)], before + unit["ramp_up_limit"])
    model.row(before - unit["ramp_down_limit"], [(p[0], 1)], INF)
    model.row(-INF, [(w[0], at_stop)], was_on * (most - least) - before)
    for t in range(len(u)):
        room = [(p[t], 1), (r[t], 1), (u[t], least - most)]
        model.row(-INF, [*room, (v[t], at_start)], 0)
        if t + 1 < len(u):
            model.row(-INF, [*room, (w[t + 1], at_stop)], 0)
        if t:
            model.row(-INF, [(p[t], 1), (r[t], 1), (p[t - 1], -1)], unit["ramp_up_limit"])
            model.row(-INF, [(p[t - 1], 1), (p[t], -1)], unit["ramp_down_limit"])
    return p, r


def add_production_cost(model, unit, u, p):
    points = unit["piecewise_production"]
    weights = [model.columns(len(u), point["cost"] - points[0]["cost"], upper=1.0) for point in points]
    for t in range(len(u)):
        parts = [(weight[t], points[0]["mw"] - point["mw"]) for weight, point in zip(weights, points, strict=True)]
        model.row(0, [(p[t], 1), *parts], 0)
        model.row(0, [(u[t], -1), *((weight[t], 1) for weight in weights)], 0)


def add_start_classes(model, unit, v, w):
    lags, periods = [entry["lag"] for entry in unit["startup"]], len(v)
    classes = [model.binaries(periods, entry["cost"]) for entry in unit["startup"]]
    for t in range(periods):
        model.row(0, [(v[t], -1), *((chosen[t], 1) for chosen in classes)], 0)
    for chosen, lag, colder in zip(classes, lags, lags[1:], strict=False):
        too_cold = chosen[max(colder - unit["time_down_t0"], 0) : colder - 1]
        model.row(0, [(column, 1) for column in too_cold], 0)
        for t in range(colder - 1, periods):
            model.row(-INF, [(chosen[t], 1), *((w[t - off], -1) for off in range(lag, colder))], 0)
