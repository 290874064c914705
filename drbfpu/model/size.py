"""The memory that a problem needs, known before its nodes are made."""

from math import comb, pi

from drbfpu.cover.gridded import CENTRE_STEP
from drbfpu.limits import require_memory
from drbfpu.methods.settings import Settings


def estimate_bytes(count: int, dim: int, method: Settings, unknowns: int = 1) -> float:
    """About the peak memory of setup and an iterative solve."""
    if method.recipe == "weak":
        points = (dim**2 - 2) * comb(method.degree // 2 + dim, dim)  # of quadrature, for each node
        entries = (
            method.neighbours
            * (2 if method.leaf and method.weights == "nearest" else 4)
            * (dim - 1) ** 0.5
        )
        return 2e8 + count * (22 * entries * unknowns**2 + 60 * dim * points + 600 * dim)
    if method.neighbours:
        width = float(method.neighbours)
    else:
        radius = CENTRE_STEP * (method.overlap or 1) * (method.stencil_radius or 1)
        width = 1.4 * (pi if dim == 2 else 4 * pi / 3) * radius**dim
    blend = {"": 1, "nearest": 1, "hybrid": 2}.get(method.weights, 2 * dim)
    width = min(max(width, comb(method.degree + dim, dim)) * blend, count * blend)
    return 2e8 + count * (method.overtesting or 1) * (22 * width + 600 * dim)


def require_room(count: int, dim: int, method: Settings, unknowns: int = 1) -> None:
    """Refuse a problem that cannot fit in memory."""
    remedy = "Use fewer nodes, or a lower degree."
    require_memory(
        estimate_bytes(count, dim, method, unknowns), f"A problem of {count:,} nodes", remedy
    )
