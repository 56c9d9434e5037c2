"""Systems to save, and what it means for two of them to be the same."""

from dataclasses import MISSING
from itertools import cycle

import numpy as np
import pandas as pd

import energygraph as eg
from energygraph.graph.field_checks import EDGES, rules_of
from energygraph.graph.part import Item, Part
from energygraph.graph.system import snapshot_of
from energygraph.io.systems.schema import built_in, current_schema, default_of
from energygraph.markets.template import Template

AWKWARD = [
    *["=A1", "NA", "007", "7", "a/b", "$x$", " x ", "x", "X", "TRUE", "1e5", "1,5", "1.234", "+1", "-1", "@a", "#N/A"],
    *[
        "two\nlines",
        "cr\r\nlf",
        "tab\t",
        "Köln",
        "Ko\u0308ln",
        "風力",
        "🔥",
        "'q",
        '"q"',
        "a;b",
        "a,b",
        "a|b",
        "c:\\new",
    ],
    *["label", "time", "none", "empty", "end", "Mar1", "2030-01-01", "_x000D_", "x005F_", "nul\x00", "a\xa0", "<b>&"],
]


def dispatch(**options):
    """Wind, gas and a store. Gas power costs 50 and covers the 60 + 30 that wind does not, less 10 stored: 4000."""
    system = eg.EnergySystem(pd.date_range("2030-01-13", periods=3, freq="h", **options))
    gas, power = eg.Bus("gas"), eg.Bus("power")
    system.add(
        gas,
        power,
        eg.Source("gas_supply", outputs={gas: eg.Flow(variable_costs=30)}),
        eg.Transformer(
            "ccgt",
            inputs={gas: eg.Flow()},
            outputs={power: eg.Flow(nominal_capacity=100)},
            conversion_factors={power: 0.6},
        ),
        eg.Source("wind", outputs={power: eg.Flow(nominal_capacity=100, maximum=[0.9, 0.2, 0.5])}),
        eg.GenericStorage("store", inputs={power: eg.Flow()}, outputs={power: eg.Flow()}, nominal_capacity=25),
        eg.Sink("demand", inputs={power: eg.Flow(nominal_capacity=80, fix=1)}),
    )
    return system


def fingerprint(system):
    """Every bit of a system that a model can see, and the order and place of its nodes and edges."""
    snapshot = snapshot_of(system)
    nodes = [item for item in system if isinstance(item, eg.Node)]
    index = system.timeindex
    return {
        "time": ([stamp.isoformat() for stamp in (*index, system.end)], index.dtype, index.freq, index.name),
        "order": [item.label for item in system],
        "edges": [[tuple(getattr(end, "label", end) for end in edge[:2]) for edge in node.edges()] for node in nodes],
        **{key: _plain(part) for key, part in snapshot.parts.items()},
    }


def _plain(value):
    if isinstance(value, Part):
        names = [name for name, rule in rules_of(type(value)).items() if rule is not EDGES]
        return type(value), {name: _plain(getattr(value, name)) for name in names}
    if isinstance(value, dict):
        return [(key, _plain(entry)) for key, entry in value.items()]
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(entry) for entry in value]
    return float(value).hex() if isinstance(value, float | int) else value


class RandomSystem:
    """Fills every built-in class at random. Each field is valid, but rules between fields are not kept."""

    def __init__(self, seed, *, labels=AWKWARD, share=0.6):
        self.random, self.share, self.filled = np.random.default_rng(seed), share, set()
        # Chance alone would seldom reach the fields of one class among many, so the first seeds take them in turn.
        self.turn = seed if seed < 5 else None
        self.steps = int(self.random.integers(2, 6))
        zone = self.pick([None, "UTC", "Europe/Berlin", "UTC-03:30"])
        self.system = eg.EnergySystem(pd.date_range("2030-10-27", periods=self.steps, freq="h", tz=zone))
        self.words = labels
        kinds = current_schema().items
        names = iter([labels[at] for at in self.random.permutation(len(labels))] + [f"n{at}" for at in range(500)])
        self.buses = [eg.Bus(next(names)) for _ in range(4)]
        self.in_turn = cycle(self.buses)
        items = self.buses + [self.part(kind, label=next(names)) for kind in kinds]
        self.system.add(items[at] for at in self.random.permutation(len(items)))

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def part(self, kind, **values):
        self.filled.add((kind, None))
        for name, rule in rules_of(kind).items():
            wanted = default_of(kind, name) is MISSING or self.turn is not None or self.random.random() < self.share
            if name not in values and kind.__dataclass_fields__[name].init and wanted:
                values[name] = self.value(rule)
        part = kind(**values)
        self.filled.update((kind, name) for name in values if part.is_given(name))
        return part

    def value(self, rule):
        count = range(self.random.integers(0 if self.turn is None else 1, 3))
        match rule.kind:
            case "none":
                return None
            case "flag":
                return self.pick([True, False])
            case "text":
                return self.pick(self.words)
            case "choice":
                return self.pick(rule.detail)
            case "numeric":
                return self.numeric(rule.detail)
            case "node":
                return next(self.in_turn)  # so that the two ends of a line differ
            case "edges":
                return {self.pick(self.buses): self.part(self.pick(built_in(eg.Flow))) for _ in count}
            case "part":
                return self.part(self.pick(built_in(rule.detail)))
            case "list":
                return [self.value(rule.detail) for _ in count]
            case "tuple":
                return tuple(map(self.value, rule.detail))
            case "mapping":
                return {self.value(rule.detail[0]): self.value(rule.detail[1]) for _ in count}
            case "union" if self.turn is not None:
                options = [option for option in rule.detail if option.kind != "none"]
                return self.value(options[self.turn % len(options)])
            case "union":
                return self.value(self.pick(rule.detail))
        raise AssertionError(f"a built-in field has the rule {rule.kind!r}, which files cannot hold in general")

    def numeric(self, check):
        size = self.steps + (check.boundaries and self.pick([0, 1]))
        low, high = max(check.low, -1e4), min(check.high, 1e4)
        values = self.random.uniform(low, high, size)
        if low <= 0 <= high:
            values *= 10.0 ** self.pick([0, 0, -3, -300])
        if check.whole:
            values = np.ceil(values)
        if check.infinite and self.random.random() < 0.3:
            values[0] = np.inf
        return values if check.series and self.random.random() < 0.5 else float(values[0])


def package_classes(base=Part):
    """The classes that users can make: found without the file format's help."""
    found = set()
    for kind in set(base.__subclasses__()) - {Template}:  # a system holds the nodes of a template, not the template
        below = package_classes(kind)
        usable = (kind.__name__ in eg.__all__ or not below) and kind not in (Item, eg.Node)
        found |= below | ({kind} if usable and kind.__module__.startswith("energygraph.") else set())
    return found


def public_classes():
    """All that users build systems from, but for the base of their own nodes."""
    public = [getattr(module, name) for module in (eg, eg.markets) for name in module.__all__]
    return {kind for kind in public if isinstance(kind, type) and issubclass(kind, Part)} - {eg.Node}


def classes_and_fields(value):
    """``(class, None)`` for each part in a value, and ``(class, name)`` for each field that is not at its default."""
    if isinstance(value, Part):
        given = [name for name in rules_of(type(value)) if value.is_given(name)]
        inner = [getattr(value, name) for name in given if not isinstance(getattr(value, name), Item)]
        return {(type(value), name) for name in (None, *given)} | classes_and_fields(inner)
    entries = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    return set().union(*map(classes_and_fields, entries))
