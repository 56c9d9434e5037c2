"""The API reference holds all that is public, and nothing else."""

import importlib
import inspect
import re

import pytest
from signatures import signature_of

import energygraph as eg
from tests.docs.pages import DOCS

MODULES = ["energygraph", "energygraph.blocks", "energygraph.markets", "energygraph.plot"]
_DIRECTIVE = re.compile(r"^\.\. (?:py:)?(\w+):: ([\w.]+)(?:\n +(\w+)$)?", re.MULTILINE)


def referenced():
    """The names on the page, by module."""
    names, module = {}, None
    for directive, name, second in _DIRECTIVE.findall((DOCS / "api.rst").read_text()):
        if directive.endswith("module"):
            module = name
            names.setdefault(module, set())
            if directive == "automodule":
                # Autodoc shows classes and functions only; data has to be listed.
                members = vars(importlib.import_module(module))
                shown = [item for item in members["__all__"] if _is_class_or_function(members[item])]
                names[module].update(shown)
        elif re.fullmatch("(auto)?(class|function|exception|data|type)", directive):
            holder, _, short = name.rpartition(".")
            names.setdefault(holder or module, set()).update(filter(None, (short, second)))
    return names


def _is_class_or_function(thing):
    return inspect.isclass(thing) or inspect.isfunction(thing)


@pytest.mark.parametrize("module", sorted({*MODULES, *referenced()}))
def test_the_reference_has_exactly_the_public_names(module):
    imported = importlib.import_module(module)
    public = {name for name in imported.__all__ if not inspect.ismodule(getattr(imported, name))}
    assert referenced().get(module) == public
    assert {f"{module}.{name}" for name in set(imported.__all__) - public} <= referenced().keys()


@pytest.mark.parametrize("module", MODULES)
def test_public_classes_and_functions_have_docstrings(module):
    module = importlib.import_module(module)
    public = [getattr(module, name) for name in module.__all__]
    assert [thing for thing in public if _is_class_or_function(thing) and not thing.__doc__] == []


def test_a_node_is_shown_with_its_keywords_and_defaults():
    assert signature_of(eg.Bus) == "(label, *, inputs={}, outputs={}, carrier=None, balanced=True, position=None)"
