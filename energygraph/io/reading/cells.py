"""Cells that are more than their text, and the fault of a single cell."""

from collections.abc import Iterable

#: A row's number in the file, and its cells.
Record = tuple[int, list[str]]


class StoredNumber(str):
    """A cell that a workbook holds as a number: its point is a decimal point, whatever the language."""

    __slots__ = ()


class Unreadable(str):
    """A workbook cell without a usable value; the text says why."""

    __slots__ = ()


class Misquoted(str):
    """A whole line whose quotation marks do not pair up, which only a note may be."""

    __slots__ = ()
    CAUSE = "a quotation mark is not closed, or stands inside a cell without being doubled"


class CellError(Exception):
    """A fault at a position in a column. The table turns it into an error with file, row and column."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(cause)
        self.position, self.cause = position, cause


def shown(cell: str) -> str:
    """A cell as a message quotes it."""
    return repr(cell if len(cell) <= 70 else cell[:67] + "...")


def listed(names: Iterable[str], most: int = 20) -> str:
    """Distinct names as a message lists them."""
    distinct = list(dict.fromkeys(names))
    rest = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(map(shown, distinct[:most])) + rest
