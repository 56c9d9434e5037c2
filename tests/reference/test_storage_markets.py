import pandas as pd
import pytest
from pytest import approx

from energygraph import markets
from tests.reference.shared import case_file, every_case, shared_path

CONTENT = case_file("storage-markets.json")
TOLERANCE = {"rel": CONTENT["tolerance"]["relative"], "abs": CONTENT["tolerance"]["absolute"]}

# The US models have no binary, and do charge and discharge at once.
pytestmark = pytest.mark.filterwarnings("ignore:storage 'battery' charges and discharges")

KEYWORDS = {
    "power_rating_mw": "power",
    "energy_capacity_mwh": "capacity",
    "reg_up_deployed_fraction": "deployed_up",
    "reg_down_deployed_fraction": "deployed_down",
    "reg_up_reserve_hours": "duration_up",
    "reg_down_reserve_hours": "duration_down",
    "discharge_reserve_fraction": "min_storage_level",
    "initial_throughput_mwh": "initial_throughput",
    "throughput_limit_mwh_per_year": "annual_throughput_limit",
    "lifetime_throughput_mwh": "lifetime_throughput",
    "capital_cost_per_mwh": "capital_costs",
    "cap_contract_mw": "cap_contract",
}
COMPLEMENTS = {"self_discharge_efficiency": "loss_rate", "charge_reserve_fraction": "max_storage_level"}
LEVELS = {
    "initial_soc_mwh": "initial_storage_level",
    "soc_min_mwh": "min_storage_level",
    "soc_max_mwh": "max_storage_level",
}
WEAR, CAP = ("lifetime_throughput", "capital_costs"), ("cap_contract", "cap_strike_price")
NOT_IN_OBJECTIVE = {"standard": WEAR + CAP, "throughput_penalty": CAP, "discounted": CAP, "cap_contract": ()}


def keywords_of(case, rows_beyond=0):
    """The case's parameters and series under our names. Stamps move from the ends of the steps to their starts."""
    given, data, keywords = dict(case["parameters"]), case["data"], {}
    step = pd.Timedelta(seconds=round(given.pop("step_hours") * 3600))
    table = pd.read_csv(shared_path(data["file"]), index_col=0).iloc[data["rows"][0] : data["rows"][1] + rows_beyond]
    table.index = pd.date_range(pd.Timestamp(table.index[0]) - step, periods=len(table), freq=step)
    for name, value in given.items():
        if name in COMPLEMENTS:
            keywords[COMPLEMENTS[name]] = 1 - value
        elif name in LEVELS:
            keywords[LEVELS[name]] = value / given["energy_capacity_mwh"]
        else:
            keywords[KEYWORDS.get(name, name)] = value
    return keywords | {name: table[column] for name, column in data["columns"].items()}


def us(case):
    keywords = keywords_of(case)
    rate = keywords.pop("discount_rate_per_hour", 0)
    system = markets.us_battery(case["model"], **keywords)
    valuation = markets.value_storage(system, discount=markets.Discount(rate=rate) if rate else None, threads=1)
    discounted = valuation.planned_revenue
    return {
        "objective": discounted.sum(),
        "arbitrage_revenue": discounted["energy"],
        "regulation_revenue": discounted.filter(like="regulation").sum(),
        "deployed_energy_revenue": discounted.get("deployed_energy", 0),
        "undiscounted_revenue": valuation.net_revenue,
    }


def nem_system(keywords):
    objective = keywords.pop("objective", "standard")
    function, rate = keywords.pop("discount_function", "exponential"), keywords.pop("discount_rate_per_hour", 0)
    system = markets.nem_battery(**{name: keywords[name] for name in keywords.keys() - NOT_IN_OBJECTIVE[objective]})
    return system, markets.Discount(rate=rate, function=function, at="end") if objective == "discounted" else None


def nem_figures(valuation):
    assert valuation.schedule[["charge", "discharge"]].min(axis=1).max() < 1e-6
    return {
        "objective": valuation.planned_revenue.sum(),
        "energy_revenue": valuation.revenue["energy"],
        "throughput_cost": -valuation.revenue.get("throughput", 0),
        "cap_payout": -valuation.revenue.get("cap_payout", 0),
        "net_revenue": valuation.net_revenue,
        "throughput_mwh": valuation.throughput,
        "final_soc_mwh": valuation.schedule["content"].iloc[-1],
    }


def nem(case):
    system, discount = nem_system(keywords_of(case))
    return nem_figures(markets.value_storage(system, discount=discount, threads=1))


def nem_rolling(case):
    overlap = case["parameters"]["horizon_steps"] - case["parameters"]["binding_steps"]
    keywords = keywords_of(case, rows_beyond=overlap)
    window, _ = keywords.pop("binding_steps"), keywords.pop("horizon_steps")
    system, discount = nem_system(keywords)
    forecasts = pd.read_csv(shared_path(case["data"]["forecast_file"]), parse_dates=["run_time", "target_time"])
    found = markets.compare_foresight(
        system, forecasts=forecasts, window=window, overlap=overlap, discount=discount, threads=1
    )
    assert len(found.forecast_run.schedule) == len(range(*case["data"]["rows"]))
    runs = {name: nem_figures(getattr(found, name)) for name in ("forecast_run", "actual_run", "perfect_foresight")}
    values = {name: getattr(found, name) for name in ("value_of_perfect_lookahead", "value_of_perfect_information")}
    return runs | values


def assert_figures(found, expected):
    for name, figure in expected.items():
        if isinstance(figure, dict):
            assert_figures(found[name], figure)
        else:
            assert found[name] == approx(figure, **TOLERANCE), name


@every_case(CONTENT)
def test_case(case):
    solve = {"nem": nem, "nem_rolling": nem_rolling}.get(case["model"], us)
    assert_figures(solve(case), case["expected"])
