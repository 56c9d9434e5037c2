"""The quick way through a large sheet that holds only numbers, dates and simple text."""

import re
from collections.abc import Callable
from html import unescape

from energygraph.io.reading.cells import Record, StoredNumber

_CELL = re.compile(
    r'<c r="([A-Z]{1,3})(\d+)"(?: s="(\d+)")?(?: t="(n|s|inlineStr)")?'
    r"(?: ?/>|>(?:<v>([-+.\deE]+)</v>|<is><t>([^<\r]*)</t></is>)</c>)"
)


def plain_records(
    xml: str, shared: list[str], reader_of: Callable[[int], Callable[[str], str] | None]
) -> list[Record] | None:
    """None if any cell is of another kind. ``reader_of`` a style gives a number its text, if that is not as stored."""
    rows: dict[str, list[str]] = {}
    positions: dict[str, int] = {}
    readers: dict[str, Callable[[str], str]] = {}
    found = _CELL.findall(xml)
    if len(found) != xml.count("<c ") or "<c>" in xml or not found:
        return None
    for letters, row, style, kind, number, text in found:
        if kind == "inlineStr":
            cell = unescape(text)
        elif not number:
            continue
        elif kind == "s":
            cell = shared[int(number)]
        else:
            if style not in readers:
                readers[style] = reader_of(int(style or 0)) or StoredNumber
            cell = readers[style](number)
        if letters not in positions:
            positions[letters] = sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(letters))) - 1
        cells = rows.setdefault(row, [])
        if (gap := positions[letters] - len(cells)) < 0 or gap > 100:  # in disorder, or so sparse that limits matter
            return None
        if gap:
            cells += [""] * gap
        cells.append(cell)
    for cells in rows.values():
        while cells and not cells[-1].strip():
            cells.pop()
    return sorted((int(row), cells) for row, cells in rows.items() if cells)
