"""The German market of 2019 as an energy system, as the README of its data describes it."""

import numpy as np
import pandas as pd

import energygraph as eg
from tests.reference.shared import shared_path

RENEWABLES = ["wind_onshore_mw", "wind_offshore_mw", "solar_mw", "hydro_mw", "biomass_mw"]


def table(name, **options):
    return pd.read_csv(shared_path(f"data/germany/{name}.csv"), index_col=0, **options)


def historical_prices():
    return table("day_ahead_price", parse_dates=True).iloc[:, 0]


def germany(steps=8760, *, storages=False, gradients=False):
    """Plants are transformers from fuel buses to the bus 'power'. Without options it is the hourly merit order."""
    hourly = table("hourly", parse_dates=True).iloc[:steps]

    def by_hour(name, columns=None):
        frame = table(name, parse_dates=True)
        return (frame.pivot(columns=columns) if columns else frame).reindex(hourly.index, method="ffill")

    monthly, must_run = by_hour("fuel_monthly", "fuel"), by_hour("must_run_monthly", "must_run_profile")["share"]
    carbon_price, available = by_hour("co2_price")["price_eur_per_t"], monthly["availability"]
    residual = hourly.load_mw + hourly.export_mw - hourly.import_mw - hourly[RENEWABLES].sum(axis=1)
    system = eg.EnergySystem(hourly.index)
    system.add(
        eg.Bus("power"),
        eg.Sink("residual load", inputs={"power": eg.Flow(nominal_capacity=1, fix=residual)}),
        eg.Sink("surplus", inputs={"power": eg.Flow()}),
    )
    for fuel, emissions in table("fuels").emission_factor_t_per_mwh_fuel.items():
        costs = monthly["price_eur_per_mwh_fuel", fuel] + carbon_price * emissions
        supply = eg.Flow(variable_costs=costs, emission_factor=emissions)
        system.add(eg.Bus(fuel), eg.Source(f"{fuel} supply", outputs={fuel: supply}))
    new_month = hourly.index.isin(table("fuel_monthly", parse_dates=True).index)
    for plant in table("plants").itertuples():
        most = available[plant.fuel].to_numpy()
        least = 0 if pd.isna(plant.must_run_profile) else np.minimum(must_run[plant.must_run_profile].to_numpy(), most)
        output = eg.Flow(
            nominal_capacity=plant.capacity_mw,
            variable_costs=plant.variable_om_eur_per_mwh,
            minimum=least,
            maximum=most,
        )
        if gradients:  # the monthly bounds jump further than the gradients allow
            output.positive_gradient_limit = output.negative_gradient_limit = np.where(
                new_month, 1, plant.gradient_per_hour
            )
        edges = {"inputs": {plant.fuel: eg.Flow()}, "outputs": {"power": output}}
        system.add(eg.Transformer(plant.Index, **edges, conversion_factors={"power": plant.efficiency}))
    if storages:
        system.add(map(pumped_hydro, table("storages").itertuples()))
    return system


def pumped_hydro(plant):
    return eg.GenericStorage(
        plant.Index,
        inputs={"power": eg.Flow(nominal_capacity=plant.charge_mw)},
        outputs={"power": eg.Flow(nominal_capacity=plant.discharge_mw)},
        nominal_capacity=plant.energy_mwh,
        initial_storage_level=0.5,
        inflow_conversion_factor=plant.charge_efficiency,
        outflow_conversion_factor=plant.discharge_efficiency,
    )
