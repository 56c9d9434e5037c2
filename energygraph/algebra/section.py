"""How one block declares its variables and rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from energygraph.algebra.families import Expression, Family
from energygraph.algebra.linear import Constant, Floats, Linear, Operand, Relation, as_linear, broadcast, grid
from energygraph.algebra.problem import Polynomial
from energygraph.algebra.program import Program
from energygraph.algebra.quantity import Keyed, Quantity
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
    ) -> None:
        """Bound the sum of a named quantity over the whole run.

        A window gets its share of what earlier ones left, or all of that if not ``pro_rata``.

        :param integer: The amount is a count, so a share of the upper bound is rounded up.
        """
        if not isinstance(amount, Quantity):
            raise InputError(f"{self._full(name)} can only sum a variable, or what block.expression has given a name")
        share, used = (self.time.share_of_rest if pro_rata else 1.0), amount.used
        least, most = (_left_of(as_linear(bound, amount.size), used) * share for bound in (lower, upper))
        if not pro_rata and not self.time.reaches_end:
            least = Linear(amount.size, (), -np.inf)
        if integer:
            most = Linear(amount.size, most.terms, np.ceil(most.constant - 1e-6))
        self.rows(name, amount, Relation(least, amount.sum_steps(len(self.time)), most), per_step=False)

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


def _left_of(bound: Linear, used: Floats) -> Linear:
    """A budget that is spent has nothing left, not a rounding error below zero that no plan could meet."""
    left = bound.constant - used
    return Linear(bound.size, bound.terms, np.where(abs(left) < 1e-9 * abs(used), 0.0, left))
