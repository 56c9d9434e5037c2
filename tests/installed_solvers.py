"""Marks for tests that need a solver other than HiGHS."""

import os
import shutil

import pytest

needs_cbc = pytest.mark.skipif(not (shutil.which("cbc") or os.environ.get("CI")), reason="CBC is not installed")
needs_glpk = pytest.mark.skipif(not (shutil.which("glpsol") or os.environ.get("CI")), reason="GLPK is not installed")
CBC, GLPK = pytest.param("cbc", marks=needs_cbc), pytest.param("glpk", marks=needs_glpk)
with_each_solver = pytest.mark.parametrize("solver", ["highs", "scip", CBC])
with_glpk_too = pytest.mark.parametrize("solver", ["highs", "scip", CBC, GLPK])
