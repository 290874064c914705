"""A matrix renumbered for locality and stored as dense blocks of rows that share their columns.

The rows of one patch form one block. A product then gathers each patch's values once, reads no
index per entry, and vectorises. Rows that share nothing (RBF-FD's) are blocks of one row.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.leaves import split_into_leaves
from drbfpu.local.basis import compiled


class Blocks(NamedTuple):
    """Block b is rows `rows[b]` to `rows[b + 1]`, with the columns from `columns[starts[b]]` on."""

    rows: Indices
    starts: Indices
    offsets: Indices  # of each block's first entry in `data`
    columns: Indices
    data: Floats

    def times(self, vector: Floats) -> Floats:
        out = np.empty(len(vector))
        _product(*self, vector, out)
        return out

    def transposed_times(self, vector: Floats) -> Floats:
        out = np.zeros(len(vector))
        _transposed_product(*self, vector, out)
        return out


@compiled
def _product(
    rows: Indices, starts: Indices, offsets: Indices, columns: Indices, data: Floats,
    vector: Floats, out: Floats,
) -> None:  # fmt: skip
    local = np.empty(len(vector))
    for block in range(len(rows) - 1):
        first, width = np.uint64(starts[block]), np.uint64(starts[block + 1] - starts[block])
        for j in range(width):
            local[j] = vector[np.uint32(columns[first + j])]
        offset = np.uint64(offsets[block])
        for row in range(rows[block], rows[block + 1]):
            total = 0.0
            for j in range(width):
                total += data[offset + j] * local[j]
            out[row] = total
            offset += width


@compiled
def _transposed_product(
    rows: Indices, starts: Indices, offsets: Indices, columns: Indices, data: Floats,
    vector: Floats, out: Floats,
) -> None:  # fmt: skip
    for block in range(len(rows) - 1):
        first, width = np.uint64(starts[block]), np.uint64(starts[block + 1] - starts[block])
        offset = np.uint64(offsets[block])
        for row in range(rows[block], rows[block + 1]):
            for j in range(width):
                out[np.uint32(columns[first + j])] += data[offset + j] * vector[row]
            offset += width


@compiled
def _pattern_leaders(indptr: Indices, indices: Indices, order: Indices, leaders: Indices) -> None:
    """For each place in `order`, the first place whose row has the same columns."""
    mask = 1
    while mask < 2 * len(order):
        mask = 2 * mask + 1
    table = np.full(mask + 1, -1, np.int32)
    for place in range(len(order)):
        start, stop = indptr[order[place]], indptr[order[place] + 1]
        key = 0
        for j in range(np.uint64(start), np.uint64(stop)):
            key += indices[j] * (indices[j] | 1)
        slot = (key * 0x1E3779B97F4A7C15 >> 24) & mask
        while table[slot] >= 0:
            other = indptr[order[table[slot]]]
            differences = indptr[order[table[slot]] + 1] - other - (stop - start)
            if differences == 0:
                for j in range(np.uint64(stop - start)):
                    differences += indices[np.uint64(other) + j] != indices[np.uint64(start) + j]
            if differences == 0:
                break
            slot = (slot + 1) & mask
        if table[slot] < 0:
            table[slot] = place
        leaders[place] = table[slot]


@compiled
def _copy(
    indptr: Indices, indices: Indices, values: Floats, scale: Floats, order: Indices, rank: Indices,
    rows: Indices, starts: Indices, offsets: Indices, columns: Indices, data: Floats,
) -> None:  # fmt: skip
    for block in range(len(rows) - 1):
        first, width = np.uint64(starts[block]), np.uint64(starts[block + 1] - starts[block])
        source = np.uint64(indptr[order[rows[block]]])
        for j in range(width):
            columns[first + j] = rank[np.uint32(indices[source + j])]
        offset = np.uint64(offsets[block])
        for row in order[rows[block] : rows[block + 1]]:
            source, factor = np.uint64(indptr[row]), scale[row]
            for j in range(width):
                data[offset + j] = factor * values[source + j]
            offset += width


def blocked(matrix: csr_array, scale: Floats, points: Floats) -> tuple[Blocks, Indices]:
    """diag(scale) @ matrix in a new numbering, and the old number of each unknown."""
    order = split_into_leaves(points, 16).items
    leaders = np.empty(len(order), np.int32)
    _pattern_leaders(matrix.indptr, matrix.indices, order, leaders)
    together = np.argsort(leaders, kind="stable")
    order, rank = order[together], np.empty(len(order), np.int32)
    rank[order] = np.arange(len(order))
    rows = np.flatnonzero(np.diff(leaders[together], prepend=-1, append=-1))
    widths = np.diff(matrix.indptr)[order[rows[:-1]]].astype(np.int64)
    starts, offsets = np.r_[0, np.cumsum(widths)], np.r_[0, np.cumsum(widths * np.diff(rows))]
    blocks = Blocks(rows, starts, offsets, np.empty(starts[-1], np.int32), np.empty(offsets[-1]))
    _copy(matrix.indptr, matrix.indices, matrix.data, scale, order, rank, *blocks)
    return blocks, order
