"""Marks for tests that need a solver other than HiGHS."""

import os
import shutil

import pytest

needs_cbc = pytest.mark.skipif(not (shutil.which("cbc") or os.environ.get("CI")), reason="CBC is not installed")
with_each_solver = pytest.mark.parametrize("solver", ["highs", "scip", pytest.param("cbc", marks=needs_cbc)])
