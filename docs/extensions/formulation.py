"""The directive ``formulation``, which shows the docstring of each ``add_*`` function with its Pyomo names."""

import ast
import inspect
from collections.abc import Iterable, Iterator
from types import ModuleType
from typing import Any

from declarations import UNKNOWN, Definition, Source, matching
from sphinx.util.docutils import SphinxDirective

from energygraph.blocks.catalogue import CLAIMS
from energygraph.graph.part import Part
from energygraph.planning.program import PlanProgram

#: Fields that say where something is, and stand in no equation.
_WIRING = {"label", "inputs", "outputs", "source", "target", "flows", "nodes", "name"}
#: Methods that take the name of a field.
_READING = ("get", "having", "most_at")


class Formulation:
    def __init__(self) -> None:
        self.source = source = Source.of_package()
        by_identity = {id(definition.subject): definition for definition in source.definitions}
        builders = [(claim.block, by_identity[id(claim.build)]) for claim in CLAIMS]
        for definition in source.definitions:
            made = [call.args[0] for call in definition.calls if ast.unparse(call.func) == "Block" and call.args]
            builders += [(name.value, definition) for name in made if isinstance(name, ast.Constant)]
        builders.append(("plan", by_identity[id(PlanProgram)]))
        #: For each ``add_*`` function, in the order of building, the Pyomo blocks that it writes to.
        self.blocks: dict[Definition, list[str]] = {}
        for block, builder in builders:
            for definition in source.reached(builder, into_maths=True):
                if definition.is_maths and block not in self.blocks.setdefault(definition, []):
                    self.blocks[definition].append(block)
        parts = [item.subject for item in source.definitions if isinstance(item.subject, type)]
        self.fields = {name for part in parts if issubclass(part, Part) for name in inspect.get_annotations(part)}

    def names(self, maths: Definition, kind: str) -> list[str]:
        """The Pyomo names of the variables, expressions or constraints that a function declares."""
        declared = [name for found, name in self.source.declared_through(maths) if found == kind]
        quoted = [word for word in maths.quoted if word not in self.fields]
        words = [word for name in declared for word in (matching(name, quoted) if UNKNOWN in name else [name])]
        shown = [word for word in dict.fromkeys(words) if kind == "constraint" or not word.startswith("_")]
        return [f"{block}.{word}" for block in self.blocks[maths] for word in shown]

    def parameters(self, maths: Definition) -> list[str]:
        """The fields that a function reads, or that its docstring names."""
        words = set(maths.quoted) - {name for _, name in self.source.declared(maths)}
        for helper in self.source.reached(maths, into_maths=False):
            if isinstance(helper.tree, ast.FunctionDef):
                words.update(self._words_read(helper))
        return sorted(words & self.fields - _WIRING)

    def _words_read(self, function: Definition) -> Iterator[str]:
        for node in ast.walk(function.tree):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "np":
                yield node.attr
        for call in function.calls:
            if getattr(call.func, "attr", None) in _READING:
                yield from (word for argument in call.args for word in self.source.spellings(argument, function))

    def text(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        modules = list(dict.fromkeys(maths.module for maths in self.blocks))
        for package in dict.fromkeys(module.__package__ for module in modules):
            yield from _heading(package.rpartition(".")[2], "-")
            yield from self._chapter([module for module in modules if module.__package__ == package])

    def _chapter(self, modules: list[ModuleType]) -> Iterator[str]:
        for module in modules:
            yield from _heading(module.__name__.rpartition(".")[2], "^")
            yield f"{module.__doc__}\n"
            for maths in (item for item in self.source.definitions if item.module is module and item in self.blocks):
                yield from _heading(maths.tree.name.removeprefix("add_"), "~")
                yield f"{maths.text}\n"
                for kind in ("variable", "expression", "constraint"):
                    yield from _field(kind, self.names(maths, kind))
                yield from _field("parameter", self.parameters(maths))
                yield ""


def _heading(name: str, mark: str) -> list[str]:
    return [name.replace("_", " ").capitalize(), mark * len(name), ""]


def _field(kind: str, names: Iterable[str]) -> list[str]:
    shown = [f"``{name}``" for name in names]
    return [f":{kind.capitalize()}{'s' * (len(shown) > 1)}: {', '.join(shown)}"] if shown else []


class FormulationDirective(SphinxDirective):
    def run(self) -> list[Any]:
        self.env.note_reread()  # it depends on the source of the package
        return self.parse_text_to_nodes(Formulation().text(), allow_section_headings=True)


def setup(app: Any) -> dict[str, bool]:
    app.add_directive("formulation", FormulationDirective)
    return {"parallel_read_safe": True}
