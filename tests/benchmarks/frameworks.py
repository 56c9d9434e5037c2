"""The generated markets in each framework. A function imports its framework and gives one from tables to the cost."""

from tests.benchmarks.generated import FUEL_COSTS, LINK_EFFICIENCY, LOST_LOAD, STORE_EFFICIENCY, workload

__all__ = ["energygraph", "oemof", "pypsa", "system_of", "workload"]


def _graph(market, buses, components, converter):
    """energygraph and oemof.solph take the same words."""
    bus, flow = {name: buses.Bus(label=name) for name in [*market.load, *FUEL_COSTS]}, buses.Flow
    yield from bus.values()
    for name, costs in (dict.fromkeys(market.load, LOST_LOAD) | FUEL_COSTS).items():
        yield components.Source(label=f"extra {name}", outputs={bus[name]: flow(variable_costs=costs)})
    for zone, load in market.load.items():
        yield components.Sink(label=f"load {zone}", inputs={bus[zone]: flow(nominal_capacity=1, fix=load.to_numpy())})
    for name, zone, size in market.parks.itertuples():
        most = market.weather[name].to_numpy()
        yield components.Source(label=name, outputs={bus[zone]: flow(nominal_capacity=size, maximum=most)})

    def converting(name, start, taken, end, given, factor):
        edges = {"inputs": {bus[start]: taken}, "outputs": {bus[end]: given}}
        return converter(label=name, **edges, conversion_factors={bus[end]: factor})

    for name, zone, fuel, size, efficiency, gradient in market.plants.itertuples():
        power = flow(nominal_capacity=size, positive_gradient_limit=gradient, negative_gradient_limit=gradient)
        yield converting(name, fuel, flow(), zone, power, efficiency)
    for name, start, end, size in market.links.itertuples():
        yield converting(name, start, flow(nominal_capacity=size), end, flow(), LINK_EFFICIENCY)
    for name, zone, power, hours in market.stores.itertuples():
        edges = {side: {bus[zone]: flow(nominal_capacity=power)} for side in ("inputs", "outputs")}
        losses = dict.fromkeys(["inflow_conversion_factor", "outflow_conversion_factor"], STORE_EFFICIENCY)
        yield components.GenericStorage(
            label=name, **edges, **losses, nominal_capacity=power * hours, initial_storage_level=0, balanced=False
        )


def system_of(market):
    import energygraph as eg

    system = eg.EnergySystem(market.load.index)
    system.add(_graph(market, eg, eg, eg.Transformer))
    return system


def energygraph():
    import energygraph as eg

    def solve(market):
        system = system_of(market)
        if market.rolling:
            results = eg.RollingHorizon(system, window=market.rolling[0], overlap=market.rolling[1]).solve()
        else:
            results = eg.Model(system).solve()
        return results.objective, results.prices, results.flows

    return solve


def oemof():
    import pyomo.environ as pyo
    from oemof import solph

    def solve(market):
        if market.rolling:
            raise NotImplementedError("oemof.solph has no rolling horizon")
        system = solph.EnergySystem(timeindex=market.load.index, infer_last_interval=True)
        system.add(*_graph(market, solph, solph.components, solph.components.Converter))
        model = solph.Model(system)
        model.receive_duals()
        pyo.SolverFactory("appsi_highs").solve(model)
        return pyo.value(model.objective), model.flow.extract_values()

    return solve


def pypsa():
    import pypsa

    def solve(market):
        network, plants, stores, links = pypsa.Network(), market.plants, market.stores, market.links
        network.set_snapshots(market.load.index)
        zones = market.load.columns
        unit_costs = plants.fuel.map(FUEL_COSTS) / plants.efficiency
        ramps = dict.fromkeys(["ramp_limit_up", "ramp_limit_down"], plants.gradient)
        losses = dict.fromkeys(["efficiency_store", "efficiency_dispatch"], STORE_EFFICIENCY)
        for kind, names, fields in [
            ("Bus", zones, {}),
            ("Load", zones, {"bus": zones, "p_set": market.load}),
            ("Generator", zones, {"bus": zones, "p_nom": market.load.max(), "marginal_cost": LOST_LOAD}),
            (
                "Generator",
                plants.index,
                {"bus": plants.zone, "p_nom": plants["size"], "marginal_cost": unit_costs, **ramps},
            ),
            (
                "Generator",
                market.parks.index,
                {"bus": market.parks.zone, "p_nom": market.parks["size"], "p_max_pu": market.weather},
            ),
            (
                "Link",
                links.index,
                {"bus0": links.start, "bus1": links.end, "p_nom": links["size"], "efficiency": LINK_EFFICIENCY},
            ),
            (
                "StorageUnit",
                stores.index,
                {"bus": stores.zone, "p_nom": stores.power, "max_hours": stores.hours, **losses},
            ),
        ]:
            network.add(kind, names, **fields)
        on_highs = {"solver_name": "highs", "io_api": "direct", "solver_options": {"output_flag": False}}
        if market.rolling:
            window, overlap = market.rolling
            network.optimize.optimize_with_rolling_horizon(horizon=window + overlap, overlap=overlap, **on_highs)
        else:
            network.optimize(**on_highs)
        return network.generators_t.p.sum() @ network.generators.marginal_cost, network.buses_t.marginal_price

    return solve
