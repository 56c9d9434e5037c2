import pytest


def pytest_itemcollected(item):
    """solph warns of its own deprecations and of much that these tests do on purpose."""
    item.add_marker(pytest.mark.filterwarnings("ignore:::oemof[.*]", "ignore::FutureWarning"))
