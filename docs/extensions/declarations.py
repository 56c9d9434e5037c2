"""Reads from the source what each function declares, so that no model has to use a block for it to be found."""

import ast
import copy
import importlib
import inspect
import itertools
import pkgutil
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

import energygraph

#: The methods of a block that declare something, and what each makes of its name.
DECLARING = {
    "variable": [("variable", "{}")],
    "expression": [("expression", "{}")],
    "rows": [("constraint", "{}")],
    "total": [("constraint", "{}")],
    "share": [("constraint", "{}")],
    "_total_rows": [("constraint", "{}")],
    "polynomial": [("variable", "{}"), ("constraint", "{}_definition")],
}
#: Stands for a part of a name that the source does not spell out.
UNKNOWN = "*"


@dataclass(eq=False)
class Definition:
    """A function or class at the top level of a module."""

    module: ModuleType
    tree: Any

    @property
    def subject(self) -> Any:
        return getattr(self.module, self.tree.name)

    @property
    def is_maths(self) -> bool:
        return self.tree.name.startswith("add_")

    @cached_property
    def text(self) -> str:
        return ast.get_docstring(self.tree) or ""

    @cached_property
    def quoted(self) -> list[str]:
        """The names that its docstring has in double backticks."""
        spans = re.findall(r"``(.+?)``", self.text, re.DOTALL)
        return list(dict.fromkeys(re.split(r"[\[=(]", span)[0].rpartition(".")[2] for span in spans))

    @cached_property
    def calls(self) -> list[ast.Call]:
        calls = [node for node in ast.walk(self.tree) if isinstance(node, ast.Call)]
        return sorted(calls, key=lambda call: (call.lineno, call.col_offset))


class Source:
    """The definitions of some modules, and who calls whom."""

    def __init__(self, modules: Iterable[ModuleType]) -> None:
        self.definitions = [
            Definition(module, tree)
            for module in modules
            for tree in ast.parse(inspect.getsource(module)).body
            if isinstance(tree, ast.FunctionDef | ast.ClassDef)
        ]
        by_identity = {id(definition.subject): definition for definition in self.definitions}
        self.callees: dict[Definition, list[Definition]] = {definition: [] for definition in self.definitions}
        self.callers: dict[Definition, list[tuple[Definition, ast.Call]]] = {key: [] for key in self.callees}
        for caller in self.definitions:
            for call in caller.calls:
                if callee := by_identity.get(id(_look_up(call.func, caller.module))):
                    self.callees[caller].append(callee)
                    self.callers[callee].append((caller, call))

    @classmethod
    def of_package(cls) -> "Source":
        """All of energygraph but the algebra, which implements the declaring methods."""
        names = [found.name for found in pkgutil.walk_packages(energygraph.__path__, "energygraph.")]
        return cls(importlib.import_module(name) for name in names if not re.search(r"\.(algebra|__main__)", name))

    def reached(self, start: Definition, *, into_maths: bool) -> list[Definition]:
        """It and what it calls, directly or not. Without ``into_maths``, other ``add_*`` functions are not entered."""
        found = [start]
        for definition in found:
            callees = dict.fromkeys(self.callees[definition])
            found += [callee for callee in callees if callee not in found and (into_maths or not callee.is_maths)]
        return found

    def declared(self, definition: Definition) -> Iterator[tuple[str, str]]:
        """Kind and name of all that it declares itself."""
        for call in definition.calls:
            if isinstance(call.func, ast.Attribute) and len(call.args) + len(call.keywords) >= 2:
                for kind, form in DECLARING.get(call.func.attr, ()):
                    for name in self.spellings(_argument(call, 0, "name"), definition):
                        yield kind, form.format(name)

    def declared_through(self, maths: Definition) -> list[tuple[str, str]]:
        """All that a function and its helpers declare. A shared helper gets only the names that come from there."""
        helpers, narrowed = self.reached(maths, into_maths=False), copy.copy(self)
        own_calls = {helper: [call for call in self.callers[helper] if call[0] in helpers] for helper in helpers[1:]}
        narrowed.callers = self.callers | own_calls
        return [found for helper in helpers for found in narrowed.declared(helper)]

    def undocumented(self) -> list[str]:
        """The constraints that no ``add_*`` function that declares them names in a docstring with maths."""
        explained = [item for item in self.definitions if item.is_maths and re.search(":math:|math::", item.text)]
        explainers = [(maths, self.reached(maths, into_maths=False)) for maths in explained]
        missing = []
        for definition in self.definitions:
            quoted = [word for maths, helpers in explainers if definition in helpers for word in maths.quoted]
            for kind, name in dict.fromkeys(self.declared(definition)):
                if kind == "constraint" and not matching(name, quoted):
                    missing.append(f"{definition.module.__name__}.{definition.tree.name}: {name}")
        return missing

    def spellings(self, node: Any, scope: Definition) -> list[str]:
        """The texts that an expression can be."""
        if isinstance(node, ast.Constant):
            return [str(node.value)]
        if isinstance(node, ast.FormattedValue | ast.NamedExpr):
            return self.spellings(node.value, scope)
        if isinstance(node, ast.IfExp):
            return self.spellings(node.body, scope) + self.spellings(node.orelse, scope)
        if isinstance(node, ast.JoinedStr):
            choices = [[self.spellings(part, scope) for part in parts] for parts in _in_step(node, scope)]
            return ["".join(words) for choice in choices for words in itertools.product(*choice)]
        if isinstance(node, ast.Name):
            found = [word for bound in self._values(node.id, scope) for word in self.spellings(*bound)]
            return list(dict.fromkeys(found)) or [UNKNOWN]
        return [UNKNOWN]

    def _values(self, name: str, scope: Definition) -> list[tuple[Any, Definition]]:
        parameters = [argument.arg for argument in scope.tree.args.args] if hasattr(scope.tree, "args") else []
        if name in parameters:
            return [(_argument(call, parameters.index(name), name), caller) for caller, call in self.callers[scope]]
        return [(bound[name], scope) for bound in _bindings(scope) if name in bound]


def matching(name: str, words: Iterable[str]) -> list[str]:
    """The words that a declared name can stand for. One that is wholly unknown stands for none."""
    pattern = name.replace(UNKNOWN, r"\w+")
    return [word for word in words if name != UNKNOWN and re.fullmatch(pattern, word)]


def _look_up(node: ast.expr, module: ModuleType) -> Any:
    if isinstance(node, ast.Attribute):
        holder = _look_up(node.value, module)
        return vars(holder).get(node.attr) if isinstance(holder, ModuleType) else None
    return vars(module).get(node.id) if isinstance(node, ast.Name) else None


def _argument(call: ast.Call, position: int, name: str) -> ast.expr | None:
    by_name = (keyword.value for keyword in call.keywords if keyword.arg == name)
    return call.args[position] if position < len(call.args) else next(by_name, None)


def _bindings(scope: Definition) -> Iterator[dict[str, Any]]:
    """What each assignment, and each turn of a loop over a literal, gives to which names."""
    for node in ast.walk(scope.tree):
        if isinstance(node, ast.Assign):
            yield _unpacked(node.targets[0], node.value)
        elif isinstance(node, ast.NamedExpr):
            yield _unpacked(node.target, node.value)
        elif isinstance(node, ast.For | ast.comprehension):
            yield from (_unpacked(node.target, entry) for entry in _entries(node.iter, scope))


def _in_step(text: ast.JoinedStr, scope: Definition) -> list[list[Any]]:
    """The parts of an f-string. Names that one loop binds together are filled in together."""
    names = [ast.unparse(part.value) if isinstance(part, ast.FormattedValue) else "" for part in text.values]
    turns = [bound for bound in _bindings(scope) if len(bound.keys() & names) > 1] or [{}]
    return [[bound.get(name, part) for name, part in zip(names, text.values, strict=True)] for bound in turns]


def _entries(node: Any, scope: Definition) -> list[Any]:
    if isinstance(node, ast.Name) and isinstance(constant := vars(scope.module).get(node.id), tuple):
        return [ast.Constant(entry) for entry in constant]
    if isinstance(node, ast.Call) and isinstance(literal := getattr(node.func, "value", None), ast.Dict):
        return [ast.Tuple(list(pair)) for pair in zip(literal.keys, literal.values, strict=True)]
    return getattr(node, "elts", [])


def _unpacked(target: Any, value: Any) -> dict[str, Any]:
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        pairs = zip(target.elts, value.elts, strict=False)
        return {name: inner for pair in pairs for name, inner in _unpacked(*pair).items()}
    return {target.id: value} if isinstance(target, ast.Name) else {}
