"""Numbers as people write them: with a decimal point or comma, and with thousands separators."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from energygraph.io.reading.cells import CellError, StoredNumber, shown

MARKS = (".", ",")
_MISSING = frozenset({"", "-", "--", "\u2013", "\u2014", "na", "n/a", "n/e", "#n/a", "#nv", "nan", "null", "none"})
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
_SIGNS |= {ord(sign) + 0xFEE0: sign for sign in "+,-."}  # full width, as East Asian keyboards type them
_NO_PLAIN_CHARACTERS = str.maketrans("", "", "0123456789eE+- \n")
_ONES = str.maketrans("23456789", "11111111")
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped}{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_SEPARATORS = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def is_missing(cell: str) -> bool:
    """Whether the cell is empty or a usual sign for "no value"."""
    return cell.strip().lower() in _MISSING


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return bool(_readings(cell))


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that fits it."""
    text = cell.strip().translate(_SIGNS)
    if text[:1] == "(" and text[-1] == ")":  # how accountants write a negative number
        text = "-" + text[1:-1]
    if isinstance(cell, StoredNumber) or _INFINITY.fullmatch(text):
        return dict.fromkeys(MARKS, float(text))
    return {mark: float(text.translate(_SEPARATORS[mark])) for mark in MARKS if _PATTERNS[mark].fullmatch(text)}


def marks_shown(columns: Iterable[Sequence[str] | np.ndarray]) -> set[str]:
    """The decimal marks that some cell proves. Columns that are mostly words are labels and prove nothing."""
    proven: set[str] = set()
    for cells in columns:
        joined = "".join(cells)
        present = {mark for mark in MARKS if mark in joined}
        if present <= proven or _all_stored(cells):
            continue
        sample = [cell for cell in cells[:200] if not is_missing(cell)][:20]
        if 2 * sum(map(is_number, sample)) < len(sample):
            continue
        for part in (cells[:20], cells):
            written = [cell for cell in part if not isinstance(cell, StoredNumber)]
            for shape in _shapes("\n".join(written)):
                if len(readings := _readings(shape)) == 1:
                    proven.update(readings)
                if present <= proven:
                    break
            if present <= proven:
                break
    return proven


def _shapes(lines: str) -> set[str]:
    """The distinct lines once all digits but 0 are 1, which is all that decides whether they are numbers."""
    return set(lines.translate(_ONES).split("\n"))


def _all_stored(cells: Iterable[str]) -> bool:
    return set(map(type, filter(None, cells))) <= {StoredNumber}


def to_numbers(cells: Sequence[str], *, mark: str | None, given: bool, blank: float | None) -> np.ndarray:
    """A column as floats. ``mark`` is the file's decimal mark if known; ``given`` says that the user chose it."""
    plain = _plain_numbers(cells, mark, blank)
    if plain is not None:
        return plain
    values = np.empty(len(cells))
    examples: dict[str, str] = {}
    for position, cell in enumerate(cells):
        if blank is not None and not cell.strip():
            values[position] = blank
            continue
        readings = _readings(cell)
        if not readings:
            raise CellError(position, why_not_a_number(cell))
        if len(readings) == 1:
            examples.setdefault(next(iter(readings)), cell)
        if mark in readings:
            values[position] = readings[mark]
        elif given:
            raise CellError(position, f"{shown(cell)} is not a number with decimal={mark!r}")
        elif len(set(readings.values())) == 1:
            values[position] = next(iter(readings.values()))
        else:
            raise CellError(
                position,
                f"{shown(cell)} may be {readings['.']:g} or {readings[',']:g}, and the other numbers do not settle "
                "which is the decimal mark; pass decimal='.' or decimal=','",
            )
        if len(examples) > 1:
            raise CellError(position, f"the column mixes decimal points and commas: {examples['.']}, {examples[',']}")
    return values


def _plain_numbers(cells: Sequence[str], mark: str | None, blank: float | None) -> np.ndarray | None:
    """The quick way, for a column whose cells all fit the mark."""
    lines = "\n".join(cells)
    signs = set(lines.translate(_NO_PLAIN_CHARACTERS))
    texts: Sequence[str | float] = cells
    if signs and not (signs == {"."} and (mark == "." or _all_stored(cells))):
        if mark is None or (mark == "," and "." in signs and StoredNumber in set(map(type, cells))):
            return None
        if signs != {mark} and not all(_PATTERNS[mark].fullmatch(shape) for shape in _shapes(lines) if shape):
            return None
        texts = (lines.replace(",", ".") if signs == {mark} else lines.translate(_SEPARATORS[mark])).split("\n")
    if blank is not None:
        texts = [text or blank for text in texts]
    try:
        return np.fromiter(map(float, texts), float, len(cells)) if len(texts) == len(cells) else None
    except ValueError:
        return None


def why_not_a_number(cell: str) -> str:
    text = cell.strip()
    if is_missing(text):
        return f"the value is missing ({shown(text) if text else 'the cell is empty'})"
    if text.endswith("%"):
        return f"{shown(text)} has a percent sign; write a plain number, such as 0.5 for 50%"
    if text.startswith("="):
        return f"{shown(text)} is a formula, not a number; save its value"
    if text.startswith("#"):
        return f"the cell holds the error {shown(text)}"
    if text.endswith("-") and is_number(text[:-1]):
        return f"{shown(text)} has its minus sign behind the number; put it in front"
    hint = "; write it without unit, currency sign or other text" if re.search(r"\d", text) else ""
    return f"{shown(text)} is not a number{hint}"
