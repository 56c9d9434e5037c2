"""Short lists for messages."""

from collections.abc import Iterable

SHOWN = 5


def first_few(lines: Iterable[str], count: int, most: int = SHOWN) -> list[str]:
    shown = [line for line, _ in zip(lines, range(most), strict=False)]
    return [*shown, f"and {count - most} more"] if count > most else shown
