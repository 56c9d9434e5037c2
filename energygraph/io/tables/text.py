r"""Users' text in cells.

A cell that begins with an apostrophe is text: the rest of it, with backslash escapes such as ``\n`` and ``\x20``.
Any other cell is read without the spaces round it, and with plain spaces for non-breaking ones.
"""

import re
import unicodedata

from energygraph.errors import InputError
from energygraph.io.reading.cells import shown

#: The most that a spreadsheet keeps in a cell.
_MOST_CHARACTERS = 32_767
_MONTH = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?"
)
# What begins with a letter, yet is turned into a flag, a gap, a number or a date by spreadsheets or pandas.
_CONVERTED = re.compile(
    rf"true|false|wahr|falsch|vrai|faux|n/?a|nan|null|none|inf(inity)?|({_MONTH})[-/., ]*\d[-/., \d]*", re.IGNORECASE
)
_ESCAPE = re.compile(r"\\(?:x[0-9a-f]{2}|u[0-9a-f]{4}|U00(?:0[0-9a-f]|10)[0-9a-f]{4}|[\\n])")
# Workbooks have an escape of their own, _x000D_, which programs undo in different ways.
_WORKBOOK_ESCAPE = re.compile(r"x(?=[0-9A-Fa-f]{4}_)")


class Text(str):
    """A user's text, to be written so that it comes back as it is."""

    __slots__ = ()


def for_workbook(text: str) -> str:
    """The cell for a text. A workbook knows that it is text, so it is quoted only if it needs escapes."""
    plain = text.isprintable() and text == text.strip() and unicodedata.is_normalized("NFC", text)
    safe = plain and text[:1] not in "'#" and not _WORKBOOK_ESCAPE.search(text)
    return _sized(str(text)) if safe else quoted(text)


def for_csv(text: str) -> str:
    """The cell for a text, quoted also if a spreadsheet would take it for a formula, number, flag or date."""
    return for_workbook(text) if text[:1].isalpha() and not _CONVERTED.fullmatch(text) else quoted(text)


def quoted(text: str) -> str:
    composed = unicodedata.is_normalized("NFC", text)
    cell = "".join(
        letter if letter.isprintable() and letter != "\\" and (composed or letter.isascii()) else _escaped(letter)
        for letter in text
    )
    return _sized("'" + re.sub(" $", r"\\x20", _WORKBOOK_ESCAPE.sub(r"\\x78", cell)))


def unquoted(cell: str) -> str:
    """The text that a cell stands for."""
    if not cell.startswith("'"):
        return cell.replace("\xa0", " ")
    return _ESCAPE.sub(lambda escape: escape[0].encode().decode("unicode_escape"), cell[1:])


def _escaped(letter: str) -> str:
    return letter.encode("unicode_escape").decode() if letter not in "\t\r" else f"\\x{ord(letter):02x}"


def _sized(cell: str) -> str:
    if len(cell) > _MOST_CHARACTERS:
        raise InputError(f"the text {shown(cell)} cannot be saved: a cell holds {_MOST_CHARACTERS:,} characters")
    return cell
