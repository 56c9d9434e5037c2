"""Carries the content of storages through the real row of days or weeks, with the flows of the typical ones.

In its slice, a linked storage is an ordinary one that is not balanced. It stands for the emptiest real stretch.
This is the formulation of Kotzur, Markewitz, Robinius and Stolten (2018), with exact bounds.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from energygraph.algebra.families import Entries
from energygraph.algebra.linear import Floats, Integers, Linear, Mask
from energygraph.algebra.stack import Listed, Stack, columns_of, each_column, one_below_another, total_rows
from energygraph.errors import InputError
from energygraph.graph.snapshot import Key
from energygraph.planning.slices import PlanRun, Slice

#: What is left of terms that cancel, as a share of their size.
_CANCELLED = 1e-12


class LinkedStorages:
    """Those of one run. ``surplus`` and ``spread`` are columns by storage, and by stretch or typical period."""

    def __init__(self, stack: Stack, run: PlanRun, keys: list[Key]) -> None:
        assert run.typical is not None
        self.stack, self.run, self.keys, self.order = stack, run, keys, run.typical.order
        self.section = stack.section("plan", run.slices[0].placed)
        #: By slice and storage: the columns of its content, from the start on, and the share of a surplus left in each.
        self.contents = [_contents(part, keys) for part in run.slices]
        self.retained = [np.array([_retained(part, key) for key in keys]) for part in run.slices]
        self.surplus, self.spread = add_chain(self)
        for number, part in enumerate(run.slices):
            add_fullest_stretch(self, number)
            costs = (part.program.problem.cost[self.own_columns(number)] * self.retained[number]).sum(
                axis=1
            ) / part.count
            held = each_column(self.surplus[:, self.order == number]) * np.repeat(costs, part.count)[:, None]
            run.operating_costs += held.sum_into(np.zeros(held.size, dtype=np.intp), 1)

    def with_mean_surplus(self, values: Floats) -> Floats:
        """The solution, with the contents of each slice raised to the mean of its stretches."""
        values = values.copy()
        for number, (columns, retained) in enumerate(zip(self.contents, self.retained, strict=True)):
            values[columns] += retained * values[self.surplus[:, self.order == number]].mean(axis=1, keepdims=True)
        return values

    def real_contents(self, values: Floats) -> Floats:
        """By storage, the content at the start of the run and at the end of each real step."""
        stretches = [
            values[self.contents[number]] + self.retained[number] * values[self.surplus[:, [stretch]]]
            for stretch, number in enumerate(self.order)
        ]
        return np.hstack([stretches[0][:, :1], *(contents[:, 1:] for contents in stretches)])

    def own_columns(self, number: int) -> Integers:
        return self.contents[number] - self.run.slices[number].placed.columns.start

    def members(self, count: int) -> Listed:
        return Listed([(*key, number) for key in self.keys for number in range(count)])


def add_chain(storages: LinkedStorages) -> tuple[Integers, Integers]:
    r"""``chain``: each real stretch :math:`d` begins with what the one before left.

    It holds the ``surplus`` :math:`u_d` more than its typical period :math:`k`, of which the share :math:`\rho_t`
    outlasts the losses until the end of step :math:`t`. ``within_spread`` keeps it below the ``spread`` :math:`\sigma`:

    .. math:: E_{k(d+1),initial} + u_{d+1} = E_{k(d),T} + \rho_T \, u_d, \qquad 0 \le u_d \le \sigma_{k(d)}

    A ``balanced`` storage closes the row to a circle, and ``first_content`` holds its ``initial_storage_level``.
    """
    order, run, section = storages.order, storages.run, storages.section
    nodes, stretches = [run.system.parts[key] for key in storages.keys], storages.members(len(order))
    surplus = columns_of(section.variable("surplus", stretches, per_step=False)).reshape(len(nodes), -1)
    spread = section.variable("spread", storages.members(len(run.slices)), per_step=False)
    spreads = columns_of(spread).reshape(len(nodes), -1)
    first, last = (np.array([columns[:, at] for columns in storages.contents])[order].T for at in (0, -1))
    kept = np.array([retained[:, -1] for retained in storages.retained])[order].T
    following = each_column(np.roll(first, -1, axis=1)) + each_column(np.roll(surplus, -1, axis=1))
    left = each_column(last) + each_column(surplus) * kept.reshape(-1, 1)
    holds = np.array([[node.balanced] for node in nodes]) | (np.arange(len(order)) < len(order) - 1)
    section.rows("chain", stretches, following == left, where=holds.reshape(-1, 1), per_step=False)
    section.rows("within_spread", stretches, each_column(surplus) <= each_column(spreads[:, order]), per_step=False)
    sizes, levels = run.slices[0].published("_capacity"), [node.initial_storage_level for node in nodes]
    given = [sizes[key] * level if level else Linear(1) for key, level in zip(storages.keys, levels, strict=True)]
    energies = np.array([[node.initial_content or 0] for node in nodes])
    start = each_column(first[:, 0]) + each_column(surplus[:, 0]) == one_below_another(given) + energies
    is_given = [[not node._chooses_start()] for node in nodes]
    section.rows("first_content", Listed(storages.keys), start, where=is_given, per_step=False)
    return surplus, spreads


def add_fullest_stretch(storages: LinkedStorages, number: int) -> None:
    r"""Each bound and row that a fuller storage could break also holds with the ``spread`` :math:`\sigma_k` added.

    .. math:: E_{k,t} + \rho_t \, \sigma_k \le l^{max}_t \, C

    These rows have the names of their originals, with ``_fullest_upper`` or ``_fullest_lower`` at the end.
    """
    part, own, retained = storages.run.slices[number], storages.own_columns(number), storages.retained[number]
    program, problem = part.program, part.program.problem
    _refuse_powers(part, own)
    owners = np.repeat(np.arange(len(own)), own.shape[1])
    rise = sparse.csr_array((retained.ravel(), (own.ravel(), owners)), shape=(len(problem.cost), len(own)))
    identity = sparse.eye_array(len(problem.cost), format="csr")
    groups = (
        (program.rows, problem.matrix, problem.row_lower, problem.row_upper),
        (program.variables, identity, problem.lower, problem.upper),
    )
    for families, matrix, lower, upper in groups:
        effect = (matrix @ rise).toarray()
        effect[abs(effect) <= _CANCELLED * (abs(matrix) @ rise).toarray()] = 0
        for side, bound, pushed in (("upper", upper, effect.clip(min=0)), ("lower", lower, effect.clip(max=0))):
            at_risk = pushed.any(axis=1) & np.isfinite(bound)
            for family in families.values():
                if len(rows := family.start + np.flatnonzero(at_risk[family.start : family.start + family.count])):
                    if family.name in total_rows(program):
                        raise InputError(f"{family.name} sums the content of a linked storage; take that out of linked")
                    entries = _in_stack(part, matrix[rows], pushed[rows], storages.spread[:, number])
                    free = np.full(len(rows), np.inf)
                    limits = (-free, bound[rows]) if side == "upper" else (bound[rows], free)
                    name = f"{part.placed.prefix}{family.name}_fullest_{side}"
                    storages.stack.add_matrix_rows(_only(family, at_risk, name), entries, *limits)


def _in_stack(part: Slice, rows: sparse.csr_array, pushed: Floats, spread: Integers) -> sparse.coo_array:
    own, more = rows.tocoo(), sparse.coo_array(pushed)
    columns = np.append(own.col + part.placed.columns.start, spread[more.col])
    return sparse.coo_array((np.append(own.data, more.data), (np.append(own.row, more.row), columns)))


def _only(family: Entries, chosen: Mask, name: str) -> Entries:
    return replace(family, name=name, present=family.read(chosen.astype(float)) == 1, complaints=None)


def _contents(part: Slice, keys: list[Key]) -> Integers:
    initial, content = part.published("_initial_content"), part.published("_content")
    return np.array([np.append(columns_of(initial[key]), columns_of(content[key])) for key in keys])


def _retained(part: Slice, key: Key) -> Floats:
    return np.cumprod(np.append(1.0, (1 - part.system.parts[key].loss_rate) ** part.time.hours))


def _refuse_powers(part: Slice, contents: Integers) -> None:
    for polynomial in part.program.problem.polynomials:
        if any(np.isin(columns, contents).any() for _, powers in polynomial.monomials for columns, _ in powers):
            raise InputError(f"{polynomial.description} is not linear, so its storage cannot be linked")
