"""From the weights of tasks to the rows of a CSR matrix."""

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit
from drbfpu.geometry.groups import Groups, group_by, starts_of
from drbfpu.runtime import in_chunks

NO_COLUMNS = np.empty(0, np.int32)


@njit(cache=True, nogil=True)
def _merge(
    start: int, stop: int, row_starts: Indices, row_tasks: Indices, patches: Indices,
    slots: Indices, member_starts: Indices, members: Indices, values: Floats, width: int,
    indptr: Indices, indices: Indices, data: Floats,
) -> None:  # fmt: skip
    """Sum each row's tasks. With `data` empty, only count: row r's size goes to indptr[r]."""
    seen, found = np.full(width, -1, np.int32), np.empty(width + 1, np.uint32)
    sums = np.zeros(width if len(data) else 0)
    for row in range(start, stop):
        count = np.uint64(0)
        for task in row_tasks[row_starts[row] : row_starts[row + 1]]:
            low, high = member_starts[patches[task]], member_starts[patches[task] + 1]
            offset = np.uint64(slots[task] - low)
            # Without a branch on whether a column is new, which no processor can foresee.
            for i in range(np.uint64(low), np.uint64(high)):
                found[count] = column = np.uint32(members[i])
                count += np.uint64(seen[column] != row)
                seen[column] = row
                if len(data):
                    sums[column] += values[offset + i]
        if not len(data):
            indptr[row] = count
            continue
        for i in range(count):
            slot, column = np.uint64(indptr[row]) + i, found[i]
            indices[slot], data[slot], sums[column] = column, sums[column], 0.0


@njit(cache=True, nogil=True, fastmath={"reassoc"})
def _sum_sizes(start: int, stop: int, indptr: Indices, data: Floats, out: Floats) -> None:
    for row in range(start, stop):
        total = 0.0
        for i in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            total += abs(data[i])
        out[row] = total


def row_sizes(matrix: csr_array) -> Floats:
    """The sum of the magnitudes in each row."""
    out = np.empty(matrix.shape[0])
    cost = 10.0 * np.diff(matrix.indptr)
    in_chunks(lambda a, b: _sum_sizes(a, b, matrix.indptr, matrix.data, out), cost)
    return out


def as_csr(data: Floats, indices: Indices, indptr: Indices, width: int) -> csr_array:
    """A matrix that shares these arrays."""
    indptr = indptr.astype(np.int32) if len(data) < 2**31 else indptr
    return csr_array((data, indices, indptr), shape=(len(indptr) - 1, width))


def summed_rows(
    rows: Indices, patches: Indices, slots: Indices, members: Groups, values: Floats,
    shape: tuple[int, int],
) -> csr_array:  # fmt: skip
    """Add each task's weights to its row. Task t has them from `values[slots[t]]` on."""
    cost = 40.0 * np.bincount(rows, members.sizes[patches], shape[0]).astype(float)
    source = (*group_by(rows, shape[0]), patches, slots, *members, values, shape[1])
    sizes = np.empty(shape[0], np.int64)
    in_chunks(lambda a, b: _merge(a, b, *source, sizes, NO_COLUMNS, values[:0]), cost)
    indptr = starts_of(sizes)
    indices, data = np.empty(indptr[-1], np.int32), np.empty(indptr[-1])
    in_chunks(lambda a, b: _merge(a, b, *source, indptr, indices, data), cost)
    return as_csr(data, indices, indptr, shape[1])
