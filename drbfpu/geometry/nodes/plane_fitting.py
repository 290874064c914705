"""Poisson-disk nodes that fit a plane domain: finer in thin walls, and on every interface."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import Boundary, Spacing, first_within, norms, spacing_at
from drbfpu.geometry.curves.borders import Borders
from drbfpu.geometry.curves.crossings import CurveSet
from drbfpu.geometry.curves.outline import outline_nodes
from drbfpu.geometry.curves.walls import Walls, thin_walls
from drbfpu.geometry.nodes.density import expected_count, spacing_for
from drbfpu.geometry.nodes.poisson import poisson_disk
from drbfpu.geometry.shapes.domain import Domain

_THIN = 1.5  # a wall of fewer spacings than this is refined,
_ACROSS = 2.4  # to this many
_SLOPE = 0.24
# Walls may take this share of a count, or add this multiple of the nodes that a spacing gives.
_SHARE, _MULTIPLE, _ALLOWANCE = 0.65, 2, 3000
# Where the finest spacing that can be afforded is this many times the thickness, it is no use.
_HOPELESS = 2.0


class PlaneFitting:
    """A domain and its regions, ready for nodes."""

    def __init__(self, domain: Domain, regions: Sequence[Domain]) -> None:
        areas = [(shape.loops(), shape.contains) for shape in (domain, *regions)]
        self.domain, self.borders = domain, Borders(areas[0], areas[1:], domain.tolerance)
        self.plain = not self.borders.interfaces

    def refined(self, spacing: Spacing, count: float) -> Spacing:
        """A spacing that gives `count` nodes, made finer in thin walls."""
        walls = thin_walls(self.borders, spacing, _THIN)
        local = spacing_at(spacing, walls.middles)
        wanted = _affordable(walls, local, _MULTIPLE * count + _ALLOWANCE)
        return _graded(spacing, walls, wanted, local)

    def spacing_for(self, count: float) -> Spacing:
        """A spacing for about so many nodes. What the walls take is saved elsewhere."""
        h = spacing_for(self.domain, count)
        walls = thin_walls(self.borders, h, _THIN)
        if not len(walls):
            return h
        coarsest = spacing_for(self.domain, (1 - _SHARE) * count)
        wanted = _affordable(walls, np.full(len(walls), coarsest), _SHARE * count)
        if wanted.min() >= h:
            return h
        for coarse in np.geomspace(h, coarsest, 100):
            local = np.full(len(walls), coarse)
            if expected_count(self.domain, coarse) + _cost(walls, wanted, local) <= count:
                break
        return _graded(float(coarse), walls, wanted, local)

    def nodes(self, spacing: Spacing, seed: int) -> tuple[Boundary, Floats]:
        """The boundary nodes, and the others, of which those on the interfaces come first."""
        interfaces, tolerance = self.borders.interfaces, self.borders.tolerance
        if not interfaces:
            boundary = self.domain.boundary(spacing, even=True)
            return boundary, poisson_disk(self.domain, boundary, spacing, seed)
        ends = np.concatenate([stretch.ends for stretch in interfaces])
        boundary = outline_nodes(self.borders.loops, spacing, True, tolerance, ends)
        ends = ends[np.unique(first_within(ends, tolerance))]
        ends = ends[KDTree(boundary.points).query(ends)[0] > tolerance]
        chains = [stretch.chain for stretch in interfaces]
        points = np.vstack([ends, *(chain.at(chain.divide(spacing)[1:-1]) for chain in chains)])
        start = Boundary.join([boundary, Boundary.smooth(points, np.zeros_like(points), "")])
        curves = CurveSet([curve for chain in chains for curve in chain.curves])
        rest = poisson_disk(self.domain, start, spacing, seed, curves.distance)
        return boundary, np.vstack([points, rest])


def _cost(walls: Walls, wanted: Floats, local: Floats) -> float:
    """About how many more nodes the wanted spacing takes, in the walls and behind them."""
    ratio = np.minimum(wanted / local, 1)
    rows = np.maximum(walls.thickness / wanted, 1) / 2 * (1 - ratio**2) + (1 - ratio) / 2
    behind = (np.arccos(ratio) - ratio * np.sqrt(1 - ratio**2)) / _SLOPE
    return float(norms(walls.spans) / wanted @ (rows + walls.exposed * behind))


def _affordable(walls: Walls, local: Floats, budget: float) -> Floats:
    """The spacing in each wall, with the lowest floor under it that the budget allows."""
    wanted = ideal = walls.thickness / _ACROSS
    floor = ideal.min(initial=np.inf)
    while _cost(walls, wanted, local) > budget:
        floor *= 1.03
        wanted = np.where(floor < _HOPELESS * walls.thickness, np.maximum(ideal, floor), local)
    return wanted


def _graded(spacing: Spacing, walls: Walls, wanted: Floats, local: Floats) -> Spacing:
    """The least of the spacing and of √(wanted² + (slope · distance)²) over all walls."""
    finer = np.flatnonzero(wanted < local)
    if not len(finer):
        return spacing
    counts = np.ceil(norms(walls.spans[finer]) / wanted[finer] / 2).astype(int)
    cells = np.repeat(finer, counts)
    steps = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
    along = (steps + 0.5) / np.repeat(counts, counts) - 0.5
    points = walls.middles[cells] + along[:, None] * walls.spans[cells]
    # That root is a distance in space, to the wall's point lifted out of the plane.
    tree = KDTree(np.column_stack([points, wanted[cells] / _SLOPE]))

    def graded(points: Floats) -> Floats:
        plain = spacing_at(spacing, points)
        lifted = np.column_stack([points, np.zeros(len(points))])
        gaps = tree.query(lifted, distance_upper_bound=plain.max(initial=0) / _SLOPE)[0]
        return np.minimum(plain, _SLOPE * gaps)

    return graded
