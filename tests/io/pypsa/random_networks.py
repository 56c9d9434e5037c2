"""Seeded small networks that cross PyPSA's features."""

import numpy as np
import pandas as pd

STEPS = 5
BUSES = ["north", "south", "east", "west"]


class RandomNetwork:
    def __init__(self, seed):
        import pypsa

        self.random = np.random.default_rng(seed)
        self.n = n = pypsa.Network(snapshots=pd.date_range("2030-01-01", periods=STEPS, freq="h"))
        self.periods = [2030, 2040, 2045] if seed % 4 == 1 else []
        self.has_scenarios, self.has_integers = seed % 5 == 2, seed % 3 > 0
        self.is_quadratic = not self.has_integers and self.chance(0.25)
        self.is_tied = self.chance(0.5)
        self.has_curves = self.has_integers and not self.has_scenarios
        if self.periods:
            n.set_investment_periods(self.periods)
            n.investment_period_weightings[["objective", "years"]] = [[8, 10], [3.5, 5], [2, 5]]
        self.weight_snapshots()
        n.add("Carrier", ["gas", "wind"], co2_emissions=[0.2, 0])
        n.add("Bus", BUSES, v_nom=self.pick(110, 220), carrier=self.pick("AC", "AC", "AC", "DC"))
        n.add("Generator", BUSES, suffix=" spare", bus=BUSES, p_nom=999, marginal_cost=200)
        n.add("Generator", BUSES, suffix=" dump", bus=BUSES, p_nom=999, sign=-1, marginal_cost=30)
        for bus in BUSES[:3]:
            n.add("Load", bus, bus=bus, p_set=self.series(-10, 90), active=self.chance(0.9))
        for add, count in (
            (self.generator, 3),
            (self.link, 2),
            (self.storage_unit, 1),
            (self.store, 1),
            (self.branch, 4),
        ):
            for number in range(self.random.integers(count // 2, count + 1)):
                add(f"{add.__name__} {number}")
        self.global_constraints()
        if self.has_scenarios:
            self.add_scenarios()

    def chance(self, probability):
        return bool(self.random.random() < probability)

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def number(self, low, high):
        return round(float(self.random.uniform(low, high)), 2)

    def series(self, low, high):
        return pd.Series(self.random.uniform(low, high, len(self.n.snapshots)).round(2), self.n.snapshots)

    def either(self, low, high):
        return self.series(low, high) if self.chance(0.4) else self.number(low, high)

    def some(self, probability, **options):
        return {name: value for name, value in options.items() if self.chance(probability)}

    def gappy(self, low, high):
        return self.series(low, high).where(self.series(0, 1) < 0.3)

    def ends(self, count):
        return {f"bus{at}": bus for at, bus in enumerate(self.random.permutation(BUSES)[:count].tolist())}

    def weight_snapshots(self):
        weightings, kind = self.n.snapshot_weightings, self.pick("none", "none", "all", "each", "uneven")
        for name in weightings if kind != "none" else ():
            weightings[name] = 3.0 if kind == "all" else self.number(0.5, 4)
        if kind == "uneven":
            weightings["objective"] = self.series(0.5, 4)
            weightings["stores"] = self.series(0.5, 3) if self.chance(0.3) else weightings["stores"]

    def size(self, name, extendable=0.4):
        options = {name: self.number(20, 80), "active": self.chance(0.95)}
        if self.periods:
            options |= self.some(0.4, build_year=self.pick(2030, 2035, 2045), lifetime=self.pick(12, 2042))
        if self.chance(extendable):
            options |= {f"{name}_extendable": True, "capital_cost": self.number(20, 300), f"{name}_max": 120}
            options |= self.some(0.2, fom_cost=9, **{f"{name}_min": 10, f"{name}_set": 30, f"{name}_max": np.inf})
            options |= self.some(0.3 * self.has_integers, **{f"{name}_mod": 15})
            if self.chance(0.15) and not self.periods:
                options |= {"overnight_cost": 9e5, "discount_rate": self.pick(0, 0.07), "lifetime": 25}
            elif self.has_curves and self.chance(0.15):
                options["capital_cost"] = {0: 0, 25: self.number(20, 300), 90: self.number(20, 300)}
        if not options["active"]:
            options.pop(f"{name}_set", None)  # PyPSA cannot set the capacity of what is inactive
        return options

    def dispatch(self):
        options = self.size("p_nom") | {"marginal_cost": self.either(5, 80)}
        options |= self.some(0.3, p_max_pu=self.either(0.5, 1.1), p_min_pu=self.either(-0.6 * self.chance(0.5), 0.4))
        options |= self.some(0.25, ramp_limit_up=self.either(0.1, 0.9), ramp_limit_down=self.either(0.1, 0.9))
        options |= self.some(0.2, p_init=self.number(5, 15)) | self.some(0.1, p_set=self.gappy(15, 20))
        options |= self.some(0.5 * self.is_quadratic, marginal_cost_quadratic=self.either(0.1, 1))
        if self.has_integers and self.chance(0.1 if self.periods else 0.5):
            options |= {"committable": True, "p_min_pu": self.either(0.2, 0.5)} | self.commitment()
            if not options.get("p_nom_extendable"):
                options |= self.some(0.15, p_nom_mod=options["p_nom"] / 2, p_min_pu=-0.5)
        if self.has_integers and self.chance(0.15) and options.get("p_nom_max", 0) < np.inf:
            options |= {"maintainable": True, "maintenance_duration": self.pick(1, 2), "p_nom_max": 120}
            options |= self.some(0.4, maintenance_pu=0.4, maintenance_events=2)
        if self.has_curves and self.chance(0.25) and not options.get("p_nom_extendable"):
            options["marginal_cost"] = {0: 0, 0.4: self.number(5, 80), 1: self.number(5, 80)}
        return options

    def commitment(self):
        costs = {name: self.either(10, 400) for name in ("start_up_cost", "shut_down_cost", "stand_by_cost")}
        times = {name: self.pick(0, 1, 2, 3, 7) for name in ("min_up_time", "up_time_before", "down_time_before")}
        limits = {name: self.number(0.4, 1) for name in ("ramp_limit_start_up", "ramp_limit_shut_down")}
        return self.some(0.5, **costs, **times, **limits) | self.some(0.3, min_down_time=self.pick(2, 3))

    def generator(self, name):
        options = self.dispatch()
        options |= self.some(0.15 * options["active"], sign=self.pick(0.5, -1), e_sum_max=150, e_sum_min=40)
        curved = self.has_curves and not options.get("p_nom_extendable") and self.chance(0.2)
        efficiency = {0: 0, 0.5: self.number(0.3, 0.6), 1: 0.5} if curved else self.either(0.3, 0.6)
        self.n.add(
            "Generator", name, bus=self.pick(*BUSES), carrier=self.pick("gas", "wind"), efficiency=efficiency, **options
        )

    def link(self, name):
        kind, options = self.pick("Link", "Process"), self.dispatch() | self.ends(2) | {"length": 3, "carrier": "wind"}
        rate, delay = ("efficiency", "delay") if kind == "Link" else ("rate1", "delay1")
        options[rate] = self.either(0.5, 1.2)
        if self.has_curves and not options.get("p_nom_extendable") and self.chance(0.25):
            options[rate] = {0: 0, 0.5: self.number(0.5, 1), 1: self.number(0.5, 1)}
        if self.chance(0.4):
            options |= {
                "bus2": self.pick(*BUSES),
                ("efficiency2" if kind == "Link" else "rate2"): self.either(-0.4, 0.5),
            }
            options |= self.some(0.2, delay2=1)
        options |= self.some(0.25, **{delay: self.pick(1, 2, 6), f"cyclic_{delay}": False})
        if kind == "Process":
            options |= self.some(0.4, rate0=self.either(-2, -0.5)) | self.some(0.1, delay0=1)
        self.n.add(kind, name, **options)

    def storage(self, initial, cyclic):
        options = self.some(
            0.4, standing_loss=self.either(0, 0.1), marginal_cost=self.either(0, 9), **{initial: 9, cyclic: True}
        )
        options |= self.some(0.2, marginal_cost_storage=self.either(0, 2), p_set=self.gappy(-3, 3))
        options |= self.some(0.5 * self.is_quadratic, marginal_cost_quadratic=0.3)
        if self.periods and not (self.is_tied and self.chance(0.5)):
            options[f"{self.pick(initial, cyclic)}_per_period"] = True
        return options | {"bus": self.pick(*BUSES), "carrier": self.pick("wind", "wind", "gas")}

    def storage_unit(self, name):
        options = self.size("p_nom") | self.storage("state_of_charge_initial", "cyclic_state_of_charge")
        options |= self.some(
            0.5, max_hours=self.pick(0, 2, 4), efficiency_store=self.either(0.7, 1), efficiency_dispatch=0.9
        )
        options |= self.some(0.25, inflow=self.either(-1, 30), spill_cost=4, p_min_pu=self.pick(0, -0.5), p_max_pu=0.7)
        options |= self.some(
            0.1, state_of_charge_set=self.gappy(2, 9), p_dispatch_set=self.gappy(0, 2), p_store_set=self.gappy(0, 2)
        )
        self.n.add("StorageUnit", name, **options)

    def store(self, name):
        options = self.size("e_nom") | self.storage("e_initial", "e_cyclic") | self.some(0.15, e_set=self.gappy(8, 12))
        self.n.add(
            "Store", name, **options, **self.some(0.4, e_min_pu=self.either(-0.5, 0.2), e_max_pu=self.either(0.6, 1.3))
        )

    def branch(self, name):
        options = self.size("s_nom") | self.ends(2) | self.some(0.3, s_max_pu=self.either(0.4, 1))
        options |= self.some(0.07, s_max_pu=self.series(0, 1.4).round()) | {"r": self.number(0.1, 0.5)}
        options |= self.some(0.2 * (self.n.c.buses.static.carrier.iloc[0] == "AC"), v_ang_max=self.number(2, 9))
        if self.chance(0.65):
            options |= {"x": self.pick(0, *self.random.uniform(5, 60, 9)), "length": self.number(20, 90)}
            self.n.add("Line", name, **options | self.some(0.2, type="Al/St 240/40 2-bundle 220.0", num_parallel=2))
        else:
            options |= {"x": self.number(0.05, 0.3)} | self.some(0.4, tap_ratio=1.1, phase_shift=self.either(-2, 2))
            options |= self.some(0.25, phase_shift_min=-3, phase_shift_max=2, type="160 MVA 380/110 kV", tap_position=3)
            self.n.add("Transformer", name, **options)

    def global_constraints(self):
        scale = 20 if self.periods else 1
        kinds = {
            "primary_energy": ("co2_emissions", self.number(20, 90) * scale),
            "operational_limit": (self.pick("gas", "wind"), self.number(80, 200) * scale),
            "transmission_volume_expansion_limit": ("AC, wind", self.number(1500, 3000)),
            "transmission_expansion_cost_limit": ("AC, wind", self.number(5000, 9000) * scale),
            "tech_capacity_expansion_limit": ("wind", self.number(40, 70)),
        }
        for kind, (attribute, constant) in list(kinds.items())[: 4 if self.has_scenarios else 5]:
            if self.chance(0.3):
                options = {
                    "type": kind,
                    "carrier_attribute": attribute,
                    "sense": self.pick("<=", "<=", "<=", ">=", "=="),
                }
                options |= self.some(0.4 * bool(self.periods), investment_period=2040)
                self.n.add("GlobalConstraint", kind, constant=constant, **options)
        if self.periods and self.chance(0.4):
            self.n.c.carriers.static.loc["wind", ["max_growth", "max_relative_growth"]] = 35.0, self.pick(0, 0.5)

    def add_scenarios(self):
        self.n.set_scenarios({"calm": 0.3, "tight": 0.7})
        self.n.c.loads.dynamic.p_set["tight"] *= 1.4
        generators = self.n.c.generators.static
        for name, factor in (("marginal_cost", 1.5), ("capital_cost", 0.8), ("p_nom_max", 0.9), ("p_nom", 1)):
            generators.loc[["tight"], name] *= factor
        if self.chance(0.5) and not self.is_quadratic:
            self.n.set_risk_preference(alpha=0.6, omega=0.4)
