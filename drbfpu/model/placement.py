"""Nodes for a problem on a shape: on the borders of materials, and dense at point sources."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.generate import estimate_count, generate_nodes
from drbfpu.geometry.nodes.density import spacing_for
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.model.conditions import Condition
from drbfpu.model.switches import move_onto, switches

FIRST_COUNT = {2: 800, 3: 3000}  # on the way to an accuracy
SLOPE = {2: 0.2, 3: 0.3}  # of a graded spacing
# Within this share of the domain's size from a point source, the infinite solution is not judged.
BLIND_SPOT = 0.02


def as_field(spacing: Callable[[Floats], Floats]) -> Callable[..., Floats]:
    """A function of points as a function of x, y and z."""
    return lambda **axes: spacing(np.column_stack(list(axes.values())))


def distance_to(foci: Floats, points: Floats) -> Floats:
    from scipy.spatial import KDTree

    return KDTree(foci).query(points)[0] if len(foci) else np.full(len(points), np.inf)


def near_foci(foci: Floats, size: float, points: Floats) -> Floats:
    """The largest spacing that point sources allow."""
    return SLOPE[points.shape[1]] * np.maximum(distance_to(foci, points), BLIND_SPOT * size / 8)


def place_nodes(
    domain: Domain,
    regions: Sequence[Domain],
    foci: Floats,
    boundary: Sequence[Condition],
    constants: Mapping[str, str],
    **request: Any,
) -> Nodes:
    """`request` holds arguments of `generate_nodes`; with neither count nor spacing, few nodes."""
    if request.get("spacing") is None and request.get("count") is None:
        request["count"] = FIRST_COUNT[domain.dim]
    if len(foci) and request.get("count") and request.get("kind") in (None, "fitted"):
        count = request.pop("count")
        widest = spacing_for(domain, count)

        def spacing(points: Floats) -> Floats:
            return np.minimum(widest, share * near_foci(foci, domain.size, points))

        request["spacing"], share = as_field(spacing), 1.0 if domain.dim == 2 else 0.5
        # 1/r needs a gentler slope than log r. The sources may take up to half of the nodes.
        while estimate_count(domain, request["spacing"]) > 2 * count:
            share *= 1.15
        for _ in range(3):
            widest *= (estimate_count(domain, request["spacing"]) / count) ** (1 / domain.dim)
    nodes = generate_nodes(domain, regions=regions, **request)
    if request.get("kind") in (None, "fitted"):
        move_onto(nodes, *switches(domain, boundary, constants), regions)
    return nodes
