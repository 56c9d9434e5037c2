"""Systems of many shapes to draw."""

import numpy as np
import pandas as pd

import energygraph as eg

HOURS = pd.date_range("2030-01-01", periods=3, freq="h")


def system_of(*nodes, timeindex=HOURS, end=None):
    system = eg.EnergySystem(timeindex, end=end)
    system.add(*nodes)
    return system


def source(label, bus, **flow):
    return eg.Source(label, outputs={bus: eg.Flow(**flow)})


def sink(label, bus, **flow):
    return eg.Sink(label, inputs={bus: eg.Flow(**flow)})


def converter(label, inputs, outputs):
    return eg.Transformer(label, inputs={b: eg.Flow() for b in inputs}, outputs={b: eg.Flow() for b in outputs})


def storage(label, bus):
    return eg.GenericStorage(label, nominal_capacity=10, inputs={bus: eg.Flow()}, outputs={bus: eg.Flow()})


def sectors():
    """Power, heat and hydrogen, with a cycle from power to hydrogen and back."""
    return system_of(
        map(eg.Bus, ["gas", "power", "heat", "hydrogen"]),
        [source("gas_supply", "gas"), source("wind", "power"), source("solar", "power")],
        converter("chp", ["gas"], ["power", "heat"]),
        converter("boiler", ["gas"], ["heat"]),
        converter("heat_pump", ["power"], ["heat"]),
        converter("electrolyser", ["power"], ["hydrogen"]),
        converter("fuel_cell", ["hydrogen"], ["power"]),
        [storage("battery", "power"), storage("tank", "heat"), storage("cavern", "hydrogen")],
        [sink("households", "power"), sink("district", "heat"), sink("steelworks", "hydrogen")],
    )


def zones(count, plants):
    """A ring of zones that share one gas bus: 2 + count * (4 + 2 * plants) nodes."""
    system = system_of(eg.Bus("gas"), source("gas_supply", "gas"))
    for at in range(count):
        bus = f"zone{at}"
        system.add(eg.Bus(bus), sink(f"{bus}_demand", bus), storage(f"{bus}_battery", bus))
        system.add(eg.Line(f"line{at}", source=bus, target=f"zone{(at + 1) % count}"))
        system.add(converter(f"{bus}_ccgt_{unit}", ["gas"], [bus]) for unit in range(plants))
        system.add(source(f"{bus}_wind_{unit}", bus) for unit in range(plants))
    return system


def ring(count):
    return {f"zone{at}": (np.cos(2 * np.pi * at / count), np.sin(2 * np.pi * at / count)) for at in range(count)}


def star(count):
    return system_of(eg.Bus("bus"), sink("demand", "bus"), (source(f"plant {at}", "bus") for at in range(count - 2)))


def chain(count):
    links = (converter(f"stage{at}", [f"bus{at}"], [f"bus{at + 1}"]) for at in range(count // 2 - 1))
    return system_of((eg.Bus(f"bus{at}") for at in range(count // 2)), links, source("well", "bus0"))


def tangle(count, seed):
    """Random nodes with labels of random length; also direct flows between buses, and nodes with no edge."""
    rng = np.random.default_rng(seed)

    def name(at):
        return "".join(rng.choice(list("abcdeilmwWM_ "), rng.integers(1, 22))) + str(at)

    buses = [name(at) for at in range(max(2, count // 5))]
    system = system_of(map(eg.Bus, buses))
    for at in range(len(buses), count):
        a, b = map(str, rng.choice(buses, 2, replace=False))
        label = name(at)
        choices = [source(label, a), sink(label, a), storage(label, a), converter(label, [a], [b])]
        choices += [eg.Line(label, source=a, target=b), eg.Interconnector(label, source=a, target=b)]
        choices += [eg.Bus(label, inputs={a: eg.Flow()}, outputs={b: eg.Flow()}), eg.Bus(label)]
        system.add(choices[rng.choice(8, p=[0.25, 0.2, 0.1, 0.25, 0.06, 0.06, 0.05, 0.03])])
    return system
