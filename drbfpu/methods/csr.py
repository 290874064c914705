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
    position = np.full(width, -1, np.int64)
    end = indptr[start] if len(data) else 0
    for row in range(start, stop):
        first = end
        for task in row_tasks[row_starts[row] : row_starts[row + 1]]:
            offset = slots[task] - member_starts[patches[task]]
            for i in range(member_starts[patches[task]], member_starts[patches[task] + 1]):
                column = np.uint32(members[i])
                if position[column] < first:
                    position[column] = end
                    end += 1
                    if len(data):
                        indices[end - 1] = column
                if len(data):
                    data[np.uint64(position[column])] += values[np.uint64(offset + i)]
        if not len(data):
            indptr[row] = end - first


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
    indices, data = np.empty(indptr[-1], np.int32), np.zeros(indptr[-1])
    in_chunks(lambda a, b: _merge(a, b, *source, indptr, indices, data), cost)
    return as_csr(data, indices, indptr, shape[1])
