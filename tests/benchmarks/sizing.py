"""Choosing capacities against a year of steps, beside PyPSA on the same HiGHS.

    python -m tests.benchmarks.sizing [WORKLOAD ...] [integers] [growth] [--shared] [--patience TIMES] [--methods ...]

``integers`` makes the site's heat pump, battery and roof all-or-nothing. ``growth`` takes ten times the steps, and ten
times the capacities. Each run has a process of its own, and counts CPU seconds from tables to capacities and prices.
"""

import argparse
import importlib
import math
import sys
import threading

from tests.benchmarks import sizing_workloads
from tests.benchmarks.measuring import cpu_seconds, give_up_after, hush, in_fresh_process, peak_megabytes, report, timed

SHORTAGE_COSTS = 10_000.0
#: Money per year for having one at all.
FIXED_COSTS = {"heat_pump": 30e3, "battery": 50e3, "solar": 40e3}
GROWTH = {"steps": ("island-year", "island-10-years"), "capacities": ("island-month", "10-islands-month")}


def system_of(study, fixed_costs):
    import energygraph as eg

    def size(row):
        if "capacity" in row:
            return row["capacity"]
        terms = {"maximum": row.get("most", math.inf)}
        if row["name"] in fixed_costs:
            terms = {
                "maximum": row.get("most", 20),
                "nonconvex": True,
                "offset": fixed_costs[row["name"]] * study.years,
            }
        return eg.Investment(ep_costs=row["annual"] * study.years, **terms)

    def storage(row, charge, discharge, **options):
        return eg.GenericStorage(row["name"], inputs={row["bus"]: charge}, outputs={row["bus"]: discharge}, **options)

    system = eg.EnergySystem(study.load.index)
    system.add(eg.Bus(bus) for bus in study.load)
    for bus in study.load.columns[study.load.any()]:
        system.add(eg.Sink(f"{bus} load", inputs={bus: eg.Flow(nominal_capacity=1, fix=study.load[bus])}))
        system.add(eg.Source(f"{bus} shortage", outputs={bus: eg.Flow(variable_costs=SHORTAGE_COSTS)}))
    for row in study.sources:
        terms = {"maximum": row.get("profile"), "emission_factor": row.get("emissions")}
        flow = eg.Flow(nominal_capacity=size(row), variable_costs=row.get("costs", 0), **terms)
        system.add(eg.Source(row["name"], outputs={row["bus"]: flow}))
    for row in study.converters:
        edges = {"inputs": {row["source"]: eg.Flow(nominal_capacity=size(row))}, "outputs": {row["target"]: eg.Flow()}}
        system.add(eg.Transformer(row["name"], **edges, conversion_factors={row["target"]: row["efficiency"]}))
    for row in study.batteries:
        terms = {f"invest_relation_{side}put_capacity": 1 / 4 for side in ("in", "out")}
        terms |= {f"{side}flow_conversion_factor": 0.95 for side in ("in", "out")}
        flows = eg.Flow(nominal_capacity=eg.Investment()), eg.Flow(nominal_capacity=size(row))
        system.add(storage(row, *flows, nominal_capacity=eg.Investment(), **terms))
    for row in study.stores:
        system.add(storage(row, eg.Flow(), eg.Flow(), nominal_capacity=size(row), loss_rate=row["loss_rate"]))
    for row in study.lines:
        terms = {name: row[name] for name in ("source", "target", "reactance")}
        system.add(eg.Line(row["name"], nominal_capacity=size(row), **terms))
    if study.emission_limit:
        system.add(eg.EmissionLimit("carbon", limit=study.emission_limit))
    return system


def network_of(study):
    import pypsa

    network = pypsa.Network(snapshots=study.load.index)
    network.snapshot_weightings *= study.hours

    def add(kind, row, size="p_nom", **attributes):
        if "capacity" in row:
            attributes[size] = row["capacity"]
        else:
            attributes |= {f"{size}_extendable": True, f"{size}_max": row.get("most", math.inf)}
            attributes["capital_cost"] = row["annual"] * study.years
        network.add(kind, row["name"], **attributes)

    loaded = study.load.columns[study.load.any()]
    network.add("Bus", study.load.columns)
    network.add("Load", loaded, bus=loaded, p_set=study.load[loaded])
    network.add("Generator", loaded + " shortage", bus=list(loaded), p_nom=1e5, marginal_cost=SHORTAGE_COSTS)
    for row in study.sources:
        network.add("Carrier", row["name"], co2_emissions=row.get("emissions", 0))
        terms = {"p_max_pu": row.get("profile", 1), "marginal_cost": row.get("costs", 0)}
        add("Generator", row, bus=row["bus"], carrier=row["name"], **terms)
    for row in study.converters:
        add("Link", row, bus0=row["source"], bus1=row["target"], efficiency=row["efficiency"])
    for row in study.batteries:
        losses = {"efficiency_store": 0.95, "efficiency_dispatch": 0.95}
        add("StorageUnit", row, bus=row["bus"], max_hours=4, cyclic_state_of_charge=True, **losses)
    for row in study.stores:
        add("Store", row, "e_nom", bus=row["bus"], e_cyclic=True, standing_loss=row["loss_rate"])
    for row in study.lines:
        add("Line", row, "s_nom", bus0=row["source"], bus1=row["target"], x=row["reactance"])
    if study.emission_limit:
        network.add(
            "GlobalConstraint", "carbon", carrier_attribute="co2_emissions", sense="<=", constant=study.emission_limit
        )
    return network


def energygraph(study, variant):
    import energygraph as eg

    results = eg.Model(system_of(study, FIXED_COSTS if variant == "integers" else {})).solve(mip_gap=0.001)
    assert len(results.investments) and len(results.prices) and results.gap <= 0.001
    return results.objective


def pypsa(study, method):
    network, options = network_of(study), {"output_flag": False, "solver": method}
    _, condition = network.optimize(solver_name="highs", io_api="direct", solver_options=options)
    return network.objective if condition == "optimal" else math.nan


def run_one(framework, name, variant, patience, shared_folder=None):
    importlib.import_module(framework)
    sys.path.insert(0, shared_folder or ".")
    study = (importlib.import_module("planning_workloads") if shared_folder else sizing_workloads).PLANS[name]()
    hush()
    threading.Thread(target=give_up_after, args=[float(patience)], daemon=True).start()
    costs, seconds = timed(lambda: globals()[framework](study, variant), cpu_seconds)
    report(seconds=seconds, megabytes=peak_megabytes(), costs=float(costs))


def measured(framework, name, variant="", patience=math.inf, source=()):
    run = in_fresh_process(__spec__.name, framework, name, variant, patience, *source)
    stopped = ", stopped" if math.isnan(run["costs"]) else ""
    print(f"{name:17}{framework:12}{variant:9}{run['seconds']:7.1f} s {run['megabytes']:6.0f} MB{stopped}", flush=True)
    return run


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=[*list(sizing_workloads.PLANS)[:4], "integers", "growth"])
    parser.add_argument("--shared", action="store_true", help="the RTS-GMLC workloads of the shared folder")
    parser.add_argument("--patience", type=float, default=100, help="stop PyPSA after so many times our time")
    parser.add_argument("--methods", nargs="*", default=["choose", "ipm"], help="HiGHS's option solver for PyPSA")
    arguments, source = parser.parse_args(), []
    if arguments.shared:
        from tests.reference.shared import SHARED

        source = [SHARED / "bench"]
    for name in arguments.parts:
        if name == "integers":
            linear, whole = (measured("energygraph", "site-year", kind, source=source) for kind in ("", name))
            print(f"  a gap of 0.1 % takes {whole['seconds'] / linear['seconds']:.1f} times as long")
        elif name == "growth":
            for what, pair in GROWTH.items():
                small, large = (measured("energygraph", each) for each in pair)
                time, memory = (large[figure] / small[figure] for figure in ("seconds", "megabytes"))
                print(f"  ten times the {what}: {time:.1f} times the time, {memory:.1f} times the memory")
        else:
            ours = measured("energygraph", name, source=source)
            for method in arguments.methods:
                theirs = measured("pypsa", name, method, arguments.patience * ours["seconds"], source)
                assert math.isnan(theirs["costs"]) or math.isclose(ours["costs"], theirs["costs"], rel_tol=1e-6)
                print(f"  energygraph is {theirs['seconds'] / ours['seconds']:.1f} times as fast", flush=True)


if __name__ == "__main__":
    run_one(*sys.argv[2:]) if sys.argv[1:2] == ["--one"] else main()
