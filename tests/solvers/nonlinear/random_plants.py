"""Seeded plants with convex and non-convex terms in one variable."""

import numpy as np
import pandas as pd

import energygraph as eg
from energygraph.markets import Consumer, Converter, Producer, Store, hybrid_plant


def random_plant(seed, steps=4):
    rng = np.random.default_rng(seed)

    def curved(name, sign, price, reference):
        exponent = rng.choice([0.3, 0.5, 0.8, 1, 1, 1.3, 2, 3])
        return [eg.CashFlow(name, sign=sign, price=price * reference, reference=reference, exponent=exponent)]

    shapes = [
        [(20, {"power": 1}), (-0.08, {"power": 2})],
        [(60, {"power": 0.7})],
        [(5, {"power": 1}), (0.6, {"power": 2}), (-0.007, {"power": 3})],
        [(12, {}), (10, {"power": 1}), (0.1, {"power": 2})],
        [(40, {"power": 0.8}), (rng.uniform(5, 30, steps), {"steam": 0.5})],
    ]
    limited = rng.choice(["power", "hydrogen"])
    terms = shapes[rng.integers(len(shapes))]
    return hybrid_plant(
        pd.date_range("2030-01-01", periods=steps, freq=rng.choice(["h", "30min"])),
        resources=["power", "steam", "hydrogen"],
        components=[
            eg.Market("grid", bus="power", price=rng.normal(35, 30, steps), spread=2, buy_limit=50, sell_limit=70),
            Producer(
                "engine",
                resource="power",
                max_capacity=40,
                min_capacity=rng.choice([0, 10]),
                ramp_frequency=2 if rng.random() < 0.3 else None,
                cash_flows=curved("fuel", -1, 35, 20),
            ),
            Producer("boiler", resource="steam", max_capacity=30, cash_flows=curved("fuel", -1, 8, 10)),
            Converter(
                "electrolyser",
                consumes=["power", "steam"],
                produces=["hydrogen"],
                terms=terms,
                capacity_resource=limited,
                max_capacity=60 if limited == "power" else 900,
            ),
            Store(
                "tank",
                resource="hydrogen",
                max_capacity=800,
                initial_stored=0.3,
                cash_flows=curved("rent", -1, 0.1, 400),
            ),
            Consumer("works", resource="hydrogen", fixed_profile=rng.uniform(20, 300, steps)),
            Consumer("trucks", resource="hydrogen", max_capacity=400, cash_flows=curved("sales", 1, 2.5, 200)),
        ],
    )
