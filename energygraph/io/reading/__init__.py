"""Reading tables and time series from files as people really save them.

Only ``read_series`` is public. The rest is the table reader on which the file formats of this package are built.

**Opening**

``read_table(path, *, sheet=None, expected=(), encoding=None, decimal=None) -> CellTable``
    A CSV file or one sheet of a workbook, told apart by content. Pass the column names that may occur as
    ``expected``: they settle which row is the header, and none of them has to be there.
``Workbook(path)``
    A context manager that opens a workbook once: ``.sheets`` (the names) and
    ``.table(sheet, *, expected=(), decimal=None) -> CellTable``.

**A CellTable** holds text. Title lines, empty rows and empty unnamed columns are gone; a header alone gives no rows,
and a file or sheet with nothing in it raises.

``.names``, ``.rows``, ``len(table)``
    The header as written (an unnamed first column is ``""``), and each row's number in the file, from 1.
``.find(name) -> str | None``, ``.require(name) -> str``
    The header that is meant: an exact match, else the one that differs in case, spaces or underscores only.
    ``require`` raises with a "did you mean". All methods below look up their column in this way.
``.judge_marks_by(columns)``
    Lets only these columns show the decimal mark, because the others hold labels that may look like numbers.
``.text(column, *, strip=True) -> list[str]``
    ``NA``, ``007`` and ``=A1`` stay as they are; an empty cell is ``""``. Typed cells of a workbook come as
    ``12``, ``0.1``, ``TRUE`` and ``2030-01-01 06:00:00``. ``strip`` trims spaces and composes accents (NFC).
``.cells(column) -> numpy.ndarray``
    The cells as they are written.
``.numbers(column, *, blank=None) -> numpy.ndarray``, ``.number(position, column) -> float``
    Floats; the output of ``repr`` comes back exactly, and so does ``inf``. Empty cells become ``blank``, or raise if
    that is None; ``NaN``, ``NA`` and ``-`` always raise.
``.take(positions) -> CellTable``
    Some of the rows (by position or mask), with their row numbers and the whole file's decimal mark. For a column
    that mixes numbers and words, sort the cells with ``is_number(text)`` and convert ``take(mask)``.
``.error(cause, *, position=None, column=None) -> InputError``
    An error to raise that names file, sheet, row and column. ``position`` counts the rows of this table from 0.

``match_name(name, names)`` lists the names that ``find`` would accept, for sheet names, file names and keywords.

Every fault is an ``InputError``. Error cells and formulas without a value raise only when their column is read.
A writer should quote CSV cells that begin with a space, and read them back with ``strip=False``.
"""

from energygraph.io.reading.files import read_table
from energygraph.io.reading.names import match_name
from energygraph.io.reading.numbers import is_number
from energygraph.io.reading.series import read_series
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.workbook import Workbook

__all__ = ["CellTable", "Workbook", "is_number", "match_name", "read_series", "read_table"]
