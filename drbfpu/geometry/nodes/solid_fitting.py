"""Poisson-disk nodes that fit a solid: finer at small features, and on every interface."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats
from drbfpu.errors import InputError, place
from drbfpu.geometry.boundary import Boundary, Spacing, spacing_at
from drbfpu.geometry.cells.borders import borders_of
from drbfpu.geometry.nodes.density import expected_count, spacing_for
from drbfpu.geometry.nodes.layers import lined_up
from drbfpu.geometry.nodes.poisson import poisson_disk
from drbfpu.geometry.nodes.records import chosen_creases, chosen_nodes
from drbfpu.geometry.nodes.solid_features import FINEST, Features, survey
from drbfpu.geometry.packing import Packing
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.surfaces.edges import smooth_runs

_SLOPE = 0.3
# Features may take this share of a count, or add this multiple of the nodes that a spacing gives.
_SHARE, _MULTIPLE, _ALLOWANCE = 0.5, 1, 3000
_SAMPLE = 3000
_MOST_EDGES = 20_000


class SolidFitting:
    """A solid and its regions, ready for nodes."""

    def __init__(self, domain: Domain, regions: Sequence[Domain]) -> None:
        self.domain, self.borders = domain, borders_of(domain, *regions)
        # Until a survey finds otherwise, plain Poisson disks will do.
        self.plain = self.borders.whole is domain
        self._last: tuple[Spacing, Boundary] | None = None

    def refined(self, spacing: Spacing, count: float) -> Spacing:
        """A spacing that gives `count` nodes, made finer at small features."""
        nodes, features = self._survey(spacing, count)
        if not len(features.points):
            return spacing
        floor = self._floor(nodes, features, spacing, 1.0, _MULTIPLE * count + _ALLOWANCE)
        return self._graded(spacing, features, floor)

    def spacing_for(self, count: float) -> Spacing:
        """A spacing for about so many nodes. What the features take is saved elsewhere."""
        h = spacing_for(self.domain, count)
        nodes, features = self._survey(h, count)
        if not len(features.points):
            return h
        coarsest = spacing_for(self.domain, (1 - _SHARE) * count)
        floor = self._floor(nodes, features, h, coarsest / h, _SHARE * count)
        cost = _cost(
            nodes, features, h, self._graded(h, features, floor * coarsest / h, coarsest / h)
        )
        for coarse in np.geomspace(h, coarsest, 30):
            if expected_count(self.domain, coarse) + cost(coarse / h) <= count:
                break
        return self._graded(float(coarse), features, floor * coarsest / coarse)

    def nodes(self, spacing: Spacing, seed: int) -> tuple[Boundary, Floats]:
        """The boundary nodes, and the others, of which those on the interfaces come first."""
        nodes, middles = lined_up(self.borders, self._on_borders(spacing), spacing)
        inner = poisson_disk(self.borders.whole, nodes, spacing, seed)
        if len(middles):
            room = 0.7 * spacing_at(spacing, middles)
            middles = middles[KDTree(inner).query(middles)[0] > room]
            middles = middles[
                self.borders.whole.distance(middles) < -0.1 * spacing_at(spacing, middles)
            ]
        boundary, interfaces = self._parted(nodes)
        return boundary, np.vstack([interfaces, middles, inner])

    def _on_borders(self, spacing: Spacing) -> Boundary:
        if self._last is None or self._last[0] is not spacing:
            self._last = spacing, self.borders.whole.boundary(spacing, even=True)
        return self._last[1]

    def _survey(self, spacing: Spacing, count: float) -> tuple[Boundary, Features]:
        runs = smooth_runs(self.borders.whole.edges(), self.borders.tolerance)
        if len(runs) > max(count, _MOST_EDGES):
            corners = np.array([run[0].curve.ends[0] for run, _ in runs])
            densest = corners[KDTree(corners).query(corners, k=[50])[0].argmin()]
            raise InputError(
                f"The shape has {len(runs):,} sharp edges, densest near {place(densest)}, and each "
                "needs nodes. Take threads, knurls and lettering out of it, or use more nodes."
            )
        nodes = self._on_borders(spacing)
        features = survey(self.borders, nodes, spacing)
        self.plain &= (
            not len(features.points) and lined_up(self.borders, nodes, spacing)[0] is nodes
        )
        return nodes, features

    def _parted(self, nodes: Boundary) -> tuple[Boundary, Floats]:
        """The nodes on the boundary, which forget the interfaces; and those on interfaces only."""
        creases, outside = nodes.creases, self.borders.outside
        if outside == 1:
            return nodes, np.zeros((0, 3))
        smooth = self.borders.beside(nodes.points, nodes.normals)[:, 1] == outside
        smooth[creases.nodes] = False
        records = self.borders.beside(creases.probes, creases.normals)[:, 1] == outside
        creased = np.isin(np.arange(len(nodes)), creases.nodes[records])
        edges = Boundary.creased(
            nodes.points[creased], chosen_creases(creases, records, creased), nodes.limits[creased]
        )
        return Boundary.join([edges, chosen_nodes(nodes, smooth)]), nodes.points[~creased & ~smooth]

    def _floor(
        self, nodes: Boundary, features: Features, spacing: Spacing, stretch: float, budget: float
    ) -> float:
        """The least share of the stretched spacing that the features can be given."""
        low, high = FINEST, 1.0
        for floor in [low] + [0.0] * 4:
            floor = floor or float(np.sqrt(low * high))
            graded = self._graded(spacing, features, floor * stretch, stretch)
            if _cost(nodes, features, spacing, graded)(stretch) > budget:
                low = floor
            elif (high := floor) == FINEST:
                break
        return high

    def _graded(
        self, spacing: Spacing, features: Features, floor: float, stretch: float = 1.0
    ) -> Callable[[Floats], Floats]:
        """The least of the stretched spacing and √(wanted² + (slope · distance)²) over features."""
        wanted = np.maximum(features.wanted, floor * spacing_at(spacing, features.points))
        order = np.argsort(wanted)
        scaled = (features.points[order] - self.domain.bounds[0]) / self.domain.size
        order = order[Packing(3).add(scaled, wanted[order] / self.domain.size)]
        # That root is a distance to the feature's point lifted into a fourth dimension.
        tree = KDTree(np.column_stack([features.points[order], wanted[order] / _SLOPE]))

        def graded(points: Floats) -> Floats:
            plain = stretch * spacing_at(spacing, points)
            lifted = np.column_stack([points, np.zeros(len(points))])
            gaps = tree.query(lifted, distance_upper_bound=plain.max(initial=0) / _SLOPE)[0]
            return np.minimum(plain, _SLOPE * gaps)

        return graded


def _cost(
    nodes: Boundary, features: Features, spacing: Spacing, graded: Callable[[Floats], Floats]
) -> Callable[[float], float]:
    """About how many nodes the grading adds to a stretched spacing, on and behind the borders."""
    rows = np.random.default_rng(0).permutation(len(nodes))[:_SAMPLE]
    plain, fine = spacing_at(spacing, nodes.points[rows]), graded(nodes.points[rows])

    def cost(stretch: float) -> float:
        coarse = stretch * plain[:, None]
        own = np.minimum(fine[:, None], coarse)
        depths = np.minimum(features.thickness[rows] / 2, np.sqrt(coarse**2 - own**2) / _SLOPE)
        behind = depths / own**2 / np.hypot(own, _SLOPE * depths) - depths / coarse**3
        on = np.where(depths[:, :1] < own / 2, 1.0, 0.5) * (1 / own**2 - 1 / coarse**2)
        return float(plain**2 @ (behind.sum(axis=1) + on[:, 0])) * len(nodes) / len(rows)

    return cost
