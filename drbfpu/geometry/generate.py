"""Nodes for a domain, from a count or a spacing."""

import numpy as np

from drbfpu.errors import require_choice
from drbfpu.geometry import lattices
from drbfpu.geometry.domain import Domain
from drbfpu.geometry.nodes import Nodes

_PATTERNS = {
    "halton": lattices.halton_pattern,
    "hammersley": lattices.hammersley_pattern,
    "grid": lattices.grid_pattern,
}
NODE_KINDS = (*_PATTERNS, "poisson-disk")


def generate_nodes(domain: Domain, *, count=None, spacing=None, kind="poisson-disk", seed=0):
    """Boundary and interior nodes of a domain."""
    require_choice("node kind", kind, tuple(_PATTERNS))

    def build(h: float) -> Nodes:
        boundary = domain.boundary(h)
        blocks = _PATTERNS[kind](domain.bounds[1] - domain.bounds[0], h, seed)
        return Nodes.generated(domain, boundary, lattices.restrict(domain, blocks, boundary, h), h)

    if count is None:
        return build(float(spacing))
    h, tries = (domain.volume / count) ** (1 / domain.dim), []
    for _ in range(12):
        tries.append(build(h))
        if abs(len(tries[-1]) / count - 1) < 0.005:
            break
        h *= (len(tries[-1]) / count) ** (1 / domain.dim)
    return min(tries, key=lambda nodes: np.abs(len(nodes) - count))
