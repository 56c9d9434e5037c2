"""Seeded systems that mix every class and option of solph have the same optimum on both sides."""

import numpy as np
import pytest

import energygraph as eg
from tests.io.solph import both
from tests.io.solph.both import VERSION, flow, parts, sink, solph, source

STEPS = 8


class Dice:
    def __init__(self, seed, optional_units=True):
        self.optional_units = optional_units
        self.random = np.random.default_rng(seed)
        self.even = self.chance(0.7)
        self.hours = self.pick(0.25, 1, 3) if self.even else [self.pick(0.5, 1, 2) for _ in range(STEPS)]

    def chance(self, share=0.4):
        return bool(self.random.random() < share)

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def number(self, low, high):
        return round(float(self.random.uniform(low, high)), 2)

    def series(self, low, high, extra=0):
        return [self.number(low, high) for _ in range(STEPS + extra)]

    def varying(self, low, high, extra=0):
        return self.series(low, high, extra) if self.chance() else self.number(low, high)

    def some(self, **options):
        return {name: value for name, value in options.items() if self.chance()}

    def investment(self, existing=True, optional=True):
        if self.chance():
            least, offset = self.number(5, 30), self.number(1, 200)
            choice = {"nonconvex": True, "offset": offset} if optional else {}
            return solph.Investment(ep_costs=self.number(1, 40), minimum=least, maximum=70, **choice)
        options = self.some(minimum=self.number(0, 15), existing=self.number(0, 15) * existing)
        return solph.Investment(ep_costs=self.number(1, 40), maximum=70, **options)

    def gradients(self):
        return self.some(positive_gradient_limit=self.varying(0.1, 0.8), negative_gradient_limit=self.varying(0.1, 0.8))

    def plain_flow(self):
        invested = self.chance()
        options = self.some(minimum=self.varying(0.01, 0.1), maximum=self.varying(0.6, 1.1))
        if self.chance(0.15):
            return flow(self.investment() if invested else 20, self.varying(5, 60), fix=self.series(0, 1))
        span = float(np.sum(np.broadcast_to(self.hours, STEPS)))
        options |= self.some(full_load_time_max=0.5 * span, full_load_time_min=0.2 * span)
        options |= {} if invested else self.gradients()
        return flow(self.investment() if invested else self.number(20, 60), self.varying(5, 60), **options)

    def switched_flow(self, may_invest=True):
        options = self.some(
            initial_status=1,
            maximum_startups=self.pick(0, 1, 2),
            maximum_shutdowns=self.pick(0, 1, 2),
            startup_costs=self.varying(0, 300),
            shutdown_costs=self.varying(0, 100),
            activity_costs=self.varying(0, 80),
        )
        invested = may_invest and self.chance(0.3)
        if VERSION >= (0, 5, 2):
            longest = (1, 2, 3, 4) if self.even else (1,)
            options |= self.some(minimum_uptime=self.pick(*longest), minimum_downtime=self.pick(*longest))
        if not invested or "minimum_uptime" not in options:
            options |= self.some(inactivity_costs=self.varying(0, 80))
        return flow(
            self.investment(existing=False, optional=self.optional_units) if invested else self.number(30, 80),
            self.varying(5, 90),
            nonconvex=solph.NonConvex(**options),
            minimum=self.varying(0.2, 0.6),
            **self.some(maximum=self.varying(0.7, 1)),
            **({} if invested else self.gradients()),
        )

    def storage(self, label, bus):
        invested = self.chance(0.5)
        options = self.some(
            balanced=False,
            initial_storage_level=self.number(0.3, 0.6),
            min_storage_level=self.varying(0, 0.3, extra=1),
            max_storage_level=self.varying(0.6, 1, extra=1),
            loss_rate=self.varying(0, 0.05),
            fixed_losses_relative=self.varying(0, 0.01),
            inflow_conversion_factor=self.varying(0.8, 1),
            outflow_conversion_factor=self.varying(0.8, 1),
        )
        known_start = "balanced" not in options or "initial_storage_level" in options
        if VERSION >= (0, 6) or (VERSION >= (0, 5, 7) if invested else VERSION >= (0, 5, 1) and known_start):
            options |= self.some(storage_costs=self.varying(0, 3, extra=1))
        if invested:
            power = [flow(solph.Investment(ep_costs=self.number(0, 5))) for _ in range(2)]
            options |= self.some(invest_relation_input_capacity=0.5, invest_relation_input_output=1.2)
            options |= {} if "invest_relation_input_output" in options else self.some(invest_relation_output_capacity=1)
            return both.storage(label, bus, self.investment(), *power, **options)
        options |= self.some(fixed_losses_absolute=self.varying(0, 0.5))
        options |= self.some(fixed_costs=2) if VERSION >= (0, 6) else {}
        return both.storage(label, bus, self.number(20, 90), flow(30), flow(25, 1), **options)


def random_system(seed, optional_units=True):
    dice = Dice(seed, optional_units)
    system, el = both.market(dice.series(10, 220), dice.hours, backup=dice.series(80, 200))
    gas, heat, far = solph.Bus(label=("gas", 1)), solph.Bus(label=7), solph.Bus(label="far")
    system.add(gas, heat, far, source("well", gas, cost=dice.varying(5, 25)), sink("flare", gas, cost=5))
    for bus in (heat, far):
        system.add(sink(f"use {bus}", bus, 50, fix=dice.series(0, 1)), sink(f"spill {bus}", bus, cost=10))
        system.add(source(f"spare {bus}", bus, cost=dice.varying(30, 150)))
    system.add(
        parts.Source(label="plain", outputs={el: dice.plain_flow()}),
        parts.Source(label="unit", outputs={el: dice.switched_flow()}),
        source("trade", far, 20, dice.series(10, 120), minimum=dice.varying(-1, -0.1)),
        source("blocks", el, 7.5, 40, integer=dice.chance()),
        dice.storage("store", dice.pick(el, heat)),
        both.Converter(
            label="chp",
            inputs={gas: flow()},
            outputs={el: dice.pick(dice.plain_flow, dice.switched_flow)(), heat: flow()},
            conversion_factors={el: dice.varying(0.3, 0.4), heat: 0.5, **({gas: 1.2} if dice.chance() else {})},
        ),
        parts.ExtractionTurbineCHP(
            label="turbine",
            inputs={gas: dice.plain_flow()},
            outputs={heat: flow(), el: flow()},
            conversion_factors={el: dice.varying(0.25, 0.35), heat: dice.varying(0.4, 0.5)},
            conversion_factor_full_condensation={el: dice.varying(0.4, 0.5)},
        ),
        both.Link(
            label="link",
            inputs={el: flow(30), far: dice.plain_flow()},
            outputs={el: flow(), far: flow(cost=1)},
            conversion_factors={(el, far): dice.varying(0.8, 1), (far, el): 0.9},
        ),
        part_load_plant(dice, gas, el, heat),
    )
    return system


def part_load_plant(dice, gas, el, heat):
    if VERSION == (0, 5, 0):
        ends = {"inputs": {gas: dice.switched_flow(may_invest=False)}, "outputs": {el: flow()}}
        return parts.OffsetTransformer(label="engine", **ends, coefficients=(-2, dice.varying(0.5, 0.9)))
    if VERSION < (0, 5, 3):
        ends = {"inputs": {gas: flow()}, "outputs": {el: dice.switched_flow()}}
        return parts.OffsetConverter(label="engine", **ends, coefficients=(-0.1, dice.varying(0.5, 0.9)))
    reference, other = dice.pick((gas, el), (el, gas))
    flows = {reference: dice.switched_flow(), other: flow()}
    return parts.OffsetConverter(
        label="engine",
        inputs={gas: flows[gas]},
        outputs={el: flows[el], heat: flow()},
        conversion_factors={other: dice.varying(0.6, 1.4), heat: 0.4},
        normed_offsets={other: dice.varying(-0.1, 0.1), heat: 0.05},
    )


def compare(seed):
    system = random_system(seed)
    converted, promised = both.convert(system)
    if not promised:  # the status of a unit that is not built can move the optimum either way
        system = random_system(seed, optional_units=False)
        converted, promised = both.convert(system)
    theirs = both.their_optimum(system)
    if theirs is None:
        with pytest.raises(eg.InfeasibleError):
            both.solve(converted)
    elif promised:
        assert both.solve(converted).objective == pytest.approx(theirs, rel=1e-6)
    else:
        assert both.solve(converted).objective >= theirs - 1e-6 * abs(theirs)


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_that_of_solph(seed):
    compare(seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6, 150))
def test_the_optimum_is_that_of_solph_on_many_more(seed):
    compare(seed)
