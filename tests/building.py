"""Short ways to write the small systems of the tests."""

import warnings

import numpy as np
import pandas as pd

import energygraph as eg


def market(steps, *nodes, demand=None, freq="h"):
    """A system with the bus 'el', these nodes and, if given, a fixed 'demand'."""
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=steps, freq=freq))
    system.add(eg.Bus("el"), *nodes)
    if demand is not None:
        system.add(eg.Sink("demand", inputs={"el": eg.Flow(nominal_capacity=1, fix=demand)}))
    return system


def plant(label, capacity=None, cost=0, **options):
    return eg.Source(label, outputs={"el": eg.Flow(nominal_capacity=capacity, variable_costs=cost, **options)})


def exchange(prices):
    """Buys and sells any amount at these prices."""
    prices = np.asarray(prices, dtype=float)
    return [plant("buy", cost=prices), eg.Sink("sell", inputs={"el": eg.Flow(variable_costs=-prices)})]


def store(energy, power=None, efficiency=1, label="store", **options):
    return eg.GenericStorage(
        label,
        inputs={"el": eg.Flow(nominal_capacity=power)},
        outputs={"el": eg.Flow(nominal_capacity=power)},
        nominal_capacity=energy,
        inflow_conversion_factor=efficiency,
        outflow_conversion_factor=efficiency,
        **options,
    )


def solve(system, **settings):
    return eg.Model(system).solve(**settings)


def roll(system, window, overlap=0, **options):
    return eg.RollingHorizon(system, window=window, overlap=overlap, **options).solve()


def quietly(function, *arguments, **keywords):
    """For systems in which a storage may well charge and discharge at once."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", eg.EnergyGraphWarning)
        return function(*arguments, **keywords)


def output(results, label):
    return results.flows[label, "el"].tolist()
