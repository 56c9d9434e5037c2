import logging

import pytest


@pytest.fixture(autouse=True)
def _quiet_and_offline(caplog):
    pypsa = pytest.importorskip("pypsa", minversion="1.4")
    for name in ("pypsa", "linopy"):
        caplog.set_level(logging.ERROR, logger=name)
    with pypsa.option_context("general.allow_network_requests", False):
        yield
