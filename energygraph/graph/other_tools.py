"""What oemof.solph, DOVE and PowNet call things, so that an error can give our name."""

from collections.abc import Collection

from energygraph.errors import did_you_mean

#: Our class or function, and their names for it.
_CLASSES = {
    "Transformer (or markets.Converter, in the terms of DOVE)": "Converter LinearTransformer LinearN1Transformer",
    "Commitment": "NonConvex BinaryFlow",
    "OffsetTransformer": "OffsetConverter",
    "PiecewiseTransformer": "PiecewiseLinearConverter PiecewiseLinearTransformer",
    "ExtractionTurbineCHP": "GenericCHP VariableFractionTransformer",
    "DemandResponse": "SinkDSM",
    "Interconnector": "Link",
    "Line": "ElectricalLine",
    "Bus": "ElectricalBus Resource",
    "GenericStorage (or markets.Store, in the terms of DOVE)": "Storage",
    "EnergySystem (or markets.hybrid_plant, in the terms of DOVE)": "System SystemInput",
    "CashFlow": "Cost Revenue",
    "Transformer with conversion_factors": "RatioTransfer",
    "PolynomialTransformer": "PolynomialTransfer",
    "Model": "OperationalModel ModelBuilder PowerSystemModel",
    "RollingHorizon": "Simulator",
    "Results, which Model.solve returns": "processing views OutputProcessor SystemRecord",
    "plot": "Visualizer",
    "FlowLimit, CapacityLimit, AtMost, EmissionLimit or InvestmentBudget": "constraints",
    "pandas.date_range": "create_time_index create_year_index",
    "the classes of energygraph itself, such as Source, Bus and Flow": "components buses flows",
    "energygraph.markets.DispatchableUnit": "DispatchableUnit ThermalUnit",
    "energygraph.markets.NonDispatchableUnit": "NonDispatchableUnit",
    "energygraph.markets.StorageUnit": "StorageUnit EnergyStorage",
    "energygraph.markets.Producer": "Producer",
    "energygraph.markets.Consumer": "Consumer",
    "energygraph.markets.Store": "Store",
}

#: A field of ours, and their names for it. Of several fields for one name, the class at hand has one.
_FIELDS = {
    "label": "name",
    "nominal_capacity": "nominal_value nominal_storage_capacity investment capacity max_capacity installed_capacity",
    "minimum": "min min_capacity",
    "maximum": "max capacity_factor derated_capacity",
    "fix": "actual_value fixed fixed_profile profile",
    "full_load_time_max": "summed_max",
    "full_load_time_min": "summed_min",
    "commitment": "nonconvex binary",
    "positive_gradient_limit": "positive_gradient ramp_up ramp_limit",
    "negative_gradient_limit": "negative_gradient ramp_down",
    "variable_costs": "operation_cost operating_cost",
    "emission_factor": "custom_attributes custom_properties",
    "ramp_frequency": "ramp_freq",
    "cash_flows": "cashflows",
    "minimum_uptime": "min_up min_up_time",
    "minimum_downtime": "min_down min_down_time",
    "startup_costs": "start_cost",
    "activity_costs": "inactivity_costs fixed_cost",
    "initial_storage_level": "initial_capacity initial_stored",
    "min_storage_level": "capacity_min",
    "max_storage_level": "capacity_max",
    "loss_rate": "capacity_loss self_discharge_rate",
    "inflow_conversion_factor": "charge_efficiency rte",
    "outflow_conversion_factor": "discharge_efficiency",
    "balanced": "periodic_level",
    "normed_offsets": "coefficients",
    "conversion_factors": "transfer_fn",
    "efficiency": "conversion_factors",
    "formulation": "approach method delay_time shift_interval recovery_time_shift recovery_time_shed shed_time",
    "increase_costs": "cost_dsm_up",
    "decrease_costs": "cost_dsm_down_shift cost_dsm_down",
    "shed_costs": "cost_dsm_down_shed",
    "allow_shed": "shed_eligibility",
    "allow_shift": "shift_eligibility",
    "demand": "max_demand",
    "capacity_up": "max_capacity_up",
    "capacity_down": "max_capacity_down",
    "shift_time_up": "shift_time",
    "maximum_shifts": "n_yearLimit_shift",
    "maximum_sheds": "n_yearLimit_shed",
    "day_limit_window": "t_dayLimit",
    "price": "alpha price_profile",
    "reference": "dprime",
    "exponent": "scalex",
    "resource": "produces consumes",
    "max_capacity": "max_capacity_profile installed_capacity capacity nominal_value",
    "min_capacity": "min_capacity_profile min_profile",
    "fixed_profile": "profile flexibility demand_profile",
    "round_trip_efficiency": "rte",
    "ratios": "transfer_fn conversion_factors",
    "bus": "node",
    "operating_cost": "operation_cost",
    "fuel_price": "fuel_cost",
    "fixed_cost_per_mw": "fixed_cost",
    "startup_cost_per_mw": "start_cost startup_cost",
    "min_up_time": "min_up TU",
    "min_down_time": "min_down TD",
    "ramp_up": "RU",
    "ramp_down": "RD",
    "startup_limit": "SU",
    "shutdown_limit": "SD",
    "energy_capacity": "max_capacity",
    "source": "input",
    "target": "output sink",
}


def class_hint(name: str, known: Collection[str]) -> str:
    """The end of the message for a name that a module lacks."""
    for ours, theirs in _CLASSES.items():
        if name in theirs.split():
            return f"; in energygraph, use {ours}"
    return did_you_mean(name, known)


def field_hint(name: str, known: Collection[str]) -> str:
    """The end of the message for a field that a class lacks."""
    for ours, theirs in _FIELDS.items():
        if ours in known and name in theirs.split():
            return f"; did you mean {ours!r}?"
    return did_you_mean(name, known)
