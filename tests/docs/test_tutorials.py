"""Each tutorial runs alone, without a warning."""

import os
import subprocess
import sys

import pytest

from tests.docs.pages import ROOT


@pytest.mark.slow
@pytest.mark.parametrize("tutorial", sorted((ROOT / "tutorials").glob("*.py")), ids=lambda path: path.stem)
def test_a_tutorial_runs_in_an_empty_folder(tutorial, tmp_path):
    environment = os.environ | {"MPLBACKEND": "agg", "PYTHONPATH": str(ROOT)}
    run = subprocess.run([sys.executable, tutorial], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "EnergyGraphWarning" not in run.stderr
    assert f"{tutorial}:" not in run.stderr  # any warning about a line of the script would show on its page
