"""The linearised equations with hats or bubbles as trial functions."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.sparse import bsr_array, csr_array

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.rings import graph_of
from drbfpu.geometry.groups import group_by
from drbfpu.local.integrate import Bilinear
from drbfpu.schemes.weak import hats
from drbfpu.schemes.weak.space import Samples, Space


class Edges:
    """The pairs of points that share a cell."""

    def __init__(self, space: Space) -> None:
        cells, self.graph = space.simplices, space.approximant.graph
        if len(self.graph.points) != len(cells.points) or cells.sites[1] is not cells.corners:
            self.graph = graph_of(cells.points, cells.corners)
        around = tuple(group_by(cells.corners.ravel(), len(cells.points)))
        pairs = hats.number_pairs(cells.corners, around, self.graph.starts, self.graph.items)
        self.mesh = hats.Mesh(cells.corners, pairs, cells.volumes, cells.slopes, cells.floors)

    def __len__(self) -> int:
        return len(self.graph.items)

    @cached_property
    def firsts(self) -> Indices:
        return np.repeat(np.arange(len(self.graph.points)), np.diff(self.graph.starts))

    def bubbles_at(self, samples: Samples) -> tuple[Indices, Floats]:
        """The edges of each sample's cell, and their bubbles there."""
        i, j = np.array(list(combinations(range(self.mesh.corners.shape[1]), 2))).T
        pairs, values = self.mesh.pairs[samples.tests.cells], samples.tests.hats
        return np.minimum(pairs[:, i, j], pairs[:, j, i]), 4 * values[:, i] * values[:, j]


class LowOrderForm:
    """Forms with their coefficients averaged over each cell. Of the boundary's, only reactions."""

    def __init__(self, edges: Edges, width: int, forms: Sequence[tuple[Samples, Bilinear]]) -> None:
        self.edges, self.width = edges, width
        self._inside: list[tuple[Indices, Floats, Bilinear]] = []
        self._rim: list[tuple[Samples, int, int, Floats]] = []
        for samples, form in forms:
            cells = samples.tests.cells
            if samples.means is not None:
                runs = np.r_[0, 1 + np.flatnonzero(cells[1:] != cells[:-1])]
                means = np.add.reduceat(form.fields * samples.means, runs, axis=1)
                measures = np.add.reduceat(samples.means, runs)
                self._inside.append((cells[runs], measures, form._replace(fields=means)))
            elif samples.normals is not None:
                for (a, _, b, slot, row), constant in zip(
                    form.entries, form.constants, strict=True
                ):
                    if slot == 0:
                        value = form.fields[row] if row >= 0 else constant
                        self._rim.append((samples, a, b, value * samples.tests.weights))

    @cached_property
    def matrix(self) -> csr_array:
        graph, mesh, m = self.edges.graph, self.edges.mesh, self.width
        blocks = np.zeros((len(self.edges), m, m))
        for part in self._inside:
            hats.add_stiffness(mesh, *part, blocks)
        for samples, a, b, weights in self._rim:
            own = samples.tests.hats
            terms = weights[:, None, None] * own[:, :, None] * own[:, None, :]
            blocks[:, a, b] += np.bincount(
                mesh.pairs[samples.tests.cells].ravel(), terms.ravel(), len(blocks)
            )
        pattern = graph.items.copy(), graph.starts.astype(np.int32)
        matrix = (
            csr_array((blocks.ravel(), *pattern))
            if m == 1
            else bsr_array((blocks, *pattern)).tocsr()
        )
        matrix.sort_indices()
        return matrix

    def feedback(self) -> tuple[float, float]:
        """The mean of the reactions that feed inside, and the largest on the boundary."""
        inside, rim, volumes = 0.0, 0.0, self.edges.mesh.floors
        for cells, measures, form in self._inside:
            for (a, test, b, trial, row), constant in zip(
                form.entries, form.constants, strict=True
            ):
                if test == trial == 0:
                    value = form.fields[row] / measures if row >= 0 else constant
                    feeding = np.maximum(-value if a == b else np.abs(value), 0)
                    inside += (feeding * volumes[cells]).sum() / volumes.sum()
        for samples, a, b, weights in self._rim:
            rim = max(rim, (-weights / (samples.tests.weights + 1e-300)).max() * (a == b))
        return float(inside), float(rim)

    def bubble_stiffness(self) -> Floats:
        out = np.zeros((len(self.edges), self.width))
        for part in self._inside:
            hats.add_bubble_stiffness(self.edges.mesh, *part, out)
        for samples, a, b, weights in self._rim:
            if a == b:
                edges, values = self.edges.bubbles_at(samples)
                out[:, a] += np.bincount(
                    edges.ravel(), (np.abs(weights)[:, None] * values**2).ravel(), len(out)
                )
        return out

    def coupling(self, heights: Floats) -> Floats:
        """What the hats see of bubbles of these heights."""
        mesh, out = self.edges.mesh, np.zeros((len(self.edges.graph.points), self.width))
        for part in self._inside:
            hats.add_coupling(mesh, *part, heights, out)
        for samples, a, b, weights in self._rim:
            edges, values = self.edges.bubbles_at(samples)
            terms = (weights * (heights[edges, b] * values).sum(axis=1))[
                :, None
            ] * samples.tests.hats
            out[:, a] += np.bincount(
                mesh.corners[samples.tests.cells].ravel(), terms.ravel(), len(out)
            )
        return out
