"""Sphinx settings. The build needs no network."""

import sys
from importlib.util import find_spec
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path[:0] = [str(DOCS.parent), str(DOCS / "extensions")]

from energygraph import __version__  # noqa: E402

project = "energygraph"
author = "The energygraph developers"
copyright = author
release = version = __version__

extensions = ["sphinx.ext.autodoc", "sphinx_gallery.gen_gallery", "formulation", "signatures"]
if find_spec("sphinx-mathjax-offline"):  # without it, a browser must be online to draw the equations
    extensions.append("sphinx-mathjax-offline")
exclude_patterns = ["_build"]

html_theme = "furo"
html_title = f"energygraph {release}"
html_show_sourcelink = False
html_static_path = ["static"]
html_css_files = ["wide.css"]

# A method is shown, and so promised, only if api.rst asks for it with :members:.
autodoc_member_order = "bysource"
autodoc_typehints = "none"

sphinx_gallery_conf = {
    "examples_dirs": "../tutorials",
    "gallery_dirs": "tutorials",
    "filename_pattern": r"\d\d_\w+\.py$",
    "within_subsection_order": "FileNameSortKey",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 3600,
    "remove_config_comments": True,
    "show_signature": False,
    "capture_repr": (),  # a page shows what the script prints, as a terminal would
}
