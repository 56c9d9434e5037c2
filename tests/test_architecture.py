"""The claims of the architecture page that the source can be searched for. The order of imports has its own module."""

import ast
import re
from collections import Counter

from energygraph.blocks.catalogue import CLAIMS
from tests.test_imports import IMPORTS, MODULES, ROOT, layer_of

TEXTS = {name.removeprefix("energygraph."): path.read_text() for name, path in MODULES.items()}


def modules_with(pattern, *layers):
    return {name for name, text in TEXTS.items() if name.startswith(layers or "") and re.search(pattern, text, re.I)}


def test_solvers_know_no_energy_words():
    words = r"\b(bus|buses|energy|storages?|fuels?|plants?|demands?|reserves?|transformers?|flows?|commitment)\b"
    assert modules_with(words, "solvers") == set()
    assert "blocks.network.bus_balance" in modules_with(words, "blocks")


def test_only_blocks_name_what_blocks_declare():
    blocks = "|".join({claim.block for claim in CLAIMS})
    naming = modules_with(rf"""(?<!`)["'](\{{\w+\}}|dual:)?({blocks})\.[\w{{}}]+["'](?!`)""")
    assert {name for name in naming if not name.startswith("blocks.")} == {"results.first_release"}


def test_only_storages_and_rules_by_period_ask_where_a_window_ends():
    asking = modules_with(r"reaches_end|kept_stop|\.kept\b", "blocks")
    storages = {f"blocks.storage.{name}" for name in ("state_of_charge", "throughput", "end_of_window_bounds")}
    assert asking == storages | {"blocks.limits.flow_limits"}


def test_the_inside_of_pyomo_is_used_in_two_places():
    users = {found.importer for found in IMPORTS if found.package == "pyomo" and found.imported != "pyomo.environ"}
    assert {name.rpartition(".")[0] for name in users} == {
        "energygraph.algebra.pyomo_views",
        "energygraph.solvers.interfaces",
    }


def test_only_one_module_replaces_files():
    assert modules_with(r"os\.(fsync|replace|rename)\(") == {"atomic_writes"}


def test_no_two_classes_share_a_name():
    trees = map(ast.parse, TEXTS.values())
    names = Counter(node.name for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_folders_of_the_tests_are_those_of_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    others = {str(folder) for folder in folders if not (ROOT / "energygraph" / folder).is_dir()}
    assert others == {"docs", "reference"}


def test_the_page_names_every_layer():
    page = (ROOT / "docs" / "architecture.rst").read_text()
    unnamed = {layer for layer in map(layer_of, MODULES) if f"``{layer}``" not in page}
    assert unnamed == {"__init__", "__main__", "version", "demo"}
