"""Nodes for a domain, from a count or a spacing."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Integral, Real

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import InputError, InputWarning, place, require_choice
from drbfpu.formula.field import Field
from drbfpu.geometry.boundary import Boundary, Spacing, require_count, spacing_at
from drbfpu.geometry.nodes import lattices
from drbfpu.geometry.nodes.density import checked_spacing, expected_count, spacing_for
from drbfpu.geometry.nodes.junctions import finer_at_inner_edges
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.nodes.paper import paper_nodes
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.limits import require_memory

_BYTES_A_NODE = 300
_Build = Callable[[Spacing], tuple[Boundary, Floats]]


def _poisson_disk(domain: Domain, boundary: Boundary, spacing: Spacing, seed: int) -> Floats:
    from drbfpu.geometry.nodes.poisson import poisson_disk  # loads Numba

    return poisson_disk(domain, boundary, spacing, seed)


_INTERIORS: dict[str, Callable[[Domain, Boundary, Spacing, int], Floats]] = {
    "halton": lattices.halton_nodes,
    "hammersley": partial(lattices.pattern_nodes, lattices.hammersley_pattern),
    "grid": partial(lattices.pattern_nodes, lattices.grid_pattern),
    "poisson-disk": _poisson_disk,
}
NODE_KINDS = (*_INTERIORS, "fitted", "paper")


def generate_nodes(
    domain: Domain,
    *,
    count: int | None = None,
    spacing: Field | None = None,
    kind: str | None = None,
    seed: int = 0,
    regions: Sequence[Domain] = (),
) -> Nodes:
    """Boundary nodes, then interior nodes, for a domain. Give `count` or `spacing`.

    Parameters
    ----------
    domain : shape
    count : int, optional
        About how many, the boundary included.
    spacing : number, formula or function of x, y, z, optional
        h, for about one node in each h^d.
    kind : str, optional
        "poisson-disk", "halton", "hammersley", "grid", "paper", or the default "fitted", which is
        "poisson-disk" with a finer spacing in thin walls.
    seed : int
        Each gives another set of interior nodes.
    regions : sequence of shapes
        Their borders get "fitted" nodes. The other kinds ignore them.

    Examples
    --------
    >>> from drbfpu import Box
    >>> len(generate_nodes(Box((0, 0), (1, 1)), spacing=0.25, kind="grid"))
    25
    """
    _require_shapes(domain, regions)
    if kind is not None:
        require_choice("node kind", kind, NODE_KINDS)
    seed = _whole(seed, "seed", 0)
    if (count is None) == (spacing is None):
        raise InputError("Give either a count or a spacing for the nodes, and not both.")
    count = None if count is None else _whole(count, "count of nodes", 1)
    given = None if spacing is None else checked_spacing(spacing)
    if kind == "paper":
        nodes = paper_nodes(domain, count, given, seed)
    else:
        expected = count or expected_count(domain, given or 0.0)
        _require_room(expected)
        if kind in _INTERIORS:
            h, boundary, interior = _plain(domain, expected, given, kind, seed)
        else:
            h, boundary, interior = _fitted(domain, expected, given, seed, regions)
        if not len(interior) and (domain.dim == 2 or kind in _INTERIORS):  # a sheet has two faces
            raise InputError(
                "No node fits inside the domain: it is nowhere as thick as the spacing. "
                "Use more nodes, or a smaller spacing."
            )
        nodes = Nodes.generated(domain, boundary, interior, None if callable(h) else h)
        _warn_of_small_features(boundary, h, kind in (None, "fitted", "poisson-disk"))
    if count is not None and abs(len(nodes) - count) > 0.05 * count + 5:
        _warn(
            f"The domain got {len(nodes):,} nodes, the nearest to {count:,} that its shape allows."
        )
    nodes.request = {"count": count, "spacing": spacing, "kind": kind, "seed": seed}
    return nodes


def _require_shapes(domain: Domain, regions: Sequence[Domain]) -> None:
    if not isinstance(domain, Domain):
        raise InputError(
            f"The domain is {domain!r:.60}. Give a shape, such as Disk() or named_domain('star')."
        )
    if not isinstance(regions, Sequence) or not all(
        isinstance(region, Domain) and region.dim == domain.dim for region in regions
    ):
        raise InputError(f"The regions are {regions!r:.60}. Give a list of {domain.dim}D shapes.")


def _plain(
    domain: Domain, count: float, spacing: Spacing | None, kind: str, seed: int
) -> tuple[Spacing, Boundary, Floats]:
    """Nodes at the spacing, or else at the constant one that gives the count."""

    def build(h: Spacing, rim: float = 1.0) -> tuple[Boundary, Floats]:
        boundary = domain.boundary(h if callable(h) else rim * h, even=kind == "poisson-disk")
        return boundary, _INTERIORS[kind](domain, boundary, h, seed)

    return _meet_count(domain, count, build) if spacing is None else (spacing, *build(spacing))


def _fitted(
    domain: Domain, count: float, spacing: Spacing | None, seed: int, regions: Sequence[Domain]
) -> tuple[Spacing, Boundary, Floats]:
    from drbfpu.geometry.nodes.plane_fitting import PlaneFitting  # loads Numba
    from drbfpu.geometry.nodes.solid_fitting import SolidFitting

    fitting = (PlaneFitting if domain.dim == 2 else SolidFitting)(domain, regions)
    h = fitting.spacing_for(count) if spacing is None else fitting.refined(spacing, count)
    if spacing is not None:
        return h, *fitting.nodes(h, seed)
    if not callable(h) and fitting.plain:
        return _plain(domain, count, None, "poisson-disk", seed)
    if regions and domain.dim == 3:
        h = finer_at_inner_edges(domain, h, spacing_for(domain, count))
    return _scale_to_count(partial(fitting.nodes, seed=seed), h, count, domain.dim)


def _scale_to_count(
    build: _Build, spacing: Spacing, count: float, dim: int
) -> tuple[Spacing, Boundary, Floats]:
    """Scale the spacing until the count is met to 3 %, by the secant rule on logarithms."""
    tried: list[tuple[float, float, tuple[Spacing, Boundary, Floats]]] = []
    stretch, power = 0.0, float(dim)
    for _ in range(4 if count > 5000 or dim == 3 else 10):
        h = _scaled(spacing, np.exp(stretch))
        boundary, interior = build(h)
        excess = np.log((len(boundary) + len(interior)) / count)
        if tried:
            power = np.clip((tried[-1][0] - excess) / (stretch - tried[-1][1]), 0.7, 3 * dim)
        tried.append((excess, stretch, (h, boundary, interior)))
        if abs(excess) < 0.03:
            break
        stretch += np.clip(excess / power, -0.7, 0.7)
    return min(tried, key=lambda trial: abs(trial[0]))[2]


def _scaled(spacing: Spacing, factor: float) -> Spacing:
    return (lambda points: factor * spacing(points)) if callable(spacing) else factor * spacing


def estimate_count(domain: Domain, spacing: Field) -> int:
    """About how many nodes the spacing gives, without making them."""
    return round(min(expected_count(domain, checked_spacing(spacing)), 1e300))


def _meet_count(
    domain: Domain, count: float, build: Callable[[float, float], tuple[Boundary, Floats]]
) -> tuple[float, Boundary, Floats]:
    """Adjust the spacing until the count is met to half a per cent, or as nearly as it can be."""
    aim, too_few, too_many = float(count - 1), np.inf, 0.0
    h, best, least = spacing_for(domain, max(aim, 1)), None, np.inf
    for _ in range(12):
        boundary, interior = build(h, 1.0)
        made = len(boundary) + len(interior)
        if abs(made - count) < least:
            best, least = (h, boundary, interior), abs(made - count)
        if least <= (0.005 if count < 100_000 else 0.01) * count:
            break
        too_few, too_many = (h, too_many) if made < count else (too_few, h)
        aim *= count / made
        h = spacing_for(domain, max(aim, 1))
        if not too_many < h < too_few:
            h = (too_many + min(too_few, 2 * too_many)) / 2 if too_many else too_few / 2
    assert best is not None
    h, boundary, interior = best
    # A grid gains whole rows at once. The boundary makes up for that, within reason.
    share = (count - len(interior)) / len(boundary)
    if least > 0.01 * count and 0.8 < share < 1.25:
        boundary, interior = build(h, share ** (-1 / (domain.dim - 1)))
        if abs(len(boundary) + len(interior) - count) < least:
            return h, boundary, interior
    return best


def _require_room(count: float) -> None:
    require_count(count)
    require_memory(_BYTES_A_NODE * count, f"Making {count:,.0f} nodes", "Use fewer nodes.")


def _warn_of_small_features(boundary: Boundary, spacing: Spacing, graded: bool) -> None:
    """Warn where the boundary turns far between nodes much closer together than the spacing."""
    from scipy.spatial import KDTree

    local = spacing_at(spacing, boundary.points)
    suspects = np.zeros(len(boundary), bool) if graded else boundary.limits < local / 3
    smooth = np.setdiff1d(np.flatnonzero(np.isinf(boundary.limits)), boundary.creases.nodes)
    if len(smooth) > 1:
        points, normals = boundary.points[smooth], boundary.normals[smooth]
        gaps, nearest = (column[:, 1] for column in KDTree(points).query(points, k=2))
        cosines = np.einsum("ij,ij->i", normals, normals[nearest])
        suspects[smooth] |= (gaps < local[smooth] / 4) & (cosines > 0.1) & (cosines < 0.9)
    if suspects.any():
        _warn(
            f"A hole or a bend near {place(boundary.points[suspects][0])} is much smaller than the "
            f"spacing {local[suspects][0]:.3g}, so the solution will be rough there. "
            "Use a spacing that is smaller near it."
        )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def _whole(value: object, name: str, least: int) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    if isinstance(value, bool) or not whole or int(value) < least:  # type: ignore[call-overload]
        raise InputError(f"The {name} is {value!r}. Give a whole number, {least} or more.")
    return int(value)  # type: ignore[call-overload]
