"""The pages of the manual, and the Python in them."""

import re
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.rst", *sorted(DOCS.glob("*.rst"))]

#: The language of a text block that shows what the snippets of its page print.
PRINTED = r"text\n\1 +:class: printed"

_BLOCK = r"^( *)\.\. code(?:-block)?:: +{}[ ]*\n(?:\1 +:[\w-]+:.*\n)*((?:\1 +.*\n| *\n)*)"


def blocks(text, language="python"):
    """The code blocks of a page, each with the number of lines before it."""
    found = re.finditer(_BLOCK.format(language), text + "\n", re.MULTILINE)
    return [(text.count("\n", 0, match.start(2)), textwrap.dedent(match[2])) for match in found]


def script(text):
    """All Python of a page, on the lines that it has there, so that a traceback points into the page."""
    joined = ""
    for lines_before, code in blocks(text):
        joined += "\n" * (lines_before - joined.count("\n")) + code
    return joined
