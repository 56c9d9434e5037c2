"""The errors and the warning that energygraph raises."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class EnergyGraphError(Exception):
    """The base of every error of this package."""

    #: After a rolling run failed, the ``Results`` of the windows before; otherwise None.
    results: Any = None


class InputError(EnergyGraphError, ValueError):
    """Something the user gave cannot be used."""


class InfeasibleError(EnergyGraphError):
    """No plan meets all constraints."""


class UnboundedError(EnergyGraphError):
    """Costs can fall without limit."""


class SolverError(EnergyGraphError):
    """The solver is missing, cannot take the model, or stopped without a plan."""


class EnergyGraphWarning(UserWarning):
    """The results are optimal, but probably not what was meant."""


class UnknownFieldError(InputError, TypeError, AttributeError):
    """A misspelt keyword or attribute; also what Python itself raises for those."""


class UnknownLabelError(InputError, KeyError):
    """A look-up by a label or name that does not exist."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put the sentence in quotes


def did_you_mean(word: object, known: Iterable[str]) -> str:
    """The end of a message that suggests the nearest known word, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(str(word).casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
