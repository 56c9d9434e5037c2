"""How one block declares its variables and rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from energygraph.algebra.families import Expression, Family
from energygraph.algebra.linear import Constant, Floats, Linear, Operand, Relation, as_linear, broadcast, grid
from energygraph.algebra.problem import Polynomial
from energygraph.algebra.program import Program
from energygraph.algebra.quantity import Keyed, Quantity
from energygraph.algebra.totals import Total
from energygraph.errors import InputError
from energygraph.graph.snapshot import Key

#: A factor, and the variables of one member with their exponents.
Monomial = tuple[Constant, Sequence[tuple[Linear, float]]]


class Section:
    """The part of a program that becomes one Pyomo block. What has no members is left out."""

    def __init__(self, name: str, program: Program) -> None:
        self.name, self.program = name, program
        #: The :class:`Window` of the steps that are being built.
        self.time = program.time
        #: The full names of what it has declared, with or without members.
        self._declared: set[str] = set()

    def variable(
        self,
        name: str,
        members: Keyed,
        *,
        lower: Operand = 0.0,
        upper: Operand = np.inf,
        integer: Any = False,
        before: Operand = 0.0,
        per_step: bool = True,
    ) -> Quantity:
        """A variable for each member and step, or for each member alone.

        A bound that holds variables becomes the rows ``name_lower`` or ``name_upper``.

        :param integer: True, or a mask of the members and steps in which it is whole.
        :param before: Its value before the run.
        """
        size = len(members.keys)
        if not size:
            return self._name(name, members, Linear(0), 0.0)
        lower, upper = as_linear(lower, size), as_linear(upper, size)
        fixed_lower, fixed_upper = _fixed_part(lower, -np.inf), _fixed_part(upper, np.inf)
        columns = self.program.add_columns(self._full(name), members.keys, per_step, fixed_lower, fixed_upper, integer)
        self._moving_bounds(name, members.keys, Relation(lower, columns, upper), True, per_step)
        return self._name(name, members, columns, before)

    def expression(
        self, name: str, members: Keyed, value: Operand, *, before: Operand = 0.0, per_step: bool = True
    ) -> Quantity:
        """Give an expression a name, so that results show it and it can reach back in time."""
        value = as_linear(value, len(members.keys))
        if value.size:
            width = self.program.width(per_step)
            self.program.add_expression(Expression(self._full(name), members.keys, per_step, width, value))
        return self._name(name, members, value, before)

    def rows(
        self,
        name: str,
        members: Keyed,
        relation: Relation,
        *,
        where: Any = True,
        per_step: bool = True,
        complaints: tuple[str, str] | None = None,
    ) -> None:
        """A constraint for each member and step, or for each member alone. None is made where it has no finite bound.

        A side of ``between`` that holds variables becomes the rows ``name_lower`` or ``name_upper``.

        :param where: A mask of the members and steps that get a row.
        :param complaints: How an infeasibility report says that the left side is too low and too high.
        """
        size = len(members.keys)
        self._declared.add(self._full(name))
        if not size:
            return
        body, lower, upper = (as_linear(side, size) for side in (relation.body, relation.lower, relation.upper))
        fixed_lower, fixed_upper = (
            _fixed_part(lower, -np.inf) - body.constant,
            _fixed_part(upper, np.inf) - body.constant,
        )
        family = Family(self._full(name), members.keys, per_step, self.program.width(per_step))
        self.program.add_rows(family, fixed_lower, Linear(size, body.terms), fixed_upper, where, complaints)
        self._moving_bounds(name, members.keys, Relation(lower, body, upper), where, per_step)

    def total(
        self,
        name: str,
        amount: Quantity,
        *,
        lower: Operand = -np.inf,
        upper: Operand = np.inf,
        pro_rata: bool = True,
        integer: bool = False,
        later: tuple[Constant, Constant] | None = None,
    ) -> None:
        """Bound the sum of a named quantity over the whole run.

        A window gets its share of what earlier ones left, or all of that if not ``pro_rata``. The share only steers,
        and an outlook replaces it.

        :param integer: The amount is a count, so a share of the upper bound is rounded up.
        :param later: The least and the most that the steps after the window can add to the sum.
        """
        if not isinstance(amount, Quantity):
            raise InputError(f"{self._full(name)} can only sum a variable, or what block.expression has given a name")
        used = amount.used
        least, most = (left_of(as_linear(bound, amount.size), used) for bound in (lower, upper))
        if self.time.weights is not None:
            self._total_rows(name, amount, Relation(least, amount, _rounded_up(most, integer)))
            return
        left = Relation(least, amount.sum_steps(len(self.time)), most)
        if pro_rata or self.time.has_outlook or self.time.reaches_end:
            self.share(name, amount, left, self.time.share_of_rest, integer=integer, later=later)
        else:
            self.rows(name, amount, Relation(-np.inf, left.body, _rounded_up(most, integer)), per_step=False)

    def share(
        self,
        name: str,
        members: Keyed,
        left: Relation,
        share: Constant,
        *,
        integer: bool = False,
        later: tuple[Constant, Constant] | None = None,
    ) -> None:
        """Rows for sums that may go on after the window, such as over the run or over a month.

        A share below 1 only steers: a window that cannot meet it comes as near as it can, and an outlook replaces it.

        :param left: The window's own part of each sum, between what earlier windows left of its bounds.
        :param share: The window's share of the time that each sum has left; exactly 1 if it ends within the window.
        """
        size = len(members.keys)
        least, body, most = (as_linear(side, size) for side in left)
        is_open = broadcast(grid(share), (size, 1)) < 1
        if not is_open.any():
            self.rows(name, members, Relation(least, body, _rounded_up(most, integer)), per_step=False)
            return
        low, high = (broadcast(bound.constant - body.constant, (size, 1)) for bound in (least, most))
        taken = None
        if self.time.has_outlook:
            free = np.where(is_open, np.inf, 0)
            taken = self.variable(f"_{name}_taken", members, lower=-free, upper=free, per_step=False)
            relation = Relation(np.where(is_open, 0, low), Linear(size, body.terms) - taken, np.where(is_open, 0, high))
        else:
            floor, ceiling = least.constant * share, most.constant * share
            if later is not None:  # a window makes up in time for what later steps cannot do
                floor = np.minimum(np.maximum(floor, least.constant - later[1]), most.constant - later[0])
                ceiling = np.maximum(np.minimum(ceiling, most.constant - later[0]), floor)
            relation = Relation(floor, body, _rounded_up(Linear(size, (), ceiling), integer))
        self.rows(name, members, relation, per_step=False)
        known = later and tuple(broadcast(grid(side), (size, 1))[:, 0] for side in later)
        rows = self.program.rows[self._full(name)]
        self.program.totals.append(Total(rows, low[:, 0], high[:, 0], is_open[:, 0], known, taken))  # type: ignore[arg-type]

    def polynomial(
        self, name: str, members: Keyed, monomials: Sequence[Sequence[Monomial]], descriptions: Sequence[str]
    ) -> Quantity:
        """A variable that equals, for each member, a sum of products of powers of variables that are not negative."""
        result = self.variable(name, members, lower=-np.inf)
        steps, definitions = len(self.time), []
        for position, (terms, description) in enumerate(zip(monomials, descriptions, strict=True)):
            spelled = [
                (broadcast(grid(factor), (1, steps))[0], [(base.terms[0].columns[0], power) for base, power in powers])
                for factor, powers in terms
            ]
            definitions.append(Polynomial(description, result.terms[0].columns[position], spelled))
        if definitions:
            self.program.polynomials[self._full(f"{name}_definition")] = (members.keys, definitions)
        return result

    def _total_rows(self, name: str, members: Keyed, relation: Relation) -> None:
        """Bounds on the window's weighted sum. Typical periods share them out, and their rows are added up."""
        time, (least, amount, most) = self.time, relation
        if time.weights is not None:
            least, amount, most = least * time.share_of_run, amount * time.weights, most * time.share_of_run
        total = amount.sum_steps(len(time))
        self.program.run_sums[self._full(name)] = Expression(self._full(name), members.keys, False, 1, total)
        self.rows(name, members, Relation(least, total, most), per_step=False)

    def _full(self, name: str) -> str:
        return f"{self.name}.{name}"

    def _name(self, name: str, members: Keyed, value: Linear, before: Operand) -> Quantity:
        quantity = Quantity(self._full(name), members.keys, value, self.time, before)
        self.program.quantities[quantity.name] = quantity
        self._declared.add(quantity.name)
        return quantity

    def _moving_bounds(self, name: str, keys: list[Key], relation: Relation, where: Any, per_step: bool) -> None:
        for side in ("lower", "upper"):
            bound = getattr(relation, side)
            if bound.terms:
                moving = np.flatnonzero(bound.has_variables())
                body, bound = relation.body.take(moving), bound.take(moving)
                row = body >= bound if side == "lower" else body <= bound
                family = Family(
                    self._full(f"{name}_{side}"), [keys[at] for at in moving], per_step, self.program.width(per_step)
                )
                mask = broadcast(np.atleast_2d(where), (len(keys), family.width))[moving]
                self.program.add_rows(family, grid(row.lower), row.body, grid(row.upper), mask, None)


def _fixed_part(bound: Linear, none: float) -> Any:
    """The bound of the members for which it is a constant, and no bound for the others."""
    return np.where(bound.has_variables()[:, None], none, bound.constant) if bound.terms else bound.constant


def _rounded_up(bound: Linear, is_count: bool) -> Linear:
    return Linear(bound.size, bound.terms, np.ceil(bound.constant - 1e-6)) if is_count else bound


def left_of(bound: Linear, used: Floats) -> Linear:
    """A budget that is spent has nothing left, not a rounding error below zero that no plan could meet."""
    left = bound.constant - used
    return Linear(bound.size, bound.terms, np.where(abs(left) < 1e-9 * abs(used), 0.0, left))
