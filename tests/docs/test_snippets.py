"""The Python of each page runs as written, and prints what the page says it does."""

import re
import sys
import types

import matplotlib
import pytest

from tests.docs.pages import PAGES, PRINTED, blocks, script

PAGE = """Title

.. code-block:: python
    :caption: First

    a = 1

    if a:
        b = 2

Text with a = 3.

- A list item:

  .. code-block:: python

      c = a + b

  More of the item.

.. code-block:: text

    c = 0

.. code-block:: python

    1 / (c - 3)"""


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page.read_text("utf-8"))], ids=lambda p: p.name)
def test_the_snippets_of_a_page_run(page, tmp_path, monkeypatch, capsys):
    text = page.read_text("utf-8")
    if "from oemof import" in script(text):
        pytest.importorskip("oemof.solph")  # it cannot be installed beside our oldest numpy
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    module = types.ModuleType("__main__")  # as in a script, whose functions a sweep sends to its workers
    monkeypatch.setitem(sys.modules, module.__name__, module)  # dataclasses look their module up
    try:
        exec(compile(script(text), str(page), "exec"), vars(module))
    finally:
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close("all")
    printed = capsys.readouterr().out
    for _, shown in blocks(text, PRINTED):
        assert _words(shown) in _words(printed)


def _words(text):
    return re.sub(r"\s+", " ", text).strip()


def test_all_python_of_a_page_is_found_and_keeps_its_lines():
    with pytest.raises(ZeroDivisionError) as raised:
        exec(compile(script(PAGE), "page", "exec"), {})
    assert raised.traceback[-1].lineno == PAGE.count("\n")


def test_output_that_a_page_shows_is_found():
    page = ".. code-block:: text\n    :class: printed\n\n    a  b\n\n.. code-block:: text\n\n    c\n"
    assert [_words(shown) for _, shown in blocks(page, PRINTED)] == ["a b"]
