"""Loose triangles joined into a surface on which every edge has two of them."""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError, InputWarning, place
from drbfpu.geometry.boundary import first_within, norms
from drbfpu.geometry.surfaces.shells import triangle_areas

# The widths of the cracks that are closed, in turn, as shares of the size. The last gets a warning.
_CRACKS = (1e-6, 1e-5, 1e-4)


def welded(triangles: Floats, source: str) -> tuple[Floats, Indices, Indices]:
    """Vertices, faces, and the triangle that each face comes from."""
    vertices, corners = np.unique(triangles.reshape(-1, 3) + 0.0, axis=0, return_inverse=True)
    rows = np.column_stack([corners.reshape(-1, 3), np.arange(len(triangles))])
    size = float(np.ptp(vertices, axis=0).max())
    for share, attempt in _attempts(vertices, rows, size):
        if len(attempt) and (_uses(attempt) == 2).all():
            if share == _CRACKS[-1]:
                warnings.warn(
                    f"The surface in {source} had cracks up to {share * size:.2g} wide. They were "
                    "closed; export it with a finer tolerance if it has features that small.",
                    InputWarning,
                    stacklevel=4,
                )
            return vertices, attempt[:, :3], attempt[:, 3]
    raise _unclosed(vertices, _distinct(rows, first_within(vertices, _CRACKS[0] * size)), source)


def _attempts(vertices: Floats, rows: Indices, size: float) -> Iterator[tuple[float, Indices]]:
    """Repairs, from the mildest on. A row holds a face's three vertices and its origin."""
    yield 0.0, _distinct(rows, np.arange(len(vertices)))
    merged = first_within(vertices, _CRACKS[0] * size)
    for share in _CRACKS:
        width = share * size
        # Wider cracks draw together only the vertices beside them.
        kept = _distinct(rows, merged)
        loose = np.unique(_sides(kept)[_uses(kept) != 2])
        if len(loose):
            target = np.arange(len(vertices))
            target[loose] = loose[first_within(vertices[loose], width)]
            merged = target[merged]
        for kept in (_distinct(rows, merged), _distinct(rows, merged, cancel=True)):
            yield share, kept
            corners = vertices[kept[:, :3]]
            longest = norms(corners - np.roll(corners, 1, axis=1)).max(axis=1)
            stray = (_uses(kept) != 2).reshape(-1, 3).any(axis=1)
            stray &= triangle_areas(corners) < _CRACKS[0] * size * longest / 2
            yield share, _stitched(vertices, kept, width)
            yield share, _stitched(vertices, kept[~stray], width)


def _distinct(rows: Indices, merged: Indices, cancel: bool = False) -> Indices:
    """Each face with three vertices once; if they `cancel`, none of two that lie back to back."""
    faces = merged[rows[:, :3]]
    rows = np.column_stack([faces, rows[:, 3]])[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    faces = rows[:, :3]
    _, first, copies = np.unique(np.sort(faces), axis=0, return_index=True, return_inverse=True)
    if cancel:
        senses = np.sign(faces - np.roll(faces, 1, axis=1)).prod(axis=1)
        first = first[np.bincount(copies.ravel(), senses, len(first)) != 0]
    return rows[np.sort(first)]


def _sides(rows: Indices) -> Indices:
    return rows[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def _uses(rows: Indices) -> Indices:
    """For each side of each face, how many faces have it."""
    keys = np.sort(_sides(rows)) @ [rows[:, :3].max(initial=0) + 1, 1]
    _, edges, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[edges]


def _stitched(vertices: Floats, rows: Indices, width: float) -> Indices:
    """Faces split where a vertex of another lies on their open side: a T-junction."""
    for _ in range(3):  # one side of a face at a time
        sides, open_sides = _sides(rows), np.flatnonzero(_uses(rows) == 1)
        if not 0 < len(open_sides) < 50_000:
            break
        loose = np.unique(sides[open_sides])
        starts, stops = vertices[sides[open_sides].T]
        lengths = norms(stops - starts)
        nearby = KDTree(vertices[loose]).query_ball_point((starts + stops) / 2, lengths / 2)
        fans: dict[int, list[list[int]]] = {}
        for side, start, stop, found in zip(open_sides, starts, stops, nearby, strict=True):
            face, k = divmod(int(side), 3)
            if len(found) and face not in fans:
                (a, b, c), near = np.roll(rows[face, :3], -k), loose[found]
                reach, step = vertices[near] - start, stop - start
                t = reach @ step / (step @ step)
                on = (norms(reach - np.outer(t, step)) <= width) & ~np.isin(near, (a, b, c))
                if on.any():
                    chain = [a, *near[on][np.argsort(t[on])], b]
                    fans[face] = [
                        [*chain[i : i + 2], c, rows[face, 3]] for i in range(on.sum() + 1)
                    ]
        if not fans:
            break
        rows = np.vstack([np.delete(rows, list(fans), axis=0), *fans.values()])
    return rows


def _unclosed(vertices: Floats, rows: Indices, source: str) -> InputError:
    if not len(rows):
        return InputError(f"The triangles in {source} have no area. Export the solid again.")
    uses = _uses(rows)
    rim = uses == 1
    edges = np.unique(np.sort(_sides(rows)[rim if rim.any() else uses > 2]), axis=0)
    where = place(vertices[edges[0]].mean(axis=0))
    if rim.any():
        return InputError(
            f"The surface in {source} is not closed: {len(edges)} edges have a triangle on "
            f"one side only, one of them at {where}. Fill the holes, or export it as a solid."
        )
    return InputError(
        f"In {source}, {len(edges)} edges belong to more than two triangles, one of "
        f"them at {where}. Remove inner walls, or unite the bodies before exporting them."
    )
