"""The rows and columns of each subperiod, and the small LP that they make while all else stays as it is."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from energygraph.algebra.linear import Integers
from energygraph.algebra.problem import Problem
from energygraph.solvers.lp.decomposition.time_partitions import NONE
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.presolve.reduction import cut, submatrix


class Subproblems:
    """A part sees the other columns as held at their values, and the other rows as prices given by their duals."""

    def __init__(self, problem: Problem, vertex: Vertex, of_step: Integers) -> None:
        self._problem, self._vertex, self.count = problem, vertex, int(of_step.max()) + 1
        of_column = of_step[problem.step]
        tight, basic, blocks = _blocks_of_basis(problem, vertex)
        of_block = np.full(len(blocks), NONE, dtype=np.int32)
        np.maximum.at(of_block, blocks, of_column[basic])
        of_column[basic] = of_block[blocks]
        first, last = span_of_rows(problem.matrix, of_column)
        of_row = np.where(first == last, first, NONE)
        of_row[tight] = of_block[blocks]
        self._rows, self._columns = _groups(of_row, self.count), _groups(of_column, self.count)
        self._activity, self._reduced_costs = problem.matrix @ vertex.values, problem.reduced_costs(vertex.duals)
        self._of_column, self._position = of_column, np.empty(len(of_column), dtype=np.int32)
        for columns in self._columns:
            self._position[columns] = np.arange(len(columns))

    def __getitem__(self, number: int) -> tuple[Problem, Vertex]:
        """One part's LP and its share of the vertex."""
        rows, columns = self._rows[number], self._columns[number]
        block, start = self._problem.matrix[rows], self.share(number)
        block.data[self._of_column[block.indices] != number] = 0
        block.eliminate_zeros()
        matrix = sparse.csr_array((block.data, self._position[block.indices], block.indptr), (len(rows), len(columns)))
        part, held = cut(self._problem, matrix, rows, columns), self._activity[rows] - matrix @ start.values
        part.cost = self._reduced_costs[columns] + matrix.T @ start.duals
        part.row_lower -= held
        part.row_upper -= held
        return part, start

    def __setitem__(self, number: int, optimum: Vertex) -> None:
        self._vertex.take(self._rows[number], self._columns[number], optimum)

    def share(self, number: int) -> Vertex:
        return self._vertex.of(self._rows[number], self._columns[number])


def span_of_rows(matrix: sparse.csr_array, labels: Integers) -> tuple[Integers, Integers]:
    """For each row, the least and the greatest label among its columns; zero for an empty row."""
    filled, of_entry = np.diff(matrix.indptr) > 0, labels[matrix.indices]
    least, greatest = np.zeros((2, len(filled)), dtype=labels.dtype)
    least[filled] = np.minimum.reduceat(of_entry, matrix.indptr[:-1][filled])
    greatest[filled] = np.maximum.reduceat(of_entry, matrix.indptr[:-1][filled])
    return least, greatest


def _blocks_of_basis(problem: Problem, vertex: Vertex) -> tuple[Integers, Integers, Integers]:
    """Pairs of a tight row and the basic column that it determines, and each pair's diagonal block in the basis.

    A part that takes whole blocks of this block-triangular form gets a basis of its own.
    """
    tight, basic = np.flatnonzero(~vertex.basic_rows), np.flatnonzero(vertex.basic_columns)
    if not len(tight):
        return tight, basic, tight
    basis = submatrix(problem.matrix, ~vertex.basic_rows, vertex.basic_columns)
    partners = csgraph.maximum_bipartite_matching(basis, perm_type="column")
    partners[partners < 0] = np.setdiff1d(np.arange(len(basic)), partners)  # HiGHS repairs such a singular basis
    return tight, basic[partners], csgraph.connected_components(basis[:, partners], connection="strong")[1]


def _groups(labels: Integers, count: int) -> list[Integers]:
    members = np.flatnonzero(labels != NONE).astype(np.int32)
    order = members[np.argsort(labels[members], kind="stable")]
    return np.split(order, np.cumsum(np.bincount(labels[members], minlength=count))[:-1])
