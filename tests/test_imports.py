"""Imports run one way, and the package needs what ``setup.cfg`` says and no more."""

import ast
import configparser
import graphlib
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]

#: Each imports only from those before it. ``__init__`` is the package itself, which the commands use as a user would.
LAYERS = [
    *(
        "version",
        "errors",
        "arguments",
        "atomic_writes",
        "graph",
        "algebra",
        "blocks",
        "solvers",
        "results",
        "walker",
        "explanation",
        "planning",
        "model",
    ),
    *(
        "rolling",
        "markets",
        "io",
        "plot",
        "report",
        "sweeps",
        "studies",
        "demo",
        "__init__",
        "commands",
        "cli",
        "__main__",
    ),
]

#: ``system.save`` and ``results.save`` are methods for the user's convenience, but the file format belongs to ``io``,
#: which has to know both classes to load them. Each imports its writer when it is called, and only passes it on.
#: ``system.typical_periods`` is short for ``Plan(system).typical_periods`` in the same way.
#: ``results.report`` and ``results.explain_price`` fetch their work likewise.
AGAINST_THE_ORDER = {
    ("energygraph.graph.system", "energygraph.planning.plan", "typical_periods"),
    ("energygraph.graph.system", "energygraph.planning.plan", "TYPE_CHECKING"),
    ("energygraph.graph.system", "energygraph.io.systems.saving", "save"),
    ("energygraph.results.results", "energygraph.io.solutions.files", "save"),
    ("energygraph.planning.plan", "energygraph.io.systems.saving", "save"),
    ("energygraph.planning.results", "energygraph.io.solutions.files", "save"),
    ("energygraph.results.results", "energygraph.explanation.prices", "explain_price"),
    ("energygraph.results.results", "energygraph.report.document", "report"),
    ("energygraph.planning.results", "energygraph.report.document", "report"),
}

#: What the extras install, and oemof, whose systems are read without it.
OPTIONAL = {"jinja2", "plotly", "dask", "distributed", "pyscipopt", "oemof", "pypsa"}


class Import(NamedTuple):
    importer: str
    imported: str
    #: The name of the function that holds it, ``"TYPE_CHECKING"``, or None if it runs when the module is loaded.
    inside: str | None

    @property
    def package(self):
        return self.imported.partition(".")[0]


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def layer_of(module):
    return [*module.split("."), "__init__"][1]


def imports_in(node, module, inside=None):
    if isinstance(node, ast.Import):
        yield from (Import(module, alias.name, inside) for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert not node.level, f"{module} has a relative import"
        for alias in node.names:
            whole = f"{node.module}.{alias.name}"
            yield Import(module, whole if whole in MODULES else node.module, inside)
    elif isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        yield from (found for child in node.body for found in imports_in(child, module, "TYPE_CHECKING"))
        yield from (found for child in node.orelse for found in imports_in(child, module, inside))
    else:
        inside = node.name if isinstance(node, ast.FunctionDef) else inside
        yield from (found for child in ast.iter_child_nodes(node) for found in imports_in(child, module, inside))


MODULES = {module_name(path): path for path in sorted((ROOT / "energygraph").rglob("*.py"))}
IMPORTS = [found for name, path in MODULES.items() for found in imports_in(ast.parse(path.read_bytes()), name)]
OWN = [found for found in IMPORTS if found.package == "energygraph"]


def test_every_module_has_a_place_in_the_order():
    assert set(map(layer_of, MODULES)) == set(LAYERS)


def test_imports_run_one_way():
    place = {module: LAYERS.index(layer_of(module)) for module in MODULES}
    assert {found for found in OWN if place[found.imported] > place[found.importer]} == AGAINST_THE_ORDER


def test_no_modules_import_each_other_in_a_circle():
    """Annotations are left out: the parts of ``graph`` name the snapshot that checks them."""
    order = graphlib.TopologicalSorter()
    for found in OWN:
        if found.inside != "TYPE_CHECKING" and found not in AGAINST_THE_ORDER:
            order.add(found.importer, found.imported)
    order.prepare()  # raises a CycleError that lists the circle


def test_every_module_is_used():
    packages = {name for name, path in MODULES.items() if path.name == "__init__.py"}
    assert set(MODULES) - packages - {found.imported for found in OWN} == {"energygraph.__main__"}


@pytest.mark.parametrize(
    ("library", "layers"),
    [
        ("pyomo", {"algebra", "solvers", "model", "markets"}),  # so graph, blocks and results do without it
        ("matplotlib", {"plot", "report", "commands"}),
        ("openpyxl", {"io"}),
    ],
)
def test_a_library_stays_in_its_layers(library, layers):
    assert {layer_of(found.importer) for found in IMPORTS if found.package == library} == layers


def test_setup_cfg_requires_exactly_what_is_imported():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    required = set(re.findall(r"^[\w-]+", setup["options"]["install_requires"], re.MULTILINE))
    assert {found.package for found in IMPORTS} - {"energygraph", *sys.stdlib_module_names, *OPTIONAL} == required


def test_extras_are_imported_only_by_the_functions_that_need_them():
    assert [found for found in IMPORTS if found.package in OPTIONAL and found.inside is None] == []


def test_the_package_and_its_command_line_load_neither_matplotlib_nor_an_extra():
    script = "import sys, energygraph, energygraph.cli; print(*sys.modules); energygraph.plot; print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=ROOT)
    at_first, with_plots = (set(line.split()) for line in printed.splitlines())
    assert at_first & {"matplotlib", "loky", "openpyxl", *OPTIONAL} == set()
    assert "matplotlib" in with_plots
