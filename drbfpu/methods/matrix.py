"""Run the local solver on a method's tasks, growing the patches that need it."""

from math import ceil

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.cover.cloud import Cloud
from drbfpu.errors import PatchError, place
from drbfpu.geometry.groups import Groups, starts_of
from drbfpu.limits import require_memory
from drbfpu.local.basis import monomial_table, term_slots
from drbfpu.local.patch import operation_count, solve_patches
from drbfpu.methods.csr import NO_COLUMNS, as_csr, group_by, summed_rows
from drbfpu.methods.settings import MAX_PATCH, Settings
from drbfpu.methods.tasks import Tasks
from drbfpu.runtime import blas_threads, clock, in_chunks, thread_count

# A patch grows while its polynomial weights exceed Markov's bound by more than this. The paper's
# patches are left alone unless they are singular to rounding.
_AMPLIFICATION_LIMIT = {"robust": 300.0, "paper": 1e6}
_GROWTH = 1.3
_MOST_NODES_A_POLYNOMIAL = 100


class Assembler:
    """Turns tasks into a matrix, and keeps account of the work."""

    def __init__(self, cloud: Cloud, method: Settings, seconds: dict[str, float]) -> None:
        self.cloud, self.method, self.seconds = cloud, method, seconds
        self.table = monomial_table(cloud.points.shape[1], method.degree)
        # One entry for each local system solved, failed attempts included.
        self.sizes = self.right_hand_sides = np.empty(0, np.int64)

    @property
    def work(self) -> dict[str, float]:
        """Operation counts, which do not depend on the machine."""
        flops = operation_count(self.sizes, len(self.table), self.right_hand_sides)
        return {
            "local_systems": len(self.sizes),
            "largest_system": int(self.sizes.max(initial=0)),
            "mean_system": float(self.sizes.sum() / max(len(self.sizes), 1)),
            "right_hand_sides": int(self.right_hand_sides.sum()),
            "flops": float(flops.sum()),
        }

    def matrix(self, points: Floats, tasks: Tasks, nodal: Indices) -> csr_array:
        """Row r is the value at node `nodal[r]`; where that is -1 come the tasks' rows in order."""
        shape = (len(nodal), len(self.cloud.points))
        rows, units = np.flatnonzero(nodal < 0)[tasks.rows], np.flatnonzero(nodal >= 0)
        patches = tasks.patches.astype(np.int64)
        sizes = np.concatenate([tasks.members.sizes[patches], np.ones(len(units), np.int64)])
        rows = np.concatenate([rows, units])
        remedy = "Use fewer nodes, a lower degree or the nearest weight."
        require_memory(12.0 * sizes.sum(), "The matrix", remedy)

        # With one task a row the slots are the CSR rows themselves, and nothing is copied.
        direct = len(rows) == shape[0]
        if direct:
            starts = starts_of(np.bincount(rows, sizes, shape[0]).astype(np.int64))
            slots = starts[rows]
        else:
            starts = starts_of(sizes)
            slots = starts[:-1].copy()
        values = np.empty(starts[-1])
        columns = np.empty(starts[-1], np.int32) if direct else NO_COLUMNS
        values[slots[len(patches) :]] = 1.0

        self._points, self._tasks = points.take(tasks.rows, axis=0), tasks
        served = group_by(patches, len(tasks.centres))
        members = tasks.members
        failed = self._solve(tasks.centres, members, served, slots[served.items], values, columns)
        if failed.any():
            members, values = self._regrow(np.flatnonzero(failed), served, patches, slots, values)
        elif direct:
            columns[slots[len(patches) :]] = nodal[units]
            return as_csr(values, columns, starts, shape[1])
        patches = np.concatenate([patches, len(members.sizes) + np.arange(len(units))])
        members = members.extended(Groups.from_table(nodal[units, None]))
        return summed_rows(rows, patches, slots, members, values, shape)

    def _solve(
        self, centres: Floats, members: Groups, served: Groups, slots: Indices,
        values: Floats, columns: Indices,
    ) -> Mask:  # fmt: skip
        """Fill the slots of the tasks that each patch serves. Returns which patches failed."""
        active = np.flatnonzero(served.sizes)
        if len(active) < len(centres):
            members, centres = members.take(active), centres[active]
        counts = served.sizes[active]
        largest = int(members.sizes.max(initial=0))
        require_memory(
            8.0 * thread_count() * largest**2, f"A patch of {largest} nodes", "Use smaller patches."
        )
        starts, amplification = starts_of(counts), np.full(len(active), np.inf)

        def run(start: int, stop: int) -> None:
            solve_patches(
                start, stop, self.cloud.points, centres, members.starts, members.items,
                starts, served.items, slots, self._points, self._tasks.coefficients,
                term_slots(centres.shape[1]), self.method.power, self.method.degree, self.table,
                values, columns, amplification,
            )  # fmt: skip

        cost = operation_count(members.sizes, len(self.table), counts) + 1e5
        with clock(self.seconds, "local"), blas_threads(1):
            in_chunks(run, cost, "local systems")
        self.sizes = np.concatenate([self.sizes, members.sizes])
        self.right_hand_sides = np.concatenate([self.right_hand_sides, counts])
        failed = np.zeros(len(served.sizes), bool)
        failed[active] = ~(amplification <= _AMPLIFICATION_LIMIT[self.method.recipe])
        return failed

    def _regrow(
        self, failed: Indices, served: Groups, patches: Indices, slots: Indices, values: Floats
    ) -> tuple[Groups, Floats]:
        """Solve failed patches again on more nodes; their tasks' `patches` and `slots` move."""
        tasks, buffers, size = self._tasks, [values], len(self.table)
        members, original = tasks.members, tasks.members.sizes
        limit = min(len(self.cloud.points), MAX_PATCH, _MOST_NODES_A_POLYNOMIAL * size)
        while len(failed):
            if size >= limit:
                raise PatchError(
                    f"The nodes around {place(tasks.centres[failed[0]])} cannot carry polynomials "
                    f"of degree {self.method.degree}, not even the nearest {size}: they lie on or "
                    "near too few lines or planes. Add nodes there, or lower the degree."
                )
            size = min(limit, ceil(_GROWTH * size))
            ready = original[failed] < size
            due, failed = failed[ready], failed[~ready]
            if not len(due):
                continue
            grown = self.cloud.patches(tasks.centres[due], tasks.centre_sites[due], size)[1]
            again = served.take(due)
            starts = starts_of(grown.sizes[again.owners])
            buffer = np.empty(starts[-1])
            still = self._solve(tasks.centres[due], grown, again, starts[:-1], buffer, NO_COLUMNS)
            failed = np.concatenate([failed, due[still]])
            if not still.all():
                slots[again.items] = sum(map(len, buffers)) + starts[:-1]
                patches[again.items] = len(members.sizes) + again.owners
                members = members.extended(grown)
                buffers.append(buffer)
        return members, np.concatenate(buffers)
