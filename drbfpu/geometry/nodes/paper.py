"""The node sets of Mirzaei's paper, on its five domains.

A pattern with one point in each h^d fills [-1, 1]^d, or the unit square. The points more than h/2
deep are kept, and depth is measured along the ray from the origin. Boundary nodes are h apart on
the unit circle or sphere, and moved along their rays.
"""

from collections.abc import Callable
from functools import cache
from numbers import Real

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import InputError
from drbfpu.geometry.boundary import NODES_AROUND, Boundary, norms, require_count
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.sequences import equal_area_points, halton
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.geometry.shapes.named import DOMAIN_NAMES, named_domain
from drbfpu.geometry.surfaces.shells import RadialShell
from drbfpu.limits import require_memory

_SKIP, _LEAP = 10_000, 101  # of the Halton sequence
_BYTES_A_POINT = 200

_named = cache(named_domain)


def paper_name(domain: Domain) -> str | None:
    """Which of the paper's domains this is, if any."""
    for name in DOMAIN_NAMES:
        known = _named(name)
        if type(known) is type(domain) and np.array_equal(known.bounds, domain.bounds):
            return name
    return None


def _radial(domain: Domain) -> bool:
    return paper_name(domain) not in (None, "square")


def _along_rays(domain: Domain, points: Floats) -> tuple[Floats, Floats]:
    """The boundary points on the rays through the points, and their normals."""
    if domain.dim == 3:
        rays = np.where(points.any(axis=1, keepdims=True), points, 1.0)
        shell = domain.shell()
        assert isinstance(shell, RadialShell)
        return shell.project(rays)
    curve = domain.loops()[0][0].curve
    turns = np.arctan2(points[:, 1], points[:, 0]) / (2 * np.pi) % 1
    return curve.at(turns), curve.normal(turns)


def depth(domain: Domain, points: Floats) -> Floats:
    """How far inside the points are: along their rays in the paper's round domains."""
    if not _radial(domain):
        return -domain.distance(points)
    return norms(_along_rays(domain, points)[0]) - norms(points)


def deeper_than(domain: Domain, points: Floats, least: float) -> Floats:
    """The points of more than this depth. Rounding does not let in one of exactly that depth."""
    return points[depth(domain, points) > least * (1 + 1e-9)]


def rim(domain: Domain, spacing: float) -> Boundary:
    """Points on the boundary, about a spacing apart."""
    if not _radial(domain):
        return domain.boundary(spacing)
    if domain.dim == 3:
        rays = equal_area_points(max(NODES_AROUND, int(4 * np.pi / spacing**2)))
    else:
        count = max(NODES_AROUND, round(2 * np.pi / spacing))
        angles = 2 * np.pi * np.arange(count) / count
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
    return Boundary.smooth(*_along_rays(domain, rays), domain.name)


def grid(domain: Domain, step: float, shift: Floats | float = 0.0) -> Floats:
    """A grid over the domain, through the lowest corner of its cube moved by `shift` steps."""
    corner = (-1.0 if _radial(domain) else domain.bounds[0]) + step * shift
    first, last = np.ceil((domain.bounds - corner) / step)
    axes = [np.arange(low, high) for low, high in zip(first, last, strict=True)]
    steps = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, domain.dim)
    return corner + step * steps


def _start(seed: int) -> int:
    return int(np.random.default_rng(seed).integers(1, 2**31)) if seed else 0


def _halton(domain: Domain, spacing: float, seed: int) -> Floats:
    low, high = domain.bounds
    indices = np.arange(round(np.prod((high - low) / spacing)))
    return low + (high - low) * halton(_SKIP + _start(seed) + _LEAP * indices, domain.dim)


def _hammersley(domain: Domain, spacing: float, seed: int) -> Floats:
    indices = np.arange(round((2 / spacing) ** 2))
    across = halton(_start(seed) + indices, 1)
    return 2 * np.column_stack([indices / max(len(indices), 1), across]) - 1


def _grid(domain: Domain, spacing: float, seed: int) -> Floats:
    return grid(domain, spacing, np.random.default_rng(seed).random(domain.dim) if seed else 0.0)


_PATTERNS: dict[str, Callable[[Domain, float, int], Floats]] = {
    "square": _halton,
    "disk": _halton,
    "star": _hammersley,
    "ball": _halton,
    "bumpy-ball": _grid,
}


def paper_nodes(
    domain: Domain, count: int | None = None, spacing: object = None, seed: int = 0
) -> Nodes:
    """The paper's nodes for a spacing, or for the spacing at which seed 0 gives `count` nodes.

    Other seeds start the sequence elsewhere or shift the grid, at the same spacing.
    """
    if (name := paper_name(domain)) is None:
        raise InputError(
            f"The node kind 'paper' exists only on the named domains {', '.join(DOMAIN_NAMES)}. "
            "Name one of them, or use the kind 'halton'."
        )

    def build(h: float, seed: int) -> tuple[Boundary, Floats]:
        with np.errstate(over="ignore"):
            expected = domain.volume * np.float64(h) ** -domain.dim
        require_count(expected)
        require_memory(3 * _BYTES_A_POINT * expected, "Making the nodes", "Use fewer nodes.")
        return rim(domain, h), deeper_than(domain, _PATTERNS[name](domain, h, seed), h / 2)

    def made_at(h: float) -> int:
        boundary, interior = build(h, 0)
        return len(boundary) + len(interior)

    if count is not None:
        spacing = _spacing_for(count, domain, made_at)
    if not isinstance(spacing, Real) or not 0 < float(spacing) < np.inf:
        raise InputError(
            "The paper's nodes have one spacing everywhere. Give a positive number, or for a "
            "spacing that varies use the kind 'poisson-disk' or 'halton'."
        )
    boundary, interior = build(float(spacing), seed)
    if not len(interior):
        raise InputError("No node fits inside the domain. Use more nodes, or a smaller spacing.")
    return Nodes.generated(domain, boundary, interior, float(spacing))


def _spacing_for(count: int, domain: Domain, made_at: Callable[[float], int]) -> float:
    """The spacing that comes nearest to the count. Of equally near ones, one that is round."""
    made = cache(made_at)
    h = (domain.volume / count) ** (1 / domain.dim)
    for _ in range(3):
        h *= (made(h) / count) ** (1 / domain.dim)
    rounded = 2 / max(round(2 / h), 1), float(f"{h:.1g}")
    tried = [*(each for each in rounded if abs(each - h) < 0.02 * h), h]
    fine, coarse = h / 1.1, h * 1.1
    while len(tried) < 20 and all(made(each) != count for each in tried):
        fine, coarse = (h, coarse) if made(h) > count else (fine, h)
        guess = h * (made(h) / count) ** (1 / domain.dim)
        h = guess if fine < guess < coarse and len(tried) < 8 else (fine + coarse) / 2
        tried.append(h)
    return min(tried, key=lambda each: abs(made(each) - count))
