"""Nodes on the corners and edges of a solid."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.boundary import (
    Boundary,
    Creases,
    Spacing,
    first_within,
    is_corner,
    norms,
    spacing_at,
    unit,
)
from drbfpu.geometry.curves.chains import Chain
from drbfpu.geometry.curves.curve import ENDS, Segment
from drbfpu.geometry.surfaces.shells import Edge, Face

OnFace = Callable[[Floats, Floats], Mask]
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3))


@dataclass(frozen=True)
class _Record:
    """A face at a node, and the direction that leads from the node into the face."""

    node: int
    face: Face
    normal: Floats
    inward: Floats


def edge_nodes(edges: list[Edge], spacing: Spacing, tolerance: float, on_face: OnFace) -> Boundary:
    """A node at each corner, and equally spaced nodes along the edges between."""
    if not edges:
        return Boundary.smooth(np.zeros((0, 3)), np.zeros((0, 3)), "")
    ends = np.concatenate([edge.curve.ends for edge in edges])
    joints = first_within(ends, tolerance)
    at_ends = spacing_at(spacing, ends)
    onward = _onward(edges, joints, at_ends)
    corners, numbers = np.unique(joints[onward < 0], return_inverse=True)
    points = list(ends[corners])
    arriving: list[list[tuple[_Record, Floats]]] = [[] for _ in corners]
    for end, node in zip(np.flatnonzero(onward < 0), numbers, strict=True):
        edge = edges[end // 2]
        near = abs(end % 2 - min(0.5, at_ends[end] / 4 / edge.curve.length))
        along = unit(edge.curve.at(np.array([near]))[0] - ends[end])
        arriving[node] += [(record, along) for record in _records(edge, ENDS[[end % 2]], node)]
    records = [record for group in arriving for record in _corner_records(group)]
    for run, closed in _with_room(list(_runs(edges, onward)), spacing):
        chain = Chain([edge.curve for edge in run])
        positions = chain.divide(spacing)[0 if closed else 1 : -1]
        owners = chain.owners(positions)
        for i in np.unique(owners):
            t = np.clip((positions[owners == i] - chain.starts[i]) / run[i].curve.length, 0, 1)
            records += _records(run[i], t, len(points))
            points.extend(run[i].curve.at(t))
    records.sort(key=lambda record: record.node)
    nodes, located = np.array([record.node for record in records]), np.array(points)
    creases = Creases(
        nodes,
        np.array([record.normal for record in records]),
        np.array([record.face.part for record in records]),
        _probes(records, located[nodes], spacing_at(spacing, located)[nodes], on_face),
    )
    return Boundary.creased(located, creases, np.inf)


def _with_room(
    runs: list[tuple[list[Edge], bool]], spacing: Spacing
) -> list[tuple[list[Edge], bool]]:
    """Without the segments that are too short for a node, of which a file may have thousands."""
    lone = [
        i for i, (run, _) in enumerate(runs) if len(run) == 1 and isinstance(run[0].curve, Segment)
    ]
    start, stop = (
        np.array([runs[i][0][0].curve.ends for i in lone]).reshape(-1, 2, 1, 3).swapaxes(0, 1)
    )
    samples = start + (np.arange(32)[:, None] + 0.5) / 32 * (stop - start)
    least = spacing_at(spacing, samples.reshape(-1, 3)).reshape(-1, 32).min(axis=1)
    short = set(compress(lone, norms(stop - start)[:, 0] < 1.4 * least))
    return [run for i, run in enumerate(runs) if i not in short]


def smooth_runs(edges: list[Edge], tolerance: float) -> list[tuple[list[Edge], bool]]:
    """Edges in order from one sharp corner to the next, and whether each run is a ring."""
    if not edges:
        return []
    joints = first_within(np.concatenate([edge.curve.ends for edge in edges]), tolerance)
    return list(_runs(edges, _onward(edges, joints, np.full(len(joints), np.inf))))


def _onward(edges: list[Edge], joints: Indices, spacing: Floats) -> Indices:
    """For each end of an edge, the end that continues it, or -1 at a corner."""
    leaving = np.concatenate([unit(e.curve.velocity(ENDS)) * [[1], [-1]] for e in edges])
    lengths = np.repeat([edge.curve.length for edge in edges], 2)
    names = [sorted(face.part for face in edge.faces) for edge in edges]
    paired = np.flatnonzero(np.bincount(joints)[joints] == 2)
    a, b = paired[np.argsort(joints[paired], kind="stable")].reshape(-1, 2).T
    cosines = -np.einsum("ij,ij->i", leaving[a], leaving[b])
    smooth = ~is_corner(cosines, lengths[a], lengths[b], spacing[a])
    smooth &= np.array([names[i // 2] == names[j // 2] for i, j in zip(a, b, strict=True)], bool)
    onward = np.full(len(joints), -1)
    onward[a[smooth]], onward[b[smooth]] = b[smooth], a[smooth]
    return onward


def _runs(edges: list[Edge], onward: Indices) -> Iterator[tuple[list[Edge], bool]]:
    """Edges in order from corner to corner, then the rings that have no corner."""
    seen = np.zeros(len(edges), bool)
    for end in [*np.flatnonzero(onward < 0), *range(0, len(onward), 2)]:
        run = []
        while end >= 0 and not seen[end // 2]:
            seen[end // 2] = True
            run.append(edges[end // 2].reversed() if end % 2 else edges[end // 2])
            end = onward[end ^ 1]
        if run:
            yield run, end >= 0


def _records(edge: Edge, t: Floats, first: int) -> list[_Record]:
    points, tangents = edge.curve.at(t), unit(edge.curve.velocity(t))
    records = []
    for face in edge.faces:
        normals = face.project(points)[1]
        # The cross product, which NumPy's is slow to give for a single vector.
        inward = face.side * np.einsum("ijk,nj,nk->ni", _CROSS, normals, tangents)
        records += [_Record(first + i, face, normals[i], inward[i]) for i in range(len(t))]
    return records


def _corner_records(arriving: list[tuple[_Record, Floats]]) -> Iterator[_Record]:
    """One record for each face, from its records on the edges that lead away from a corner."""
    while arriving:
        first, along = arriving[0]
        same = [
            other.face.part == first.face.part and norms(other.normal - first.normal) < 1e-4
            for other, _ in arriving
        ]
        own = list(compress(arriving, same))
        arriving = [entry for entry, taken in zip(arriving, same, strict=True) if not taken]
        # Halfway to the next edge of this face. Chords, unlike tangents, leave room at a cusp.
        across = unit(first.inward - (first.inward @ along) * along)
        angles = [np.arctan2(to @ across, to @ along) % (2 * np.pi) for _, to in own[1:]]
        half = min((angle for angle in angles if angle > 1e-9), default=1.0) / 2
        yield replace(first, inward=np.cos(half) * along + np.sin(half) * across)


def _probes(records: list[_Record], points: Floats, spacing: Floats, on_face: OnFace) -> Floats:
    """Points a quarter of the spacing into each face, or less where the face is narrower."""
    steps = unit(np.array([record.inward for record in records])) * spacing[:, None] / 4
    normals = np.array([record.normal for record in records])
    curved = np.array([bool(record.face.radius) for record in records])
    probes, missing = points.copy(), np.arange(len(records))
    for _ in range(16):
        probes[missing] = points[missing] + steps[missing]
        for i in missing[curved[missing]]:
            probes[[i]], normals[[i]] = records[i].face.project(probes[[i]])
        missing = missing[~on_face(probes[missing], normals[missing])]
        steps /= 2
    return probes
