"""Where the reference cases and real data are, and how tests skip without them."""

import json
import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("ENERGYGRAPH_SHARED", Path(__file__).resolve().parents[3] / "shared"))
CASES = Path(os.environ.get("ENERGYGRAPH_CASES", SHARED / "cases"))


def shared_path(relative):
    """A file or folder of the shared material; skips the test if it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in the shared folder (set ENERGYGRAPH_SHARED)")
    return path


def case_file(name):
    """The content of a case file; skips the calling module if it is absent."""
    path = CASES / name
    if not path.exists():
        pytest.skip(f"{name} is not in the folder of cases (set ENERGYGRAPH_SHARED)", allow_module_level=True)
    return json.loads(path.read_text(encoding="utf-8"))


def every_case(content):
    """A decorator that makes one test of each entry under ``cases``."""
    return pytest.mark.parametrize("case", content["cases"], ids=lambda case: case["name"])
