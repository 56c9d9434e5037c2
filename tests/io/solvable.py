"""A seeded system that has a plan and uses every public class and option. Values, labels and time axis vary."""

import numpy as np
import pandas as pd

import energygraph as eg
from energygraph import CashFlow, Commitment, Flow, Investment, markets
from energygraph.graph.maintenance import Maintenance
from energygraph.graph.step_ramps import StepRamps
from tests.io.systems import AWKWARD

STEPS = 6


class Solvable:
    """``made`` has the items and templates as they were given. Even seeds are linear, and so have prices."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.exponent = 1 + seed % 2
        self.hours = float(self.random.choice([0.5, 1, 2]))
        zone = [None, "UTC", "Europe/Berlin", "UTC-03:30"][(seed + 2) % 4]
        self.system = eg.EnergySystem(pd.date_range("2030-10-27", periods=STEPS, freq=f"{self.hours}h", tz=zone))
        self._labels = iter([AWKWARD[at] for at in self.random.permutation(len(AWKWARD))] + [*map(str, range(8, 99))])
        self.made = []
        self.power, self.far, self.gas, self.heat = buses = [self.add(eg.Bus, position=(x, 0.5)) for x in range(4)]
        self.add(eg.Source, outputs={bus: Flow(variable_costs=self.series(150, 300)) for bus in buses})
        self.add(eg.Sink, inputs={bus: Flow(variable_costs=self.number(1, 5)) for bus in buses})
        loads = {self.power: 900, self.far: 80, self.heat: 60}
        self.add(
            eg.Sink, inputs={bus: Flow(nominal_capacity=top, fix=self.series(0.2, 1)) for bus, top in loads.items()}
        )
        for part in (
            self.units,
            self.plants,
            self.storages,
            self.network,
            self.demand_response,
            self.templates,
            self.delays,
            self.rules,
        ):
            part()
        self.system.add(self.made)

    def add(self, kind, **options):
        if issubclass(kind, eg.Node):
            options.setdefault("carrier", f"={kind.__name__}")
        self.made.append(kind(next(self._labels), **options))
        return self.made[-1]

    def number(self, low, high):
        return float(self.random.uniform(low, high))

    def series(self, low, high, size=STEPS):
        return self.random.uniform(low, high, size)

    def either(self, low, high):
        return self.series(low, high) if self.random.random() < 0.5 else self.number(low, high)

    def cash(self, exponent=1):
        name = AWKWARD[self.random.integers(len(AWKWARD))]
        return [CashFlow(name, price=self.either(1, 9), sign=-1, reference=self.number(5, 9), exponent=exponent)]

    def supply(self, **options):
        return self.add(eg.Source, outputs={self.power: Flow(variable_costs=self.either(10, 60), **options)})

    def units(self):
        n, either, h = self.number, self.either, self.hours
        rules = Commitment(
            **{"minimum_uptime": 2 * h, "minimum_downtime": 2 * h, "initial_status": 1, "initial_hours": h},
            **{name: either(5, 90) for name in ("startup_costs", "shutdown_costs", "activity_costs")},
            **{"startup_limit": either(0.5, 0.9), "shutdown_limit": either(0.5, 0.9)},
            **{"maximum_startups": 1, "maximum_shutdowns": 1, "must_run": [1, 0, 0, 0, 0, 1]},
            startup_costs_by_downtime=[(h, n(0, 9)), (3 * h, n(10, 50))],
        )
        unit = self.supply(
            **{"nominal_capacity": n(50, 90), "minimum": 0.3, "maximum": either(0.8, 1), "initial_output": 0.5},
            **{"positive_gradient_limit": either(0.2, 0.4), "negative_gradient_limit": either(0.2, 0.4)},
            **{"full_load_time_min": h, "full_load_time_max": n(3, 4) * h, "emission_factor": either(0.5, 1)},
            cost_curve=[(0.3, n(10, 20)), (0.6, n(30, 40)), (1, n(100, 200))],
            commitment=rules,
        )
        self.supply(nominal_capacity=30, minimum=0.5, commitment=Commitment(relaxed=True, startup_costs=n(50, 90)))
        self.supply(nominal_capacity=n(9, 20), integer=True, ramp_frequency=3 * h, maximum=self.series(0.3, 1))
        cluster = Commitment(unit_size=4, initial_status=1, initial_units=2)
        ramps = StepRamps(up=either(0.5, 1), down=either(0.5, 1), startup=0.7, shutdown=0.8, initial_power=n(4, 6))
        self.supply(nominal_capacity=12, minimum=0.5, commitment=cluster, step_ramps=ramps)
        outage = Maintenance(duration=h, events=2, share=0.5, allowed=[1, 0, 1, 1, 0, 1])
        self.supply(nominal_capacity=9, reverse_maximum=either(0.5, 1), reverse_minimum=0.1, maintenance=outage)
        self.supply(nominal_capacity=40, cash_flows=self.cash(self.exponent) + self.cash())
        self.supply(nominal_capacity=9, quadratic_costs=self.exponent - 1)
        self.supply(nominal_capacity=Investment(cost_curve=[(0, 0), (2, 50), (6, 90)]))
        new = self.supply(
            nominal_capacity=Investment(ep_costs=n(9, 30), minimum=5, maximum=50, nonconvex=True, offset=9)
        )
        self.add(eg.CurtailableSource, outputs={self.far: Flow()}, available=either(0, 99), curtailment_costs=n(1, 9))
        self.add(eg.EmissionLimit, limit=n(150, 190) * h, flows=[(unit, self.power)])
        self.add(
            eg.Reserve, providers=[unit], requirement=either(5, 9), shortfall_costs=either(50, 90), response_time=1
        )
        self.invested = (new, self.power)

    def plants(self):
        n, either, power, gas, heat = self.number, self.either, self.power, self.gas, self.heat
        air = self.add(eg.Bus, balanced=False)
        self.add(
            eg.Market,
            bus=gas,
            price=self.series(10, 30),
            spread=either(0, 2),
            buy_limit=200,
            sell_limit=n(1, 9),
            emission_factor=0.01,
        )
        ends = {"inputs": {power: Flow(), air: Flow()}, "outputs": {heat: Flow(nominal_capacity=n(9, 30))}}
        self.add(eg.Transformer, **ends, conversion_factors={power: 0.3, air: either(0.6, 0.7)})
        switched = Flow(nominal_capacity=n(30, 50), minimum=0.4, commitment=Commitment())
        ends = {"inputs": {gas: switched}, "outputs": {power: Flow()}}
        self.add(
            eg.OffsetTransformer, **ends, conversion_factors={power: either(0.5, 0.6)}, normed_offsets={power: -0.1}
        )
        for kind, options in {
            eg.PiecewiseTransformer: {"curves": {power: [(0, 0), (0.5, n(0.25, 0.3)), (1, 0.45)]}, "exact": True},
            eg.ExtractionTurbineCHP: {"conversion_factor_full_condensation": {power: either(0.4, 0.5)}},
        }.items():
            factors = {heat: either(0.3, 0.4)} | ({} if "curves" in options else {power: 0.3})
            ends = {"inputs": {gas: Flow(nominal_capacity=n(30, 50))}, "outputs": {power: Flow(), heat: Flow()}}
            self.add(kind, **ends, conversion_factors=factors, **options)
        terms = [(either(0.5, 0.6), {gas: 1}), (-n(0.002, 0.004), {gas: self.exponent}), (n(0, 1), {})]
        self.add(
            eg.PolynomialTransformer, inputs={gas: Flow(nominal_capacity=40)}, outputs={power: Flow()}, terms=terms
        )

    def storage(self, size, power, **options):
        ends = {side: {self.power: Flow(nominal_capacity=power)} for side in ("inputs", "outputs")}
        return self.add(eg.GenericStorage, **ends, nominal_capacity=size, **options)

    def storages(self):
        n, either = self.number, self.either
        battery = self.storage(
            *(n(60, 90), 20),
            **{"initial_storage_level": n(0.4, 0.6), "balanced": False, "exclusive": True, "shared_power_limit": 25},
            **{"min_storage_level": self.series(0, 0.2, STEPS + 1), "max_storage_level": either(0.8, 1)},
            **{name: either(0, 0.02) for name in ("loss_rate", "fixed_losses_relative", "fixed_losses_absolute")},
            **{name: either(0.8, 1) for name in ("inflow_conversion_factor", "outflow_conversion_factor")},
            **{name: either(0, 2) for name in ("storage_costs", "natural_inflow", "spill_costs", "throughput_costs")},
            **{"initial_throughput": 5, "throughput_limit": n(30, 50), "annual_throughput_limit": n(4e4, 6e4)},
            cash_flows=self.cash(),
        )
        self.add(
            eg.Reserve,
            **{"direction": "both", "providers": [battery], "price": either(5, 30), "duration_up": 0.5},
            **{"duration_down": 0.25, "deployed_up": either(0, 0.2), "deployed_down": either(0, 0.2)},
            deployed_energy_price=self.series(20, 90),
        )
        self.add(eg.Reserve, direction="down", providers=[self.invested], price=n(1, 5))
        old = [eg.ExistingUnit(capacity=2, build_year=2010, retirement_year=2040, fixed_costs=90)]
        quoted = {"overnight_costs": 900, "interest_rate": 0.07, "lifetime": 20, "fixed_costs": 30, "module_size": 0.5}
        size = Investment(
            ep_costs=n(1, 5), existing=n(1, 9), maximum=90, maximum_standing=95, existing_units=old, **quoted
        )
        tank = self.storage(size, Investment(), invest_relation_input_capacity=0.5, invest_relation_output_capacity=0.4)
        self.storage(30, Investment(ep_costs=1, maximum=9), invest_relation_input_output=2, exclusive="where_needed")
        self.storage(9, 3, initial_content=n(1, 9), overdraft=either(0.1, 0.3))
        self.add(eg.InvestmentBudget, limit=n(300, 500), flows=[self.invested], nodes=[tank])

    def delays(self):
        n, either, h = self.number, self.either, self.hours
        pipe = {"inputs": {self.gas: Flow(ramp_up_costs=either(1, 2), ramp_down_costs=either(1, 2))}}
        late = Flow(nominal_capacity=9, delay=n(0.5, 2) * h, under_way=either(1, 3))
        self.add(eg.Transformer, **pipe, outputs={self.heat: late, self.far: Flow(delay=h, cyclic_delay=True)})

    def network(self):
        def ends():
            limits = {"maximum": self.either(0.5, 1), "reverse_maximum": self.either(0.5, 1)}
            return {"source": self.power, "target": self.far, **limits}

        self.add(eg.Line, **ends(), nominal_capacity=self.number(5, 20), reactance=self.number(1, 2))
        self.add(eg.Line, **ends(), nominal_capacity=Investment(ep_costs=self.number(9, 90)), reactance=3)
        shifter = {"phase_shift": self.either(-2, 2), "phase_shift_range": self.either(2, 3), "maximum_angle": 9}
        self.add(eg.Line, **ends(), nominal_capacity=9, reactance=2, **shifter)
        self.add(eg.Interconnector, **ends(), nominal_capacity=9, efficiency=self.either(0.9, 1), variable_costs=1)

    def demand_response(self):
        n, either, h = self.number, self.either, self.hours
        shifts = {"shift_time_up": n(1, 2) * h, "shift_time_down": n(1, 2) * h}
        yearly = {"maximum_shifts": 2, "shed_time": h, "maximum_sheds": n(1, 2)}
        totals = {"total_shift_time": n(1, 2) * h, "total_shed_time": n(1, 2) * h}
        for formulation in (
            eg.IntervalBalance(shift_interval=3 * h),
            eg.DIW(delay_time=h, recovery_time_shift=3 * h, recovery_time_shed=3 * h, shed_time=n(1, 2) * h),
            eg.DLR(delay_time=2 * h, **shifts, **yearly, day_limit_window=3 * h),
            eg.DLR(delay_times=[h, 3 * h]),
            eg.IER(delay_time=2 * h, cycle_starts=[0, 3], **shifts, **totals, shed_time=h),
            eg.TUD(delay_time=3 * h, shift_time_down=n(0.2, 1) * h, maximum_shifts_per_day=1, **yearly),
            None,
        ):
            shifting = {"capacity_up": either(3, 9), "efficiency": n(0.9, 1), "combined_limit": n(0, 1) < 0.5}
            shifting |= {"formulation": formulation, "increase_costs": either(0, 2), "decrease_costs": either(0, 2)}
            self.add(
                eg.DemandResponse,
                **{"inputs": {self.power: Flow()}, "demand": self.series(9, 20), "capacity_down": either(3, 9)},
                **{"allow_shed": True, "shed_costs": either(80, 200)},
                **(shifting if formulation else {"allow_shift": False}),
            )

    def rules(self):
        n, either, h, power = self.number, self.either, self.hours, self.power
        units = [self.supply(nominal_capacity=n(20, 30)) for _ in range(2)]
        units[0].carrier = units[0].label
        new, base = self.invested, {(units[1], power): either(1, 2)}
        self.add(eg.FlowLimit, flows=units, per="step", lower=either(1, 5), upper=either(25, 30), penalty=n(9, 90))
        self.add(eg.FlowLimit, flows={units[0]: either(1, 2)}, per="day", upper=[n(40, 50) * h])
        self.add(eg.FlowLimit, flows=units[0], share_of=base, per="run", lower=0.2, upper=3)
        self.add(eg.CapacityLimit, capacities={new: n(1, 2)}, share_of=units, lower=0.1, upper=n(0.8, 1))
        self.add(eg.PeakCharge, flows="=Market", per="month", price=[n(1, 9)], marked=[1, 1, 0, 1, 0, 1], reached=2)
        self.add(eg.AtMost, count=1, running=units)
        self.add(eg.FlowLimit, contents={self.storage(9, 3): either(1, 2)}, per="step", upper=n(5, 8))
        self.add(eg.AtMost, count=1, built=[new])

    def templates(self):
        n, either, power = self.number, self.either, self.power

        def storage(**options):
            sizes = {"energy_capacity": n(9, 20), "max_charge": 5, "max_discharge": 4, "initial_content": 3}
            return markets.StorageUnit(next(self._labels), **sizes, discharge_cost=either(1, 2), **options)

        self.made.append(storage(bus=power, charge_efficiency=0.9, self_discharge_rate=0.01))
        self.add(
            markets.DispatchableUnit,
            **{"bus": power, "max_capacity": 40, "min_capacity": 9, "derated_capacity": either(30, 40), "ramp_up": 20},
            **{"heat_rate": 2, "fuel_price": either(9, 30), "startup_cost_per_mw": n(1, 9), "min_up_time": 2},
            **{"must_take": True, "storage": storage()},
        )
        offer = {"available_capacity": self.series(0, 50), "contract_price": either(5, 20)}
        self.add(markets.NonDispatchableUnit, bus=power, **offer, storage=[storage()])
        self.add(markets.Producer, resource=self.gas, max_capacity=9, ramp_limit=0.2, cash_flows=self.cash())
        self.add(markets.Consumer, resource=self.heat, fixed_profile=self.series(1, 9))
        ends = {"consumes": [self.gas], "produces": [self.heat], "capacity_resource": self.gas}
        self.add(markets.Converter, **ends, max_capacity=9, ratios={self.gas: 1, self.heat: either(0.8, 0.9)})
        self.add(markets.Store, resource=self.heat, max_capacity=n(9, 20), round_trip_efficiency=0.9)
