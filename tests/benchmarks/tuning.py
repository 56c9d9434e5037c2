"""The default route against a plain HiGHS call, on systems whose structure works against it.

    python -m tests.benchmarks.tuning [SYSTEM ...]

Times are wall seconds of ``solve``, and the best of three.
"""

import math
import sys

import pyomo.environ as pyo

import energygraph as eg
from tests.benchmarks.frameworks import system_of
from tests.benchmarks.generated import tables
from tests.benchmarks.measuring import hush, timed


def investment(steps=504):
    market = tables(3, 72, steps)
    system = system_of(market)
    for name, zone, _ in market.parks.itertuples():
        system[name, zone].nominal_capacity = eg.Investment(ep_costs=13 * steps)
    return eg.Model(system)


def short_investment():
    return investment(96)


def commitment():
    market = tables(3, 30, 24)
    system = system_of(market)
    for plant in market.plants.itertuples():
        output = system[plant.Index, plant.zone]
        output.minimum = 0.4
        output.commitment = eg.Commitment(minimum_uptime=4, minimum_downtime=3, startup_costs=40 * plant.size)
    return eg.Model(system)


def seasonal_storage():
    system = system_of(tables(3, 72, 2190))
    store = system["store0"]
    store.nominal_capacity, store.initial_storage_level, store.balanced = 400_000, None, True
    system["zone0", "store0"].nominal_capacity = system["store0", "zone0"].nominal_capacity = 800
    return eg.Model(system)


def emission_limit():
    system = system_of(tables(3, 72, 744))
    system["extra coal", "coal"].emission_factor = 0.34
    system.add(eg.EmissionLimit("carbon", limit=150 * 744))
    return eg.Model(system)


def own_constraint():
    model = eg.Model(system_of(tables(3, 72, 1488)))
    coal = model.flows.flow
    model.weekly = pyo.Constraint(
        range(0, 1488, 168),
        rule=lambda _, first: (
            sum(coal["extra coal", "coal", t] for t in range(first, min(first + 168, 1488))) <= 70_000
        ),
    )
    return model


def small():
    return eg.Model(system_of(tables(2, 10, 24)))


SYSTEMS = [investment, short_investment, commitment, seasonal_storage, emission_limit, own_constraint, small]


def best_of_three(model, **settings):
    return min((timed(lambda: model.solve(**settings).objective) for _ in range(3)), key=lambda run: run[1])


def main():
    hush()
    for build in SYSTEMS:
        if build.__name__ in sys.argv[1:] or not sys.argv[1:]:
            model = build()
            (ours, tuned), (theirs, plain) = best_of_three(model), best_of_three(model, plain=True)
            assert math.isclose(ours, theirs, rel_tol=2e-4 if build is commitment else 1e-7)
            print(
                f"{build.__name__:18}{tuned:7.3f} s, plain {plain:7.3f} s: {tuned / plain:.2f} of its time", flush=True
            )


if __name__ == "__main__":
    main()
