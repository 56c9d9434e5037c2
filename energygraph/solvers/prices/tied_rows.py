"""Finds the rows whose duals an optimal plan may leave open. In most models they are few."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from energygraph.algebra.linear import Integers, Mask
from energygraph.solvers.presolve.reduction import submatrix
from energygraph.solvers.verification import Check


def undetermined_rows(check: Check) -> Mask:
    """Each column between its bounds is one equation for the duals of the rows that are at a bound.

    At a vertex these equations are independent. So a dual can be open only if its row is left over when columns are
    matched to rows, or could take the place of one that is (the Dulmage-Mendelsohn decomposition).
    """
    active = check.rows.at_lower | check.rows.at_upper
    # A free column that rests at 0 may be outside the basis, and repeat the equations of others.
    inside = ~(check.columns.at_lower | check.columns.at_upper) & (check.values != 0)
    equations = submatrix(check.problem.matrix, active, inside)
    count = equations.shape[0]
    row_of = csgraph.maximum_bipartite_matching(equations, perm_type="row") if equations.nnz else np.zeros(0, dtype=int)
    left_over = np.ones(count + 1, dtype=bool)
    left_over[row_of] = left_over[count] = False
    # One more node, at the end, leads to all rows that are left over.
    targets = np.append(row_of[equations.indices], np.flatnonzero(left_over)).astype(np.int32)
    starts = np.append(equations.indptr, len(targets)).astype(np.int32)
    swaps = sparse.csr_array((np.ones(len(targets)), targets % (count + 1), starts), shape=(count + 1, count + 1))
    reached = csgraph.breadth_first_order(swaps, count, return_predecessors=False)[1:]
    undetermined = np.zeros(len(active), dtype=bool)
    undetermined[np.flatnonzero(active)[reached]] = True
    return undetermined


def connected_to(matrix: sparse.csr_array, rows: Mask, columns: Mask, seeds: Integers) -> Mask:
    """Those of these rows that these columns join to one of the ``seeds``, directly or not."""
    part, numbers = submatrix(matrix, rows, columns), np.flatnonzero(rows)
    count, size = len(numbers), sum(part.shape)
    starts = np.pad(part.indptr, (0, part.shape[1]), mode="edge")
    links = sparse.csr_array((part.data, part.indices + np.int32(count), starts), shape=(size, size))
    components, labels = csgraph.connected_components(links, directed=False)
    wanted = np.zeros(components, dtype=bool)
    wanted[labels[np.searchsorted(numbers, seeds)]] = True
    connected = np.zeros(len(rows), dtype=bool)
    connected[numbers] = wanted[labels[:count]]
    return connected
