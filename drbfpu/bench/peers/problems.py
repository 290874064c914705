"""The benchmark's Poisson problems, with data as plain NumPy functions shared by all."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from drbfpu.arrays import Floats, Mask
from drbfpu.bench.gallery import DIMENSIONS, DIRICHLET_PARTS, EXACT
from drbfpu.errors import require_choice

if TYPE_CHECKING:
    from drbfpu.geometry.nodes.nodes import Nodes

PROBLEMS = tuple(
    f"{domain}-{boundary}"
    for domain in ("square", "disk", "ball")
    for boundary in ("dirichlet", "mixed")
)
Function = Callable[..., Floats]


@cache
def _functions(dim: int) -> tuple[Function, Function, Function]:
    """u, -Δu and ∂u/∂n, with common subexpressions computed once."""
    import sympy

    axes, normal = sympy.symbols("x y z")[:dim], sympy.symbols("nx ny nz")[:dim]
    u = sympy.sympify(EXACT["poisson"][dim])  # the gallery's constant, never a user's text
    source = -sum(u.diff(x, 2) for x in axes)
    flux = sum(n * u.diff(x) for n, x in zip(normal, axes, strict=True))
    return (
        sympy.lambdify(axes, u, "numpy", cse=True),
        sympy.lambdify(axes, source, "numpy", cse=True),
        sympy.lambdify(axes + normal, flux, "numpy", cse=True),
    )


@lru_cache(maxsize=64)
def _generated(domain: str, count: int, kind: str) -> tuple["Nodes", float]:
    from drbfpu.geometry.generate import generate_nodes
    from drbfpu.geometry.shapes.named import named_domain

    start = perf_counter()
    nodes = generate_nodes(named_domain(domain), count=count, kind=kind)
    return nodes, perf_counter() - start


@dataclass(frozen=True)
class Poisson:
    """-Δu = source, with u = exact on the Dirichlet part and ∂u/∂n = flux on the rest."""

    domain: str
    boundary: str
    node_kind: str = "poisson-disk"

    @classmethod
    def named(cls, name: str, node_kind: str = "poisson-disk") -> "Poisson":
        require_choice("problem", name, PROBLEMS)
        domain, boundary = name.split("-")
        return cls(domain, boundary, node_kind)

    @property
    def dim(self) -> int:
        return DIMENSIONS[self.domain]

    @property
    def exact(self) -> Function:
        return _functions(self.dim)[0]

    @property
    def source(self) -> Function:
        return _functions(self.dim)[1]

    @property
    def flux(self) -> Function:
        return _functions(self.dim)[2]

    @property
    def dirichlet_part(self) -> str | None:
        return DIRICHLET_PARTS[self.domain] if self.boundary == "mixed" else None

    def is_neumann(self, points: Floats) -> Mask:
        """Which of these boundary points carry the Neumann condition."""
        from drbfpu.formula.field import select

        if self.dirichlet_part is None:
            return np.zeros(len(points), dtype=bool)
        return ~select(self.dirichlet_part, points, name="Dirichlet part")

    def nodes(self, count: int) -> "Nodes":
        """A new object on the same points each time, so that no run inherits another's caches."""
        nodes = _generated(self.domain, count, self.node_kind)[0]
        return type(nodes).from_arrays(nodes.to_arrays(), nodes.domain)

    def node_seconds(self, count: int) -> float:
        """The time that generating these nodes took."""
        return _generated(self.domain, count, self.node_kind)[1]

    @property
    def probes(self) -> Floats:
        """Where every competitor is scored."""
        return _probes(self.domain)

    @property
    def truth(self) -> Floats:
        return self.exact(*self.probes.T)


@cache
def _probes(domain: str) -> Floats:
    """Random points, a little inside a curved boundary, which a mesh follows only nearly."""
    points = np.random.default_rng(0).random((8000, DIMENSIONS[domain]))
    if domain != "square":
        points = 2 * points - 1
        points = points[np.linalg.norm(points, axis=1) < 0.995]
    return points[:3000]


def relative_error(values: Any, truth: Floats, of_range: bool = False) -> float:
    return float(
        np.abs(values - truth).max() / (np.ptp(truth) if of_range else np.abs(truth).max())
    )
