"""An island's power and hydrogen supply over investment periods and weather scenarios, beside PyPSA.

    python -m tests.benchmarks.planning [periods] [scenarios] [growth] [--shared] [--days N] [--patience SECONDS]

A year has steps of three hours. ``periods`` has three decades with falling costs and emission limits. In ``scenarios``,
five weather years are made by moving the weather against the load. ``growth`` solves 1 to 30 of them, without PyPSA.
Each run has a process of its own. CPU seconds are counted from the series to capacities and prices, imports left out.
Seconds and megabytes include the process in which the interior-point method runs.
"""

import argparse
import importlib
import math
import sys
import threading

import numpy as np
import pandas as pd

from tests.benchmarks.measuring import cpu_seconds, give_up_after, hush, in_fresh_process, peak_megabytes, report, timed

STEP = 3
#: Money per MW, or per MWh of the cavern, and year. A battery holds four hours.
YEARLY = {"wind": 125e3, "solar": 55e3, "ccgt": 95e3, "ocgt": 50e3, "battery": 85e3}
YEARLY |= {"electrolyser": 70e3, "turbine": 30e3, "cavern": 150.0}
GAS_EFFICIENCY = {"ccgt": 0.58, "ocgt": 0.39}
CONVERTERS = {"electrolyser": ("power", "hydrogen", 0.68), "turbine": ("hydrogen", "power", 0.5)}
SHORTAGE_COSTS, LIFETIME, DISCOUNT_RATE = 10_000.0, 20, 0.04
#: By period: the factor on the costs of all but gas plants, that on the load, and tonnes per MWh of load.
PERIODS = {2030: (1.0, 1.0, 0.1), 2040: (0.8, 1.15, 0.04), 2050: (0.7, 1.3, 0.01)}
ONE_PERIOD = (1.0, 1.0, 0.01)


def series(days, shared_folder=None):
    if shared_folder:
        sys.path.insert(0, shared_folder)
        island = importlib.import_module("planning_workloads").PLANS["island-year"]()
        shares = {source["name"].removeprefix("z1_"): source["profile"] for source in island.sources[:2]}
        hourly = pd.DataFrame({"load": island.load["z1"], **shares})
    else:
        index, random = pd.date_range("2020-01-01", periods=8784, freq="h"), np.random.default_rng(0)
        winter, day = np.cos(2 * np.pi * index.dayofyear / 366), np.sin(np.pi * (index.hour - 6) / 12)
        gusts, clouds = pd.DataFrame(random.normal(size=(len(index), 2))).ewm(span=40).mean().to_numpy().T
        wind, solar = 0.33 + 0.1 * winter + 1.6 * gusts, day * (0.7 - 0.2 * winter + 0.8 * clouds.clip(-0.5, 0.5))
        hourly = pd.DataFrame({"wind": wind, "solar": solar}, index).clip(0, 1)
        hourly["load"] = 1400 + 300 * day - 200 * winter + random.normal(0, 30, len(index))
    return hourly.iloc[: 24 * days].resample(f"{STEP}h").mean()


def weather_year(table, number):
    """Wind and sun come whole days later, and the wind is up to a tenth weaker."""
    wind = np.roll(table["wind"], 24 // STEP * 5 * number) * (1 - 0.1 * (number * 0.618 % 1))
    return table.assign(wind=wind, solar=np.roll(table["solar"], 24 // STEP * number))


def capacity_costs(name, table, factor):
    return YEARLY[name] * (1 if name in GAS_EFFICIENCY else factor) * len(table) * STEP / 8784


def system_of(table, terms):
    import energygraph as eg

    factor, growth, intensity = terms

    def size(name):
        return eg.Investment(ep_costs=capacity_costs(name, table, factor) if name else 0, lifetime=LIFETIME)

    system = eg.EnergySystem(table.index)
    system.add(eg.Bus("power"), eg.Bus("hydrogen"))
    system.add(eg.Sink("load", inputs={"power": eg.Flow(nominal_capacity=growth, fix=table["load"])}))
    outputs = {name: eg.Flow(nominal_capacity=size(name), maximum=table[name]) for name in ("wind", "solar")}
    for name, share in GAS_EFFICIENCY.items():
        outputs[name] = eg.Flow(nominal_capacity=size(name), variable_costs=30 / share + 3, emission_factor=0.2 / share)
    outputs["shortage"] = eg.Flow(variable_costs=SHORTAGE_COSTS)
    system.add(eg.Source(name, outputs={"power": flow}) for name, flow in outputs.items())
    for name, (source, target, efficiency) in CONVERTERS.items():
        edges = {"inputs": {source: eg.Flow(nominal_capacity=size(name))}, "outputs": {target: eg.Flow()}}
        system.add(eg.Transformer(name, **edges, conversion_factors={target: efficiency}))
    system.add(
        eg.GenericStorage(
            "battery",
            nominal_capacity=size(None),
            inputs={"power": eg.Flow(nominal_capacity=size(None))},
            outputs={"power": eg.Flow(nominal_capacity=size("battery"))},
            **dict.fromkeys(["invest_relation_input_capacity", "invest_relation_output_capacity"], 0.25),
            **dict.fromkeys(["inflow_conversion_factor", "outflow_conversion_factor"], 0.95),
        ),
        eg.GenericStorage(
            "cavern", nominal_capacity=size("cavern"), inputs={"hydrogen": eg.Flow()}, outputs={"hydrogen": eg.Flow()}
        ),
        eg.EmissionLimit("carbon", limit=intensity * growth * table["load"].sum() * STEP),
    )
    return system


def plan_of(table, scenarios):
    """Over the periods if there are no scenarios."""
    import energygraph as eg

    if not scenarios:
        return eg.Plan(lambda year: system_of(table, PERIODS[year]), periods=PERIODS, discount_rate=DISCOUNT_RATE)
    return eg.Plan(lambda number: system_of(weather_year(table, number), ONE_PERIOD), scenarios=range(scenarios))


def energygraph():
    import energygraph as eg

    def solve(table, scenarios):
        results = eg.Model(plan_of(table, scenarios)).solve()
        assert len(results.investments) and len(results.prices)
        return results.objective

    return solve


def _add_vintage(network, table, factor, suffix="", **life):
    def size(name, of="p_nom"):
        return {f"{of}_extendable": True, "capital_cost": capacity_costs(name, table, factor), **life}

    for name in ("wind", "solar"):
        shares = np.resize(table[name].to_numpy(), len(network.snapshots))
        network.add(
            "Generator", name + suffix, bus="power", p_max_pu=pd.Series(shares, network.snapshots), **size(name)
        )
    for name, share in GAS_EFFICIENCY.items():
        network.add("Generator", name + suffix, bus="power", carrier=name, marginal_cost=30 / share + 3, **size(name))
    for name, (source, target, efficiency) in CONVERTERS.items():
        network.add("Link", name + suffix, bus0=source, bus1=target, efficiency=efficiency, **size(name))
    battery = {"max_hours": 4, "efficiency_store": 0.95, "efficiency_dispatch": 0.95, "cyclic_state_of_charge": True}
    battery["cyclic_state_of_charge_per_period"] = bool(life)
    network.add("StorageUnit", "battery" + suffix, bus="power", **battery, **size("battery"))
    cycle = {"e_cyclic": True, "e_cyclic_per_period": bool(life)}
    network.add("Store", "cavern" + suffix, bus="hydrogen", **cycle, **size("cavern", "e_nom"))


def network_of(table, scenarios):
    import pypsa

    network, terms = pypsa.Network(), {None: ONE_PERIOD} if scenarios else PERIODS
    network.set_snapshots(table.index)
    if not scenarios:
        network.set_investment_periods(list(PERIODS))
        weights = [sum((1 + DISCOUNT_RATE) ** (2030 - year - later) for later in range(10)) for year in PERIODS]
        network.investment_period_weightings[["objective", "years"]] = np.column_stack([weights, [10] * len(PERIODS)])
    network.snapshot_weightings = network.snapshot_weightings * STEP
    network.add("Bus", ["power", "hydrogen"])
    network.add("Carrier", list(GAS_EFFICIENCY), co2_emissions=[0.2 / share for share in GAS_EFFICIENCY.values()])
    load = np.concatenate([growth * table["load"] for _, growth, _ in terms.values()])
    network.add("Load", "load", bus="power", p_set=pd.Series(load, network.snapshots))
    network.add("Generator", "shortage", bus="power", p_nom=1e5, marginal_cost=SHORTAGE_COSTS)
    for year, (factor, growth, intensity) in terms.items():
        limit = {"constant": intensity * growth * table["load"].sum() * STEP * (10 if year else 1), "sense": "<="}
        when = {"investment_period": year} if year else {}
        network.add("GlobalConstraint", f"carbon {year}", carrier_attribute="co2_emissions", **limit, **when)
        life = {"suffix": f" {year}", "build_year": year, "lifetime": LIFETIME} if year else {}
        _add_vintage(network, table, factor, **life)
    if scenarios:
        network.set_scenarios({str(number): 1 / scenarios for number in range(scenarios)})
        for number, name in ((number, name) for number in range(scenarios) for name in ("wind", "solar")):
            network.generators_t.p_max_pu[str(number), name] = weather_year(table, number)[name]
    return network


def pypsa():
    import pypsa  # noqa: F401

    def solve(table, scenarios):
        network, options = network_of(table, scenarios), {"output_flag": False}
        _, condition = network.optimize(
            multi_investment_periods=not scenarios, solver_name="highs", io_api="direct", solver_options=options
        )
        assert condition == "optimal", condition
        return network.objective

    return solve


def run_one(framework, scenarios, patience, days, shared_folder=None):
    solve, table = {"energygraph": energygraph, "pypsa": pypsa}[framework](), series(int(days), shared_folder)
    hush()
    patience = float(patience) if framework == "pypsa" else math.inf
    threading.Thread(target=give_up_after, args=[patience], daemon=True).start()
    costs, seconds = timed(lambda: solve(table, int(scenarios)), cpu_seconds)
    report(seconds=seconds, megabytes=peak_megabytes(), costs=float(costs))


def compare(name, scenarios, settings):
    ours = in_fresh_process(__spec__.name, "energygraph", scenarios, *settings)
    print(f"{name}\n  energygraph {ours['seconds']:7.1f} s {ours['megabytes']:6.0f} MB", flush=True)
    theirs = in_fresh_process(__spec__.name, "pypsa", scenarios, *settings)
    stopped = math.isnan(theirs["costs"])
    assert stopped or math.isclose(ours["costs"], theirs["costs"], rel_tol=1e-6), (ours, theirs)
    speed = f"{'stopped; more than ' * stopped}{theirs['seconds'] / ours['seconds']:.1f} times as fast"
    print(f"  pypsa       {theirs['seconds']:7.1f} s {theirs['megabytes']:6.0f} MB  {speed}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["periods", "scenarios", "growth"])
    parser.add_argument("--shared", action="store_true", help="the RTS-GMLC series of the shared folder")
    parser.add_argument("--days", type=int, default=366)
    parser.add_argument("--patience", type=float, default=3600, help="stop PyPSA after so many CPU seconds")
    parser.add_argument("--counts", type=int, nargs="*", default=[1, 5, 10, 20, 30], help="the scenarios of growth")
    arguments = parser.parse_args()
    settings = [arguments.patience, arguments.days]
    if arguments.shared:
        from tests.reference.shared import SHARED

        settings.append(SHARED / "bench")
    for name, scenarios in {"periods": 0, "scenarios": 5}.items():
        if name in arguments.parts:
            compare(name, scenarios, settings)
    for count in arguments.counts if "growth" in arguments.parts else ():
        ours = in_fresh_process(__spec__.name, "energygraph", count, *settings)
        print(f"{count:2} scenarios {ours['seconds']:7.1f} s {ours['megabytes']:6.0f} MB", flush=True)


if __name__ == "__main__":
    run_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main()
