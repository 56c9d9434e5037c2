"""Seeded systems that mix the options of the core. Each can meet its demand, and absorb any surplus, at a price."""

import numpy as np
import pandas as pd

import energygraph as eg


def random_system(seed, *, steps=None, invest=False, commit=False, totals=True, storages=True):
    rng = np.random.default_rng(seed)
    steps = steps or int(rng.integers(5, 14))
    hours = rng.choice([0.5, 1, 2], steps) if rng.random() < 0.3 else np.full(steps, rng.choice([0.25, 1, 2]))
    stamps = pd.Timestamp("2030-01-01") + pd.to_timedelta(np.append(0, hours.cumsum()), unit="h")
    system = eg.EnergySystem(stamps[:-1], end=stamps[-1])

    def chance(share=0.5):
        return rng.random() < share

    def varying(low, high):
        return rng.uniform(low, high, steps) if chance() else rng.uniform(low, high)

    def some(**options):
        return {name: value for name, value in options.items() if chance(0.4)}

    def size(low, high):
        if invest and chance():
            return eg.Investment(ep_costs=rng.uniform(1, 40), maximum=high, existing=rng.choice([0, low]))
        return rng.uniform(low, high)

    def unit():
        options = some(positive_gradient_limit=varying(0.1, 0.6), negative_gradient_limit=varying(0.1, 0.6))
        if commit and chance(0.7):
            rules = some(minimum_uptime=rng.uniform(1, 4), minimum_downtime=rng.uniform(1, 4), initial_status=1)
            rules |= some(startup_limit=0.6, shutdown_limit=0.7, startup_costs=varying(10, 200), activity_costs=20)
            options |= {"minimum": rng.uniform(0.2, 0.5), "commitment": eg.Commitment(**rules)}
        elif totals and not options and chance():
            options |= some(full_load_time_min=hours.sum() * 0.2, full_load_time_max=hours.sum() * 0.5)
        else:
            options |= some(initial_output=rng.uniform(0, 1))
        return eg.Flow(nominal_capacity=size(20, 60), variable_costs=varying(0, 20), **options)

    zones = [f"zone{number}" for number in range(rng.integers(2, 5))]
    system.add(eg.Bus("gas"), eg.Source("well", outputs={"gas": eg.Flow(variable_costs=varying(10, 30))}))
    for zone in zones:
        wind = eg.Flow(nominal_capacity=size(10, 90), maximum=rng.random(steps), variable_costs=rng.uniform(-5, 3))
        system.add(
            eg.Bus(zone),
            eg.Sink(f"{zone} load", inputs={zone: eg.Flow(nominal_capacity=70, fix=rng.uniform(0.2, 1, steps))}),
            eg.Sink(f"{zone} dump", inputs={zone: eg.Flow(variable_costs=rng.uniform(5, 20))}),
            eg.Source(f"{zone} import", outputs={zone: eg.Flow(variable_costs=varying(150, 300))}),
            eg.Source(f"{zone} wind", outputs={zone: wind}),
            eg.Source(
                f"{zone} coal", outputs={zone: eg.Flow(nominal_capacity=30, variable_costs=9, emission_factor=1)}
            ),
        )
        outputs = {zone: unit()} | ({zones[0]: eg.Flow()} if zone != zones[0] and chance() else {})
        factors = {bus: varying(0.3, 0.6) for bus in outputs}
        system.add(
            eg.Transformer(f"{zone} plant", inputs={"gas": eg.Flow()}, outputs=outputs, conversion_factors=factors)
        )
        if storages and chance(0.7):
            losses = some(loss_rate=varying(0, 0.05), fixed_losses_relative=0.005, fixed_losses_absolute=0.1)
            system.add(
                eg.GenericStorage(
                    f"{zone} store",
                    inputs={zone: eg.Flow(nominal_capacity=rng.uniform(8, 30))},
                    outputs={zone: eg.Flow(nominal_capacity=size(8, 30), variable_costs=0.1)},
                    nominal_capacity=size(20, 80),
                    initial_storage_level=rng.uniform(0.2, 0.8),
                    balanced=chance(),
                    inflow_conversion_factor=varying(0.8, 1),
                    outflow_conversion_factor=varying(0.8, 1),
                    **losses,
                    **some(min_storage_level=0.1, storage_costs=0.05, natural_inflow=varying(0, 8)),
                )
            )
    for number in range(len(zones) + 1):
        source, target = rng.choice(zones, 2, replace=False).tolist()
        ends = {"source": source, "target": target, "nominal_capacity": size(5, 40), **some(maximum=varying(0.3, 1))}
        if chance(0.7):
            system.add(eg.Line(f"line{number}", **ends, reactance=rng.uniform(0.1, 1) if chance(0.8) else None))
        else:
            system.add(eg.Interconnector(f"link{number}", **ends, efficiency=varying(0.9, 1), variable_costs=0.2))
    if totals and chance():
        system.add(eg.EmissionLimit("co2", limit=hours.sum() * rng.uniform(5, 30)))
    return system
