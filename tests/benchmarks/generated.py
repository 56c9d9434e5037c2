"""Seeded power markets of any size, as tables that every framework can read."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

FUEL_COSTS = {"uranium": 3.0, "coal": 16.0, "gas": 24.0, "oil": 55.0}
LOST_LOAD, LINK_EFFICIENCY, STORE_EFFICIENCY = 3000.0, 0.99, 0.92

#: Zones, plants in all, steps, and the window and overlap of a rolling run.
WORKLOADS = {
    "week": (3, 72, 168, None),
    "fleet-2d": (3, 1300, 48, None),
    "rolling-month": (3, 72, 744, (24, 24)),
    "nodal-month": (70, 140, 744, None),
    "zonal-year": (3, 72, 8760, None),
    "fleet-month": (3, 1300, 744, None),
}


@dataclass
class Tables:
    load: pd.DataFrame
    #: Available power of each wind or solar park, as a share of its size.
    weather: pd.DataFrame
    plants: pd.DataFrame
    parks: pd.DataFrame
    stores: pd.DataFrame
    links: pd.DataFrame
    rolling: tuple | None


def workload(name):
    return tables(*WORKLOADS[name])


def tables(zones, plants, steps, rolling=None):
    rng, names = np.random.default_rng(0), [f"zone{number}" for number in range(zones)]
    hours, peak = pd.date_range("2030-01-01", periods=steps, freq="h"), 9000 / zones
    sun = np.sin(np.pi * (hours.hour.to_numpy() - 6) / 12)

    def drift(memory):
        noise = pd.Series(rng.normal(size=steps + 5 * memory)).ewm(span=memory).mean()
        return noise.to_numpy()[-steps:] * np.sqrt(memory)

    load = pd.DataFrame({zone: peak * (0.7 + 0.17 * sun + 0.03 * drift(24)) for zone in names}, index=hours)
    fuel = rng.choice(list(FUEL_COSTS), plants, p=[0.08, 0.3, 0.5, 0.12])
    fleet = {
        "zone": np.resize(names, plants),
        "fuel": fuel,
        "size": rng.uniform(0.5, 1.5, plants) * 9000 / plants,
        "efficiency": rng.uniform(0.3, 0.55, plants),
        "gradient": np.where(np.isin(fuel, ["gas", "oil"]), 0.6, 0.15),
    }
    sites = np.resize(names, max(zones, 30))
    weather = {f"wind{at}": (0.35 + 0.25 * drift(36)).clip(0, 1) for at in range(len(sites))}
    weather |= {f"solar{at}": (sun * (0.7 + 0.15 * drift(48))).clip(0, 1) for at in range(len(sites))}
    parks = pd.DataFrame({"zone": np.tile(sites, 2), "size": 3000 / len(sites)}, index=list(weather))
    homes = np.resize(names, max(zones // 4, 12))
    stores = {"zone": homes, "power": 700 / len(homes), "hours": rng.choice([2, 4, 8], len(homes))}
    pairs = {(names[at], names[(at + hop) % zones]) for at in range(zones) for hop in (1, 7)}
    ends = sorted({(a, b) for pair in pairs for a, b in (pair, pair[::-1]) if a != b})
    links = pd.DataFrame(ends, columns=["start", "end"]).assign(size=peak / 4)
    numbered = (
        pd.DataFrame(table).rename(index=f"{prefix}{{}}".format)
        for prefix, table in {"plant": fleet, "store": stores, "link": links}.items()
    )
    fleet, stores, links = numbered
    return Tables(load, pd.DataFrame(weather, index=hours), fleet, parks, stores, links, rolling)
