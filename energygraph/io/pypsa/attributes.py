"""The attributes of PyPSA that the converter knows. Another release of PyPSA may have more, which are refused."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from energygraph.io.pypsa.tables import CAPACITIES, input_attributes

_CONVERTED = """
    name active bus carrier sign type x y r v_nom length num_parallel tap_ratio tap_position v_ang_max
    phase_shift phase_shift_min phase_shift_max s_max_pu p_min_pu p_max_pu e_min_pu e_max_pu
    p_set e_set p_dispatch_set p_store_set state_of_charge_set p_init e_sum_min e_sum_max
    marginal_cost marginal_cost_quadratic marginal_cost_storage spill_cost stand_by_cost start_up_cost shut_down_cost
    capital_cost overnight_cost discount_rate fom_cost build_year lifetime efficiency rate delay cyclic_delay
    committable min_up_time min_down_time up_time_before down_time_before
    ramp_limit_up ramp_limit_down ramp_limit_start_up ramp_limit_shut_down
    maintainable maintenance_duration maintenance_pu maintenance_events
    max_hours efficiency_store efficiency_dispatch standing_loss inflow
    state_of_charge_initial state_of_charge_initial_per_period cyclic_state_of_charge cyclic_state_of_charge_per_period
    e_initial e_initial_per_period e_cyclic e_cyclic_per_period
    investment_period carrier_attribute sense constant co2_emissions max_growth max_relative_growth
"""
#: For the non-linear power flow, for clustering or for show. ``n.optimize()`` does not read them either.
_WITHOUT_EFFECT = """
    control q_set g b model tap_side v_ang_min v_mag_pu_set v_mag_pu_min v_mag_pu_max
    unit location weight terrain_factor color nice_name
"""
_KNOWN = {
    *_CONVERTED.split(),
    *_WITHOUT_EFFECT.split(),
    *(size + suffix for size in CAPACITIES.values() for suffix in ("", "_extendable", "_min", "_max", "_mod", "_set")),
}
_CURVES = {"marginal_cost", "capital_cost", "efficiency", "rate"}
_WITH_ATTRIBUTES = {"Bus", "Load", "GlobalConstraint", "Carrier", *CAPACITIES}
_NOT_OPTIMISED = {"LineType", "TransformerType", "SubNetwork", "Shape", "ShuntImpedance"}


def unknown_input(network: Any) -> Iterator[str]:
    """Components, and attributes away from their default, that PyPSA defines and the converter has not heard of."""
    for table in network.components:
        if table.static.empty or table.name in _NOT_OPTIMISED:
            continue
        if table.name not in _WITH_ATTRIBUTES:
            yield f"the network has {table.list_name}, a kind of component that energygraph does not know"
            continue
        names = [name for name in sorted(input_attributes(table)) if _without_port(name) not in _KNOWN]
        names = [name for name in names if _is_used(table, name)]
        names += [
            name for name, curves in table.piecewise.items() if curves.size and _without_port(name) not in _CURVES
        ]
        yield from (f"{table.list_name}: {name} is an attribute that energygraph does not know" for name in names)


def _without_port(attribute: str) -> str:
    return re.sub(r"\d+$", "", attribute)


def _is_used(table: Any, attribute: str) -> bool:
    default, given = table.defaults["default"][attribute], table.static.get(attribute, pd.Series())
    differs = given.notna() & (given != default)
    return bool(differs.any()) or not table.dynamic.get(attribute, pd.DataFrame()).empty
