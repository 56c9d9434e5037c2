"""Linear expressions with one entry per member and step."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[np.bool_]
#: A number, or an array that broadcasts to (member x step).
Constant: TypeAlias = float | NDArray[Any]
Operand: TypeAlias = "Linear | Constant"

#: Up to so many entries, numpy fills an array sooner than it sets up a broadcast view.
_CHEAP_TO_COPY = 4096


class Term(NamedTuple):
    """For each k, adds ``factors[k, t] * x[columns[k, t]]`` to the member ``members[k]`` in step t.

    An axis of length 1 stands for all k or all steps, so that a factor constant in time is stored once.
    """

    members: Integers
    columns: Integers
    factors: Floats

    def pick(self, entries: Any, members: Integers) -> "Term":
        return Term(members, self.columns[entries], _by_member(self.factors, entries))


class Linear:
    """``size`` members by the steps of a window. It combines with numbers and arrays as a numpy array would."""

    __array_ufunc__ = None  # makes ``array * expression`` come here instead of looping in numpy

    def __init__(self, size: int, terms: Iterable[Term] = (), constant: Constant = 0.0) -> None:
        self.size = size
        self.terms = [term for term in terms if len(term.members)]
        self.constant = grid(constant)
        if len(self.constant) not in (1, size):
            raise ValueError(f"cannot combine an expression of {size} members with an array of {len(self.constant)}")

    def __repr__(self) -> str:
        return f"<Linear: {self.size} members, {len(self.terms)} terms>"

    def __add__(self, other: Operand) -> "Linear":
        other = as_linear(other, self.size)
        return Linear(self.size, self.terms + other.terms, self.constant + other.constant)

    __radd__ = __add__

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: Operand) -> "Linear":
        return self + other * -1.0

    def __rsub__(self, other: Constant) -> "Linear":
        return -self + other

    def __mul__(self, factor: Constant) -> "Linear":
        if isinstance(factor, Linear):
            raise TypeError("the product of two expressions is not linear")
        factor = grid(factor)
        constant = self.constant * factor
        terms = [Term(rows, columns, factors * _by_member(factor, rows)) for rows, columns, factors in self.terms]
        return Linear(self.size, terms, constant)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Constant) -> "Linear":
        return self * (1 / grid(divisor))

    def __le__(self, other: Operand) -> "Relation":  # type: ignore[misc]
        return Relation(-np.inf, *self._apart(other))

    def __ge__(self, other: Operand) -> "Relation":  # type: ignore[misc]
        body, bound = self._apart(other)
        return Relation(bound, body, np.inf)

    def __eq__(self, other: Operand) -> "Relation":  # type: ignore[override]
        body, bound = self._apart(other)
        return Relation(bound, body, bound)

    __hash__ = None  # type: ignore[assignment]

    def _apart(self, other: Operand) -> tuple["Linear", Floats]:
        """Variables to the left and constants to the right, so that a dual is per unit of the right side."""
        difference = self - other
        return Linear(self.size, difference.terms), -difference.constant

    def where(self, condition: Any, otherwise: Constant = 0.0) -> "Linear":
        """This expression where the condition holds, and a constant elsewhere."""
        condition = np.atleast_2d(condition)
        terms = [
            Term(*term[:2], np.where(_by_member(condition, term.members), term.factors, 0.0)) for term in self.terms
        ]
        return Linear(self.size, terms, np.where(condition, self.constant, otherwise))

    def take(self, members: Integers) -> "Linear":
        """The members at these positions, which may repeat."""
        terms = [term.pick(*matches(term.members, members, self.size)) for term in self.terms if len(members)]
        return Linear(len(members), terms, _by_member(self.constant, members))

    def sum_into(self, targets: Integers, size: int) -> "Linear":
        """An expression of ``size`` members, to which member i of this one adds at ``targets[i]``; -1 drops it."""
        terms = []
        for term in self.terms:
            moved = targets[term.members]
            terms.append(Term(moved, *term[1:]) if moved.min() >= 0 else term.pick(moved >= 0, moved[moved >= 0]))
        if not self.constant.any():
            return Linear(size, terms)
        constant = np.zeros((size + 1, self.constant.shape[1]))  # the extra row receives what is dropped
        _add_rows(constant, targets, broadcast(self.constant, (self.size, constant.shape[1])))
        return Linear(size, terms, constant[:-1])

    def sum_steps(self, steps: int) -> "Linear":
        """The sum over the ``steps`` steps of the window, as one entry per member."""
        terms = [
            Term(np.repeat(members, steps), columns.reshape(-1, 1), factors.reshape(-1, 1))
            for members, columns, factors in self.spread(steps)
        ]
        constant = np.broadcast_to(self.constant, (len(self.constant), steps))
        return Linear(self.size, terms, constant.sum(axis=1, keepdims=True))

    def at(self, position: int) -> "Linear":
        """One step of the window, counted from its start, as one entry per member."""

        def cut(array: NDArray[Any]) -> NDArray[Any]:
            return array if array.shape[1] == 1 else array[:, [position]]

        terms = [Term(term.members, cut(term.columns), cut(term.factors)) for term in self.terms]
        return Linear(self.size, terms, cut(self.constant))

    def spread(self, steps: int) -> Iterator[Term]:
        """The terms with columns and factors at full size."""
        for members, columns, factors in self.terms:
            shape = (len(members), steps)
            yield Term(members, broadcast(columns, shape), broadcast(factors, shape))

    def has_variables(self) -> Mask:
        """For each member, whether it is more than a constant."""
        found = np.zeros(self.size, dtype=bool)
        for term in self.terms:
            found[term.members[np.broadcast_to(term.factors.any(axis=1), len(term.members))]] = True
        return found

    def evaluate(self, solution: Floats, steps: int) -> Floats:
        values = np.array(broadcast(self.constant, (self.size, steps)))
        for members, columns, factors in self.terms:
            _add_rows(values, members, broadcast(factors * solution[columns], (len(members), steps)))
        return values


class Relation(NamedTuple):
    """``lower <= body <= upper``. Comparing expressions gives one, and so does :func:`between`."""

    lower: Any
    body: Linear
    upper: Any

    def __bool__(self) -> bool:
        raise TypeError("a relation has no truth value; write between(low, x, high) in place of low <= x <= high")


def between(lower: Operand, body: Linear, upper: Operand) -> Relation:
    """``lower <= body <= upper``, where either bound may be infinite or an expression."""
    return Relation(lower, body, upper)


def as_linear(operand: Operand, size: int) -> Linear:
    if not isinstance(operand, Linear):
        return Linear(size, (), operand)
    if operand.size != size:
        raise ValueError(f"cannot combine expressions of {size} and {operand.size} members")
    return operand


def grid(constant: Any) -> Floats:
    """A constant with two axes. A flat array runs over the steps."""
    array = np.asarray(constant, dtype=float)
    return array if array.ndim == 2 else array.reshape(1, -1)


def broadcast(array: NDArray[Any], shape: tuple[int, int]) -> NDArray[Any]:
    """The array at this shape, only to be read."""
    if array.shape == shape:
        return array
    if shape[0] * shape[1] > _CHEAP_TO_COPY:
        return np.broadcast_to(array, shape)
    stretched = np.empty(shape, array.dtype)
    stretched[...] = array
    return stretched


def _by_member(array: NDArray[Any], members: Any) -> NDArray[Any]:
    # With a single member, positions may be empty or repeat; broadcasting covers both.
    return array if len(array) == 1 else array[members]


def _add_rows(total: Floats, rows: Integers, addends: Floats) -> None:
    if _rises(rows):
        total[rows] += addends  # far quicker, but wrong where a row repeats
    else:
        np.add.at(total, rows, addends)


def _rises(positions: Integers) -> bool:
    return len(positions) < 2 or bool((positions[1:] > positions[:-1]).all())


def matches(held: Integers, wanted: Integers, size: int) -> tuple[Integers, Integers]:
    """All pairs of positions (i, j) with ``held[i] == wanted[j]``."""
    if len(held) == size and _rises(held):  # each member once and in order, as in a variable
        return wanted, np.arange(len(wanted))
    counts = np.bincount(held, minlength=size)
    order, first, repeats = np.argsort(held, kind="stable"), np.cumsum(counts) - counts, counts[wanted]
    return order[np.repeat(first[wanted], repeats) + count_up(repeats)], np.repeat(np.arange(len(wanted)), repeats)


def count_up(lengths: Integers) -> Integers:
    """``0, 1, .. n-1`` for each n, joined."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
