"""The public API is frozen: ``public_api.txt`` has a line for each name, argument, field and command-line flag,
for each column of a result table, and for each Pyomo component.

No line may go or change. Record an addition that is meant with ``python -m tests.test_public_api``.
Annotations are left out, since their text differs between versions of Python and the dependencies.
"""

import argparse
import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import pyomo.environ as pyo

from energygraph import cli
from tests.public_names import runtime_lines

SNAPSHOT = Path(__file__).with_name("public_api.txt")
REFERENCE = Path(__file__).parents[1] / "docs" / "api.rst"
MODULES = ["energygraph", "energygraph.blocks", "energygraph.markets", "energygraph.plot"]

#: Methods by which the package's own modules talk to nodes and options. The reference does not show them.
INTERNAL = {"counted", "describe", "edges", "faults", "given_for", "is_given", "lacking", "provider_keys"}
FOREIGN_BASES = (pyo.ConcreteModel, Exception, UserWarning, ValueError)
OPERATORS = {
    *("__contains__", "__getitem__", "__iter__", "__len__", "__ge__", "__le__", "__neg__"),
    *("__add__", "__radd__", "__sub__", "__rsub__", "__mul__", "__rmul__", "__truediv__"),
}


def public():
    modules = map(importlib.import_module, MODULES)
    return [(f"{module.__name__}.{name}", getattr(module, name)) for module in modules for name in module.__all__]


def surface():
    lines = list(command_lines("$ energygraph", cli._parser()))
    for name, thing in public():
        lines += class_lines(name, thing) if inspect.isclass(thing) else member_lines(name, thing)
    return [*lines, *(f"energygraph.{line}" for line in runtime_lines())]


def class_lines(name, kind):
    yield f"{name}: class"
    for base in kind.__mro__[1:-1]:
        if base in FOREIGN_BASES or any(base is thing for _, thing in public()):
            yield f"{name}: derives from {base.__name__}"
    is_made_by_us, listed = in_reference(kind.__name__)
    if inspect.isfunction(kind.__init__) and not is_made_by_us:
        yield from argument_lines(
            name, kind.__init__, dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
        )
    ours = [base for base in kind.__mro__ if base.__module__.startswith("energygraph.")]
    defined = {member for base in ours for member in vars(base)} - set(getattr(kind, "__dataclass_fields__", ()))
    shown = listed or {member for member in defined if not member.startswith("_")} - INTERNAL
    for member in sorted(shown | (defined & OPERATORS)):
        if member in defined:
            yield from member_lines(f"{name}.{member}", inspect.getattr_static(kind, member))
        elif any(re.search(rf"\bself\.{member}\b", inspect.getsource(base.__init__)) for base in ours):
            yield f"{name}.{member}: value"


def in_reference(name):
    """Whether the reference hides the constructor, and the members if it promises only some."""
    found = re.search(rf"autoclass:: {name}(\(\))?\n(?: +:members:(.*))?", REFERENCE.read_text())
    return (bool(found[1]), set(re.findall(r"\w+", found[2] or ""))) if found else (False, set())


def member_lines(name, thing):
    if inspect.isfunction(thing):
        yield f"{name}: function"
        if name.rpartition(".")[2] not in OPERATORS:
            yield from argument_lines(name, thing)
    else:
        assert not isinstance(thing, classmethod | staticmethod), f"teach this test to record {name}"
        yield f"{name}: {'module' if inspect.ismodule(thing) else 'value'}"


def argument_lines(name, function, fields=()):
    factories = {field.name: field.default_factory for field in fields if callable(field.default_factory)}
    arguments = [item for item in inspect.signature(function).parameters.values() if item.name != "self"]
    for position, argument in enumerate(arguments, 1):
        default = factories[argument.name]() if argument.name in factories else argument.default
        text = argument.replace(annotation=argument.empty, default=default)
        is_positional = argument.kind in (argument.POSITIONAL_ONLY, argument.POSITIONAL_OR_KEYWORD)
        yield f"{name}({text})" + f": position {position}" * is_positional


def command_lines(name, parser):
    yield name
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command, own in action.choices.items():
                yield from command_lines(f"{name} {command}", own)
        elif not isinstance(action, argparse._HelpAction):
            has_default = action.default not in (None, argparse.SUPPRESS)
            note = ": required" if action.required else f": default {action.default}" * has_default
            yield " ".join(filter(None, [name, *action.option_strings, action.metavar])) + note


def recorded():
    return SNAPSHOT.read_text().splitlines()


def test_nothing_public_is_removed_or_changed():
    assert sorted(set(recorded()) - set(surface())) == []


def test_every_addition_is_recorded():
    assert sorted(set(surface()) - set(recorded())) == [], "if this is meant, run: python -m tests.test_public_api"


def test_options_are_keyword_only():
    """Only the subject of a call goes by position. The solver, as in Pyomo, and what a plot shows count as such."""
    pattern = re.compile(r"energygraph\.(?!blocks\.|Model\.write).*\((\w+)=.*\): position")
    optional = {found[1] for found in map(pattern.match, surface()) if found}
    assert optional == {"solver", "buses", "nodes", "storages", "unit", "units", "count", "length"}


if __name__ == "__main__":
    if lost := sorted(set(recorded()) - set(surface())):
        raise SystemExit("\n".join(["These are promised to users and cannot go:", *lost]))
    SNAPSHOT.write_text("".join(f"{line}\n" for line in surface()))
