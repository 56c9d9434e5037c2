"""What a piece of maths is written on."""

from collections.abc import Sequence

from energygraph.algebra.families import Expression, Family
from energygraph.algebra.linear import Linear, Operand, as_linear
from energygraph.algebra.program import Program, describe_key
from energygraph.algebra.quantity import Keyed, Quantity
from energygraph.algebra.section import Section
from energygraph.blocks.members import Members
from energygraph.blocks.published import RESULT_TABLES
from energygraph.errors import InputError, UnknownLabelError, did_you_mean
from energygraph.graph.snapshot import Key, Snapshot


class Block(Section):
    """Declares variables, rows and costs for all members and steps at once. It becomes one Pyomo block.

    Results show every name that does not begin with an underscore.
    """

    def __init__(self, name: str, program: Program, system: Snapshot) -> None:
        super().__init__(name, program)
        self.system = system

    def _name(self, name: str, members: Keyed, value: Linear, before: Operand) -> Quantity:
        quantity = super()._name(name, members, value, before)
        if name == "invest" and value.size:  # users' blocks could always count on this name
            self.program.published[quantity.name] = "investments"
        return quantity

    def __getitem__(self, name: str) -> Quantity:
        """A variable or named expression that was declared earlier, such as ``block["storages.content"]``."""
        known = self.program.quantities
        if name not in known:
            raise UnknownLabelError(f"no block has declared {name!r}{did_you_mean(name, known)}")
        return known[name]

    def find(self, name: str, members: Keyed, otherwise: Operand = 0.0) -> Linear:
        """Such a quantity for any members, with ``otherwise`` for those that it does not have."""
        quantity = self.program.quantities.get(name)
        if quantity is None or not quantity.size:
            return as_linear(otherwise, len(members.keys))
        return quantity.among(members, otherwise)

    def keys_of(self, *names: str) -> list[Key]:
        """The members that any of these quantities has."""
        known = self.program.quantities
        return [key for name in names if name in known for key in known[name].keys]

    def publish(self, name: str, table: str) -> None:
        """Make rows or a quantity that this block has declared part of a result table, beside the built-in ones.

        :param table: For rows by node and step ``"prices"`` or ``"reserve_prices"``, and for rows without steps
            ``"shadow_prices"``. For a quantity by node or flow, ``"investments"`` if it has no steps, and otherwise
            ``"curtailment"``.
        """
        program, full = self.program, self._full(name)
        if table not in RESULT_TABLES:
            known = ", ".join(repr(other) for other in RESULT_TABLES if not other.startswith("_"))
            raise InputError(f"{full} cannot be published to {table!r}; the tables are {known}")
        if full not in self._declared:
            raise UnknownLabelError(f"no block has declared {full!r}{did_you_mean(full, self._declared)}")
        form = RESULT_TABLES[table]
        family: Family | None = program.rows.get(full) or program.variables.get(full) or program.expressions.get(full)
        if family is None:  # it has no members
            return
        if form.of_rows != (full in program.rows) or form.per_step != family.per_step:
            wanted = "rows" if form.of_rows else "a variable or expression"
            raise InputError(f"{full} does not fit {table!r}, which takes {wanted} with per_step={form.per_step}")
        if form.key_lengths and not {len(key) for key in family.keys} <= set(form.key_lengths):
            wanted = "nodes or flows" if 2 in form.key_lengths else "nodes"
            raise InputError(f"{full} does not fit {table!r}, whose members are {wanted}")
        if form.of_rows:
            taken = {key for other in program.published_to(table) for key in program.rows[other].keys}
            for key in taken.intersection(family.keys):
                raise InputError(f"{full} cannot be published to {table!r}, which already has {describe_key(key)}")
        program.published[full] = table
        if form.is_price:
            program.priced.append(program.rows[full])
        elif form.of_rows:
            program.mark_as_limits(full)

    def flow(self, flows: Keyed) -> Quantity:
        """The power on these flows."""
        return self["flows.flow"].of(flows)

    def inflow(self, nodes: Members) -> Linear:
        """The sum of all flows into each node."""
        flows = nodes.input_flows()
        return self.flow(flows).sum_into(flows.parents, len(nodes))

    def outflow(self, nodes: Members) -> Linear:
        """The sum of all flows out of each node."""
        flows = nodes.output_flows()
        return self.flow(flows).sum_into(flows.parents, len(nodes))

    def cost(
        self,
        kind: str | Sequence[str],
        members: Keyed,
        amount: Operand,
        *,
        per_step: bool = True,
        bearers: Sequence[Key] | None = None,
    ) -> None:
        """Add money to the objective, for each member and step or for each member alone.

        :param kind: Its column in ``Results.costs``, for all members or for each.
        :param bearers: The node or flow that each amount is booked to, if not the member itself.
        """
        size = len(members.keys)
        if size:
            kinds = [kind] * size if isinstance(kind, str) else kind
            booked = zip(members.keys if bearers is None else bearers, kinds, strict=True)
            keys = [(self.system.owner(key), name, *key) for key, name in booked]
            width, money = self.program.width(per_step), as_linear(amount, size)
            if self.time.weights is not None:
                money *= self.time.weights if per_step else self.time.share_of_run
            self.program.add_cost(Expression(f"a cost of {self.name}", keys, per_step, width, money))
