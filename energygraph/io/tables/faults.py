"""Collecting the faults of a set of tables, to report them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from energygraph.errors import InputError

MOST_FAULTS = 100


class _TooMany(InputError):
    """Reading stops here."""


class Faults:
    def __init__(self) -> None:
        self._messages: dict[str, None] = {}

    def add(self, fault: InputError | str) -> None:
        self._messages[str(fault)] = None
        if len(self._messages) >= MOST_FAULTS:
            raise _TooMany(f"the first {self._listing()}")

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note an error of the block, and go on after it."""
        try:
            yield
        except _TooMany:
            raise
        except InputError as fault:
            self.add(fault)

    def __len__(self) -> int:
        return len(self._messages)

    def error(self) -> InputError:
        return InputError(self._listing() if len(self) > 1 else next(iter(self._messages)))

    def _listing(self) -> str:
        return f"{len(self._messages)} faults in the input:\n- " + "\n- ".join(self._messages)
