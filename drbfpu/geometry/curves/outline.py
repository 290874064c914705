"""Boundary nodes of a plane domain, from the closed loops of curves around it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from drbfpu.arrays import Floats, Mask
from drbfpu.geometry.boundary import (
    NODES_AROUND,
    Boundary,
    Creases,
    Spacing,
    first_within,
    is_corner,
    spacing_at,
)
from drbfpu.geometry.curves.chains import Chain
from drbfpu.geometry.curves.curve import ENDS, Curve


@dataclass(frozen=True)
class Side:
    """A curve with the domain on its left, and the name of its part."""

    curve: Curve
    part: str


Loop = list[Side]


def outline_nodes(
    loops: list[Loop],
    spacing: Spacing,
    even: bool,
    tolerance: float,
    junctions: Floats | None = None,
) -> Boundary:
    """Nodes at the corners and at the joints among `junctions`, and equally spaced between."""
    smooth, corners, faces, limits = [], [], [], []
    every_start = np.array([side.curve.ends[0] for loop in loops for side in loop])
    marks = every_start if junctions is None else np.vstack([every_start, junctions])
    joints = first_within(marks, tolerance) if len(marks) > 1 else np.zeros(1, int)
    shared = np.bincount(joints)[joints[: len(every_start)]] > 1  # or the boundary touches itself
    cuts = np.cumsum([len(loop) for loop in loops])[:-1]
    for loop, starts, touching in zip(
        loops, np.split(every_start, cuts), np.split(shared, cuts), strict=True
    ):
        limit = sum(side.curve.length for side in loop) / NODES_AROUND
        wanted = spacing_at(spacing, starts)
        limit = limit if limit < wanted.max() else np.inf
        local = np.minimum(wanted, limit)
        breaks = np.flatnonzero(_corners(loop, local) | touching).tolist()
        for first, last in pairwise([*breaks, breaks[0] + len(loop)] if breaks else [0, len(loop)]):
            sides = [loop[i % len(loop)] for i in range(first, last)]
            chain = Chain([side.curve for side in sides])
            positions = chain.divide(spacing, limit, even)[1 if breaks else 0 : -1]
            normals = chain.evaluate(positions, Curve.normal)
            smooth.append(Boundary.smooth(chain.at(positions), normals, sides[0].part, limit))
        for i in breaks:
            corners.append(starts[i])
            limits.append(limit)
            faces += [_face(loop[i - 1], 1, local[i]), _face(loop[i], 0, local[i])]
    if not corners:
        return Boundary.join(smooth)
    # Corners that touch are one node.
    points = np.array(corners)
    kept, nodes = np.unique(first_within(points, tolerance), return_inverse=True)
    creases = Creases(np.repeat(nodes, 2), *map(np.array, zip(*faces, strict=True)))
    return Boundary.join([Boundary.creased(points[kept], creases, np.array(limits)[kept]), *smooth])


def _corners(loop: Loop, spacing: Floats) -> Mask:
    """The sides that start at a corner, or where the part changes."""
    normals = np.array([side.curve.normal(ENDS) for side in loop])
    cosines = np.einsum("ij,ij->i", np.roll(normals[:, 1], 1, axis=0), normals[:, 0])
    lengths = np.array([side.curve.length for side in loop])
    renamed = np.array([loop[i - 1].part != side.part for i, side in enumerate(loop)])
    return is_corner(cosines, np.roll(lengths, 1), lengths, spacing) | renamed


def _face(side: Side, end: int, spacing: float) -> tuple[Floats, str, Floats]:
    """The normal, part and probe of a side at its start (0) or its end (1)."""
    probe = abs(end - min(0.5, spacing / 4 / side.curve.length))
    return side.curve.normal(ENDS)[end], side.part, side.curve.at(np.array([probe]))[0]
