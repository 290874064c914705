"""Nodes on a boundary, and the records of the corners and edges among them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.errors import InputError
from drbfpu.limits import MAX_NODES

Names = NDArray[np.str_]
Spacing = float | Callable[[Floats], Floats]

# Faces whose normals differ by more than this meet in a corner or an edge at any spacing.
SHARP_COSINE = float(np.cos(np.radians(28)))
# However small a hole is, this many nodes go around it.
NODES_AROUND = 12


def spacing_at(spacing: Spacing, points: Floats) -> Floats:
    """The spacing at each point."""
    return spacing(points) if callable(spacing) else np.full(len(points), float(spacing))


def norms(vectors: Floats) -> Floats:
    """Lengths along the last axis."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Vectors scaled to length one; zero vectors stay zero."""
    lengths = norms(vectors)[..., None]
    return vectors / np.where(lengths > 0, lengths, 1.0)


def first_within(points: Floats, tolerance: float) -> Indices:
    """For each point, the first of those that coincide with it."""
    from scipy.spatial import KDTree

    return first_linked(len(points), KDTree(points).query_pairs(tolerance, output_type="ndarray"))


def first_linked(count: int, pairs: Indices) -> Indices:
    """For each item, the first that a path of pairs leads to."""
    first = np.arange(count)
    while (first[pairs[:, 0]] != first[pairs[:, 1]]).any():
        np.minimum.at(first, pairs, first[pairs[:, ::-1]])
        first = first[first]
    return first


def is_corner(cosines: Floats, before: Floats, after: Floats, spacing: Floats) -> Mask:
    """Whether the bend between two curves of these lengths gets a node.

    A slight bend between curves shorter than the spacing is part of a curve drawn as a polygon.
    """
    long = (np.minimum(before, after) > 0.71 * spacing) | (
        np.maximum(before, after) > 4.1 * spacing
    )
    return (cosines < SHARP_COSINE) | ((cosines < 1 - 1e-8) & long)


def require_count(count: float) -> None:
    """Refuse more nodes than the limit."""
    if not count <= MAX_NODES:
        shown = f"{count:,.0f}" if count < 1e15 else "over 1e15"
        raise InputError(
            f"That would be {shown} nodes or so, and the limit is {MAX_NODES:,}. "
            "Use a smaller count or a larger spacing."
        )


@dataclass(frozen=True)
class Creases:
    """One record for each face that meets at a node on a corner or an edge."""

    nodes: Indices
    normals: Floats  # the face's own
    parts: Names
    probes: Floats  # on the face, about h/4 from the crease

    @classmethod
    def none(cls, dim: int) -> "Creases":
        return cls(np.zeros(0, np.int64), np.zeros((0, dim)), np.zeros(0, str), np.zeros((0, dim)))

    def __len__(self) -> int:
        return len(self.nodes)


@dataclass(frozen=True)
class Boundary:
    """Nodes on the boundary of a domain."""

    points: Floats
    normals: Floats
    parts: Names
    creases: Creases
    limits: Floats  # the spacing that a small hole forced on the node; elsewhere infinite

    @classmethod
    def smooth(
        cls, points: Floats, normals: Floats, parts: Names | str, limits: Floats | float = np.inf
    ) -> "Boundary":
        """Nodes that lie on one face each."""
        count, dim = points.shape
        names = np.broadcast_to(np.asarray(parts, str), count).copy()
        return cls(points, normals, names, Creases.none(dim), np.full(count, limits))

    @classmethod
    def creased(cls, points: Floats, creases: Creases, limits: Floats | float) -> "Boundary":
        """Nodes where faces meet, with the mean normal and the first name of those faces."""
        sums = np.zeros_like(points)
        np.add.at(sums, creases.nodes, creases.normals)
        # At a cusp, or where two bodies touch, the normals cancel.
        first = np.unique(creases.nodes, return_index=True)[1]
        sums = np.where(norms(sums)[:, None] > 1e-6, sums, creases.normals[first])
        parts = np.zeros(len(points), creases.parts.dtype)
        named = np.flatnonzero(creases.parts != "")
        nodes, first = np.unique(creases.nodes[named], return_index=True)
        parts[nodes] = creases.parts[named[first]]
        return cls(points, unit(sums), parts, creases, np.full(len(points), limits))

    @classmethod
    def join(cls, pieces: Sequence["Boundary"]) -> "Boundary":
        """The nodes of all pieces, in order."""
        starts = np.cumsum([0] + [len(piece) for piece in pieces])
        creases = Creases(
            np.concatenate([p.creases.nodes + s for p, s in zip(pieces, starts, strict=False)]),
            *(
                np.concatenate([getattr(piece.creases, field.name) for piece in pieces])
                for field in fields(Creases)[1:]
            ),
        )
        return cls(
            np.concatenate([piece.points for piece in pieces]),
            np.concatenate([piece.normals for piece in pieces]),
            np.concatenate([piece.parts for piece in pieces]),
            creases,
            np.concatenate([piece.limits for piece in pieces]),
        )

    def __len__(self) -> int:
        return len(self.points)
