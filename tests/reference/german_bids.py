"""The German market of 2019 with what makes prices swing. Ten numbers describe what the data leave open.

No historical price is an input. ``python -m tests.benchmarks.german_prices --fit`` fits them to the odd months.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

import energygraph as eg
from tests.reference.germany import RENEWABLES, pumped_hydro, table

STEAM = ("uranium", "lignite", "hard_coal")
#: Renewables bid in so many equal tranches.
TRANCHES = 10
#: Neighbours respond up to this difference of price, in EUR/MWh.
WIDEST_SPREAD = 45


class Behaviour(NamedTuple):
    """The defaults leave the data as they are."""

    #: The spot prices of gas and hard coal as a share of their import prices, which long contracts hold up.
    spot_level: float = 1
    #: Per cent by which the spot price of gas moves when the import price moves by one.
    gas_swing: float = 1
    #: The share of the available hard coal, gas and oil capacity that is offered, and not held in a reserve.
    offered: float = 1
    #: The share of the available nuclear and lignite capacity that runs at any price.
    inflexible: float = 0
    #: EUR per MW for starting a nuclear, lignite or hard coal plant.
    startup_costs: float = 0
    #: The highest market premium in EUR/MWh. Wind and solar bid evenly between minus this and 0.
    premium: float = 0
    #: EUR/MWh that plants add to their bids when all are needed. It falls to 0 at the median use of the fleet.
    markup: float = 0
    #: The share of the historical net export that does not depend on the German price.
    firm_exchange: float = 1
    #: MW more that neighbours sell for each EUR/MWh by which the price is above theirs.
    neighbours: float = 0
    #: Their price is the mean cost of hard coal and gas plants. They share the weather and the working day, so it rises
    #: by so many EUR/MWh for each GW by which the German residual load is above its mean.
    shared_load: float = 0


@cache
def inputs():
    """The hourly table, and by hour the fuel prices, availabilities, must-run shares and the carbon price."""
    hourly = table("hourly", parse_dates=True).tz_convert("Europe/Berlin")

    def by_hour(name, columns=None):
        frame = table(name, parse_dates=True).tz_convert("Europe/Berlin")
        return (frame.pivot(columns=columns) if columns else frame).reindex(hourly.index, method="ffill")

    monthly, must_run = by_hour("fuel_monthly", "fuel"), by_hour("must_run_monthly", "must_run_profile")["share"]
    carbon = by_hour("co2_price")["price_eur_per_t"]
    return hourly, monthly["price_eur_per_mwh_fuel"], monthly["availability"], must_run.assign(none=0.0), carbon


@cache
def fleet():
    """Units of one fuel and must-run profile are joined in bands of two points of efficiency."""
    plants = table("plants").fillna({"must_run_profile": "none"})
    means = ["efficiency", "variable_om_eur_per_mwh", "min_load_when_on"]
    plants["band"] = (plants.efficiency * 50).round().astype(int) * 2
    plants[means] = plants[means].mul(plants.capacity_mw, axis=0)
    groups = plants.groupby(["fuel", "must_run_profile", "band"])[["capacity_mw", *means]].sum()
    groups[means] = groups[means].div(groups.capacity_mw, axis=0)
    return groups.reset_index(), table("fuels").emission_factor_t_per_mwh_fuel


def market(behaviour, steps=None, *, merit_order=False, storages=True):
    """The year, or some of its hours. A merit order has neither storage nor commitment, so each hour stands alone."""
    hourly, fuel_prices, available, must_run, carbon = inputs()
    (groups, emissions), steps = fleet(), hourly.index if steps is None else steps
    gas = fuel_prices.natural_gas
    fuel_prices = fuel_prices.assign(
        natural_gas=behaviour.spot_level * gas.mean() * (gas / gas.mean()) ** behaviour.gas_swing,
        hard_coal=behaviour.spot_level * fuel_prices.hard_coal,
    )
    available = available * [1 if fuel in STEAM[:2] else behaviour.offered for fuel in available]
    load = hourly.load_mw + behaviour.firm_exchange * (hourly.export_mw - hourly.import_mw)
    use = (load - hourly[RENEWABLES].sum(axis=1)) / (available @ groups.groupby("fuel").capacity_mw.sum())
    markup = behaviour.markup * ((use - use.median()) / (1 - use.median())).clip(lower=0)

    def cost(fuel, efficiency, upkeep):
        return (fuel_prices[fuel] + carbon * emissions[fuel]) / efficiency + upkeep

    system, forced = eg.EnergySystem(steps, end=steps[-1] + pd.Timedelta("1h")), hourly.hydro_mw + hourly.biomass_mw
    for group in groups.itertuples():
        least = must_run[group.must_run_profile]
        if group.fuel in STEAM[:2]:
            least = np.maximum(least, behaviour.inflexible * available[group.fuel])
        free = (available[group.fuel] - least).clip(lower=0)
        forced = forced + (available[group.fuel] - free) * group.capacity_mw
        bid = cost(group.fuel, group.efficiency, group.variable_om_eur_per_mwh) + markup
        output = eg.Flow(nominal_capacity=group.capacity_mw, maximum=free[steps], variable_costs=bid[steps])
        if group.fuel in STEAM and behaviour.startup_costs and not merit_order:
            starts = behaviour.startup_costs * group.capacity_mw * free[steps]
            output.minimum = group.min_load_when_on * free[steps]
            output.commitment = eg.Commitment(startup_costs=starts, initial_status=1, relaxed=True)
        system.add(eg.Source(f"{group.fuel} {group.must_run_profile} {group.band}", outputs={"power": output}))
    residual = hourly.load_mw - hourly[RENEWABLES].sum(axis=1)
    abroad = behaviour.shared_load * (residual - residual.mean()) / 1000
    for fuel in ("hard_coal", "natural_gas"):
        own = groups[groups.fuel == fuel]
        typical = np.average(own[["efficiency", "variable_om_eur_per_mwh"]], axis=0, weights=own.capacity_mw)
        abroad += cost(fuel, *typical) / 2
    system.add(
        eg.Bus("power"),
        eg.Sink("load", inputs={"power": eg.Flow(nominal_capacity=1, fix=load[steps])}),
        eg.Source("must run", outputs={"power": eg.Flow(nominal_capacity=1, fix=forced[steps])}),
        eg.Source("price cap", outputs={"power": eg.Flow(variable_costs=3000)}),
        eg.Sink("price floor", inputs={"power": eg.Flow(variable_costs=500)}),
        _premium_bids(hourly.loc[steps, RENEWABLES[:3]].sum(axis=1), behaviour.premium),
        _neighbours(abroad[steps], behaviour.neighbours) if behaviour.neighbours else [],
        map(pumped_hydro, table("storages").itertuples()) if storages and not merit_order else [],
    )
    return system


def prices(behaviour, steps=None, *, merit_order=False, storages=True):
    system = market(behaviour, steps, merit_order=merit_order, storages=storages)
    run = eg.Model(system) if merit_order else eg.RollingHorizon(system, window="24h", overlap="12h")
    return run.solve().prices["power"]


def _premium_bids(infeed, premium):
    for tranche in range(TRANCHES):
        bid = -premium * (tranche + 0.5) / TRANCHES
        output = eg.Flow(nominal_capacity=1 / TRANCHES, maximum=infeed, variable_costs=bid)
        yield eg.Source(f"wind and solar {tranche}", outputs={"power": output})


def _neighbours(price, slope):
    """A straight supply curve through their own price, in both directions."""
    most = slope * WIDEST_SPREAD
    curve = [(share, most * WIDEST_SPREAD * share**2 / 2) for share in np.linspace(0, 1, 16)]
    yield eg.Source(
        "imports", outputs={"power": eg.Flow(nominal_capacity=most, variable_costs=price, cost_curve=curve)}
    )
    yield eg.Sink("exports", inputs={"power": eg.Flow(nominal_capacity=most, variable_costs=-price, cost_curve=curve)})


FITTED = Behaviour(
    spot_level=0.736,
    gas_swing=3.24,
    offered=0.907,
    inflexible=0.582,
    startup_costs=65.2,
    premium=200.0,
    markup=8.83,
    firm_exchange=0.605,
    neighbours=326.0,
    shared_load=0.519,
)
FITTED_MERIT_ORDER = Behaviour(
    spot_level=0.756,
    gas_swing=3.03,
    offered=0.909,
    inflexible=0.564,
    premium=176.0,
    markup=12.5,
    firm_exchange=0.594,
    neighbours=371.0,
    shared_load=0.379,
)
