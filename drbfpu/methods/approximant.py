"""The approximant of nodal values on cells, by any of the three methods.

D-RBF-PU gives each cell the patch of a nearby leaf. RBF-FD has a stencil for each node, as if
each leaf were one node. RBF-PU blends the patches with the sums of their leaves' hats, and
differentiates those weights too; D-RBF-PU with smooth weights blends the derivatives.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from math import ceil

import numpy as np
from scipy.sparse import csr_array

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.rings import connected_leaves, corners_of, graph_of, grown
from drbfpu.errors import PatchError, place
from drbfpu.geometry.cells.simplices import Simplices
from drbfpu.geometry.groups import Groups, group_by, starts_of
from drbfpu.geometry.leaves import centroids
from drbfpu.limits import require_memory, usable_memory
from drbfpu.local.basis import monomial_table
from drbfpu.local.factors import FAILED, Patches, Visits, lowered_table, record_size
from drbfpu.local.integrate import Bilinear, Blocks, Tests, integrate_patches
from drbfpu.local.interpolate import interpolate_patches
from drbfpu.local.patch import operation_count
from drbfpu.local.rank import carried_monomials
from drbfpu.methods.csr import summed_rows
from drbfpu.methods.settings import MAX_DEGREE, Settings
from drbfpu.runtime import blas_threads, in_chunks

_GROWTH, _GROWTHS = 1.35, 4  # of a patch that cannot carry all its monomials
_EVEN = 1.5  # the largest over the least spacing in a patch that needs no test
_TWINS = 0.05  # an edge this much shorter than the next of its cell
# At so many times the hats' energy, a patch falls to this degree and this power. Few sound patches
# reach the first step, and a lower degree is a far greater loss than a lower power.
_LADDER = ((6.0, MAX_DEGREE, 5), (15.0, MAX_DEGREE, 3), (15.0, 3, 3), (15.0, 2, 3), (1e3, 1, 3))
_SHARE_OF_MEMORY = 0.15  # that kept factors may take


class Approximant:
    def __init__(self, simplices: Simplices, method: Settings) -> None:
        self.simplices, self.method = simplices, method
        self.blended = method.weights == "smooth"
        # A node on an interface has a site in each region, and no edge joins the two.
        self._nodes, sites = simplices.sites
        self.graph = graph_of(simplices.points[self._nodes], sites)
        leaves = connected_leaves(self.graph, method.leaf or 1)
        self._leaves, count = leaves[sites], int(leaves.max()) + 1
        self.homes = np.take_along_axis(self._leaves, simplices.central[:, None], 1)[:, 0]
        starts, slots = group_by(self._leaves.ravel() if self.blended else self.homes, count)
        served = Groups(starts, slots // sites.shape[1] if self.blended else slots)
        own = group_by(leaves, count)
        centres = centroids(self.graph.points, own)
        self._table = monomial_table(simplices.dim, method.degree)
        members, kept = self._fitted(served, sites, centres)

        degrees = self._table[:, :3].sum(axis=1)
        complete = np.where(kept, method.degree, degrees - 1).min(axis=1)
        offsets = starts_of(record_size(members.sizes, len(self._table)))
        self.members = Groups(members.starts, self._nodes[members.items].astype(np.int32))
        self.patches = Patches(
            simplices.points, *self.members, kept, np.clip(2 * complete + 1, 3, method.power),
            self._table, lowered_table(simplices.dim, method.degree), np.zeros(count, np.int64),
            np.zeros(0), offsets,
        )  # fmt: skip
        self.right_hand_sides = np.zeros(count, np.int64)
        self._tame(served, self._uneven(members, kept))

    def _uneven(self, members: Groups, kept: np.ndarray) -> Indices:
        """The patches that are thin, or in which the spacing changes."""
        filled = np.flatnonzero(members.sizes)
        spacing, starts = self.graph.spacing[members.items], members.starts[filled]
        graded = np.maximum.reduceat(spacing, starts) > _EVEN * np.minimum.reduceat(spacing, starts)
        return filled[graded | ~kept[filled].all(axis=1)]

    def _tame(self, served: Groups, suspects: Indices) -> None:
        """Lower the kernel's power, and then the degree, of patches that swing between the nodes.

        They are found by the energy of their interpolants of random signs, against the hats'.
        """
        cells, patches, degrees = self.simplices, self.patches, self._table[:, :3].sum(axis=1)
        signs = self._random_signs(served.take(suspects).items)
        scale = 3.0 ** max(self.method.degree - 4, 0)
        slots = np.arange(1, cells.dim + 1)
        for limit, degree, power in _LADDER:
            if not len(suspects):
                return
            own, counts = served.take(suspects), np.zeros(len(served.sizes), np.int64)
            counts[suspects] = own.sizes
            visits = Visits(cells.centres, starts_of(counts), own.items, np.empty((0, 1)))
            slopes = self._interpolate(visits, signs, slots)
            floors = cells.floors[own.items]
            energies = floors * (slopes**2).sum(axis=1).mean(axis=0)
            allowed = limit * scale * (cells.slopes[own.items] ** 2).sum(axis=(1, 2)) / floors
            suspects = suspects[np.bincount(own.owners, energies - allowed, len(suspects)) > 0]
            patches.kept[suspects] &= degrees <= degree
            patches.powers[suspects] = np.minimum(patches.powers[suspects], power)

    def _random_signs(self, cells: Indices) -> Floats:
        """Three for each point. Near twins in these cells agree: a test holds them together."""
        points, corners = self.simplices.points, self.simplices.corners[cells]
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (len(points), 3))
        ends = np.sort(corners[:, list(combinations(range(corners.shape[1]), 2))])
        squares = ((points[ends[..., 0]] - points[ends[..., 1]]) ** 2).sum(axis=2)
        twins = ends[squares < _TWINS**2 * np.sort(squares)[:, 1:2]]
        signs[twins[:, 1]] = signs[twins[:, 0]]
        return signs

    def keep_factors(self) -> None:
        """From now on factor each patch once, however often it is used, if the memory allows."""
        patches = self.patches
        if 8 * patches.offsets[-1] < _SHARE_OF_MEMORY * usable_memory():
            self.patches = patches._replace(
                store=np.zeros(patches.offsets[-1]), states=0 * patches.states
            )

    def _fitted(self, served: Groups, sites: Indices, centres: Floats) -> tuple[Groups, np.ndarray]:
        """The sites of each patch, and the monomials that they carry."""
        cores = corners_of(served, sites, np.ones(len(self._nodes), bool))

        def attempt(chosen: Indices, count: int) -> tuple[Groups, np.ndarray]:
            members = grown(self.graph, cores.take(chosen), centres[chosen], np.array(count))
            kept = np.zeros((len(chosen), len(self._table)), bool)
            probes = (sites, tuple(served.take(chosen)))
            arguments = (self.graph.points, tuple(members), *probes, self._table, kept)
            cost = 4.0 * members.sizes * len(self._table) ** 2
            in_chunks(lambda a, b: carried_monomials(a, b, *arguments), cost)
            return members, kept

        count = self.method.neighbours
        members, kept = attempt(np.arange(len(centres)), count)
        short = np.flatnonzero(~kept.all(axis=1) & (served.sizes > 0))
        for _ in range(_GROWTHS):
            if not len(short):
                break
            count = ceil(_GROWTH * count)
            larger, more = attempt(short, count)
            # In a thin wall no size will do, and a monomial or two do not repay a larger patch.
            better = np.flatnonzero(3 * (~more).sum(axis=1) <= (~kept[short]).sum(axis=1))
            members = members.replaced(short[better], larger.take(better))
            kept[short[better]] = more[better]
            short = short[~kept[short].all(axis=1)]
        return members, kept

    @property
    def work(self) -> dict[str, float]:
        """Operation counts of the local systems, as collocation reports them."""
        used = self.right_hand_sides > 0
        sizes, sides = self.members.sizes[used], self.right_hand_sides[used]
        return {
            "local_systems": len(sizes),
            "largest_system": int(sizes.max(initial=0)),
            "mean_system": float(sizes.sum() / max(len(sizes), 1)),
            "right_hand_sides": int(sides.sum()),
            "flops": float(operation_count(sizes, len(self._table), sides).sum()),
        }

    def visits(self, points: Floats, cells: Indices, hats: Floats) -> Visits:
        """Which patches serve points in these cells, at which the hats have these values."""
        count = len(self.right_hand_sides)
        if not self.blended:
            return Visits(points, *group_by(self.homes[cells], count), np.empty((0, 1)))
        leaves = self._leaves[cells]
        same = leaves[:, :, None] == leaves[:, None, :]
        point, corner = np.nonzero(same.argmax(axis=2) == np.arange(leaves.shape[1]))
        starts, order = group_by(leaves[point, corner], count)
        point, shared = point[order], same[point[order], corner[order]]
        blend = [np.einsum("vt,vt->v", shared, hats[point])[:, None]]
        if self.method.name == "rbf-pu":
            blend.append(np.einsum("vt,vta->va", shared, self.simplices.gradients[cells[point]]))
        return Visits(points, starts, point, np.hstack(blend))

    def evaluate(self, visits: Visits, values: Floats, slots: Sequence[int]) -> Floats:
        """The derivatives in these slots of each column of values: (columns, slots, points)."""
        out = self._interpolate(visits, values, np.array(slots))
        rows, count = out.reshape(-1, out.shape[2]), len(visits.points)
        if self.blended or (visits.items[1:] < visits.items[:-1]).any():
            rows = np.array([np.bincount(visits.items, row, count) for row in rows])
        return rows.reshape(*out.shape[:2], count)

    def _interpolate(self, visits: Visits, values: Floats, slots: Indices) -> Floats:
        out = np.empty((values.shape[1], len(slots), len(visits.items)))
        arguments = (self.patches, visits, np.ascontiguousarray(values), slots, out)
        self._on_patches(lambda a, b: interpolate_patches(a, b, *arguments), visits, 30.0, "")
        return out

    def matrix(
        self, integrals: Iterable[tuple[Visits, Tests, Bilinear]], fixed: np.ndarray, unit: float
    ) -> csr_array:
        """The sum of the integrals. Rows of the `fixed` (nodes, unknowns) hold only `unit`."""
        m, parts, size = fixed.shape[1], [], 0
        for visits, tests, form in integrals:
            cells = Groups(visits.starts, tests.cells[visits.items])
            rows = corners_of(cells, tests.corners, ~np.asarray(fixed.all(axis=1)))
            offsets = size + starts_of(rows.sizes * self.members.sizes * m * m)
            parts.append((visits, tests, form, rows, offsets))
            size = int(offsets[-1])
        require_memory(22.0 * size, "The matrix", "Use fewer nodes or a lower degree.")
        units = np.flatnonzero(fixed)
        values = np.empty(size + 1)
        values[size] = unit
        tasks = [
            (units, len(self.members.sizes) + np.arange(len(units)), np.full(len(units), size))
        ]
        for visits, tests, form, rows, offsets in parts:
            arguments = (self.patches, visits, tests, form, Blocks(*rows, offsets, values))
            task = lambda a, b, given=arguments: integrate_patches(a, b, *given)  # noqa: E731
            self._on_patches(task, visits, 30.0 + 30.0 * m * m, "local systems")
            self.right_hand_sides += rows.sizes * m * m
            row = (rows.items[:, None].astype(np.int64) * m + np.arange(m)).ravel()
            patch = np.repeat(rows.owners, m)
            rank = np.arange(len(row)) - m * rows.starts[patch]
            slot, free = offsets[patch] + rank * m * self.members.sizes[patch], ~fixed.ravel()[row]
            tasks.append((row[free], patch[free], slot[free]))
        columns = (self.members.items[:, None] * m + np.arange(m, dtype=np.int32)).ravel()
        members = Groups(self.members.starts * m, columns).extended(
            Groups.from_table(units[:, None])
        )
        row, patch, slot = (np.concatenate(column) for column in zip(*tasks, strict=True))
        return summed_rows(row, patch, slot, members, values, (fixed.size, fixed.size))

    def _on_patches(
        self, task: Callable[[int, int], object], visits: Visits, effort: float, phase: str
    ) -> None:
        counts, sizes = np.diff(visits.starts), self.members.sizes
        cost = effort * counts * sizes + (counts > 0) * operation_count(
            sizes, len(self._table), counts * 0
        )
        with blas_threads(1):
            in_chunks(task, cost, phase)
        if len(failed := np.flatnonzero(self.patches.states == FAILED)):
            node = self.members.items[self.members.starts[failed[0]]]
            raise PatchError(
                f"The nodes around {place(self.simplices.points[node])} cannot be interpolated: "
                "some are all but the same point. Remove those, or generate the nodes anew."
            )
