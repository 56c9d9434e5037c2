"""Which row is the header."""

from collections import Counter
from collections.abc import Collection, Sequence

from energygraph.io.reading.cells import Misquoted, Record
from energygraph.io.reading.names import date_parts, fold, is_time_name
from energygraph.io.reading.numbers import is_missing, is_number
from energygraph.io.reading.timestamps import is_compact_date, is_timestamp

#: How many columns are looked at to find the layout.
SAMPLE_COLUMNS = 12


def find_header(records: Sequence[Record], expected: Collection[str]) -> int:
    """The header's position among the first rows that are not empty."""
    rows = [cells for _, cells in records]
    if (position := _by_names(rows, expected)) is not None or (position := _above_times(rows)) is not None:
        return position
    # Titles are narrower than the table, or are comments, or stand apart from a row of names.
    usual = Counter(map(_filled, reversed(rows))).most_common(1)[0][0]
    for position, cells in enumerate(rows[:-1]):
        below = rows[position + 1]
        apart = records[position + 1][0] > records[position][0] + 1 and _filled(below) > _filled(cells)
        if _filled(cells) + (not cells[0].strip()) >= min(usual, 2) and not _is_comment(cells) and not apart:
            return position
    return len(rows) - 1 if _all_words(rows[-1]) else 0


def _filled(cells: list[str]) -> int:
    return sum(1 for cell in cells[: 4 * SAMPLE_COLUMNS] if cell.strip())


def _all_words(cells: list[str]) -> bool:
    return not any(is_number(cell) or is_timestamp(cell) for cell in cells[:SAMPLE_COLUMNS])


def _are_names(cells: list[str]) -> bool:
    """Among many names, one may be a number."""
    first = cells[:SAMPLE_COLUMNS]
    return not any(map(is_timestamp, first)) and 5 * sum(map(is_number, first)) < max(_filled(first), 1)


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


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") or isinstance(cells[0], Misquoted)


def _above_times(rows: list[list[str]]) -> int | None:
    """The row of names above the first rows that hold a time and a number."""
    for first, cells in enumerate(rows):
        if date_parts(cells) and not any(map(is_number, cells)):
            return first
        column = _time_position(cells, rows[first - 1] if first else [])
        if column is None or _is_comment(cells) or _names_follow(rows, first):
            continue
        if not first:
            return 0
        names = [at for at in range(first) if _filled(rows[at]) > 1 and _are_names(rows[at])]
        # A row of units or remarks, or a broken first row, may stand between the header and the data.
        for position in reversed(names[-4:]):
            above = rows[position]
            if column < len(above) and is_time_name(above[column]) and _filled(above) >= _filled(cells):
                return position
        for position in reversed(range(first)):
            cells, above = rows[position], rows[position - 1] if position else []
            stamp = cells[column] if column < len(cells) else ""
            doubtful = not _all_words(cells) or is_missing(stamp) or _filled(cells) < _filled(above)
            remark = _filled(cells) == 1 and bool(stamp.strip()) and bool(names)
            if not (remark or (doubtful and _filled(above) >= max(_filled(cells), 2))):
                return position
    return None


def _time_position(cells: list[str], above: list[str]) -> int | None:
    """Where a row of data has its time."""
    for at, cell in enumerate(cells[:SAMPLE_COLUMNS]):
        if is_timestamp(cell) or (is_compact_date(cell) and at < len(above) and is_time_name(above[at])):
            return at if any(map(is_number, cells[:at] + cells[at + 1 :])) else None
    return None


def _names_follow(rows: list[list[str]], position: int) -> bool:
    """Whether a header comes next, so that the date at ``position`` belongs to a title."""
    if position + 2 >= len(rows) or not _are_names(below := rows[position + 1]):
        return False
    if below in rows[:position]:
        return False
    return (_filled(below) > 1 and any(map(is_time_name, below))) or not any(map(_all_words, rows[:position]))
