"""Labels that differ only in their numbers, and one name for many labels."""

import re
from collections.abc import Sequence
from itertools import takewhile

_PIECES = re.compile(r"\d+|[^\W\d_]+|.", re.DOTALL)


def stem(label: str) -> str:
    """``wind_1`` and ``wind_27`` have the same stem."""
    return re.sub(r"\d+", "*", label)


def joint_name(labels: Sequence[str], otherwise: str) -> str:
    """What the labels share, such as ``wind_* (12)``; else their few words; else ``otherwise`` with the count."""
    if len(labels) == 1:
        return labels[0]
    words = dict.fromkeys(" ".join(re.findall(r"[^\W\d_]+", label)) for label in labels)
    pattern, listing = _pattern([_PIECES.findall(label) for label in labels]), ", ".join(words)
    if not re.search(r"[^\W\d_]", pattern):
        pattern = listing if all(words) and len(listing) <= 28 else otherwise
    return f"{pattern} ({len(labels):,})"


def _pattern(split: list[list[str]]) -> str:
    if len({stem("".join(pieces)) for pieces in split}) == 1 and len(set(map(len, split))) == 1:
        return "".join(column[0] if len(set(column)) == 1 else "*" for column in zip(*split, strict=True))
    start = _shared_start(split)
    end = _shared_start([pieces[len(start) :][::-1] for pieces in split])[::-1]
    return f"{''.join(start)}*{''.join(end)}"


def _shared_start(split: list[list[str]]) -> list[str]:
    return [column[0] for column in takewhile(lambda column: len(set(column)) == 1, zip(*split, strict=False))]
