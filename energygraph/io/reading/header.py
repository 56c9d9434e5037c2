"""Which row is the header, and which of its names is meant."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from energygraph.io.reading.cells import Record
from energygraph.io.reading.numbers import is_missing, is_number
from energygraph.io.reading.timestamps import is_timestamp

#: How many rows and columns are looked at to find the layout.
SAMPLE_ROWS, SAMPLE_COLUMNS = 200, 12
_IGNORED = re.compile(r"[\s_\u200b-\u200f\ufeff]")


def fold(name: str) -> str:
    """A name without what people vary: case, spaces, underscores and the encoding of accents."""
    return _IGNORED.sub("", unicodedata.normalize("NFKC", name)).casefold()


def match_name(name: str, names: Iterable[str]) -> list[str]:
    """Those of ``names`` that equal ``name`` or, if none does, differ from it in spelling only."""
    names = list(names)
    for form in (str, str.strip, fold):
        wanted = form(name)
        if matches := [other for other in names if form(other) == wanted]:
            return matches
    return []


def find_header(records: Sequence[Record], expected: Collection[str]) -> int:
    """The header's position among the rows that are not empty."""
    rows = [cells for _, cells in records[:SAMPLE_ROWS]]
    for position in (_by_names(rows, expected), _above_times(rows)):
        if position is not None:
            return position
    # Titles are narrower than the table, or are comments, or stand apart from a row of names.
    usual = Counter(map(_filled, reversed(rows))).most_common(1)[0][0]
    for position, cells in enumerate(rows[:-1]):
        below = rows[position + 1]
        apart = records[position + 1][0] > records[position][0] + 1 and _filled(below) > _filled(cells)
        if _filled(cells) + (not cells[0].strip()) >= min(usual, 2) and not cells[0].startswith("#") and not apart:
            return position
    return len(rows) - 1 if _all_words(rows[-1]) else 0


def _filled(cells: list[str]) -> int:
    return sum(1 for cell in cells[: 4 * SAMPLE_COLUMNS] if cell.strip())


def _all_words(cells: list[str]) -> bool:
    return not any(is_number(cell) or is_timestamp(cell) for cell in cells[:SAMPLE_COLUMNS])


def _by_names(rows: list[list[str]], expected: Collection[str]) -> int | None:
    wanted = {fold(name) for name in expected} - {""}
    if not wanted:
        return None
    best, best_score = None, (0, True)
    for position, cells in enumerate(rows):
        score = (len(wanted.intersection(map(fold, cells[: 4 * SAMPLE_COLUMNS]))), _filled(cells) > 1)
        if score > best_score:
            best, best_score = position, score
        elif best is not None and best_score[1] and not _all_words(cells):
            break  # the data has begun, and its labels may look like names
    return best


def _above_times(rows: list[list[str]]) -> int | None:
    """The row above the first time stamps, if a column holds them."""
    for column in range(SAMPLE_COLUMNS):
        stamped = [column < len(cells) and is_timestamp(cells[column]) for cells in rows]
        if not all(stamped[-2:]) and 2 * sum(stamped[-20:]) < len(stamped[-20:]):
            continue
        # A date in a title is followed by a row of names.
        first = next(at for at, found in enumerate(stamped) if found and not _names_follow(rows, at))
        for position in reversed(range(first)):
            cells, above = rows[position], rows[position - 1] if position else []
            stamp = cells[column] if column < len(cells) else ""
            # A broken first row, a remark or a row of units must not pass for the header.
            doubtful = not _all_words(cells) or is_missing(stamp) or _filled(cells) < _filled(above)
            if not (doubtful and _filled(above) >= max(_filled(cells), 2)):
                return position
        return 0
    return None


def _names_follow(rows: list[list[str]], position: int) -> bool:
    return position + 2 < len(rows) and _all_words(rows[position + 1]) and not any(map(_all_words, rows[:position]))
