"""Nodes on the corners and edges of a solid."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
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
    tips = np.flatnonzero(onward < 0)[np.argsort(numbers, kind="stable")]
    records = _corner_records(edges, tips, np.sort(numbers), at_ends) if len(tips) else []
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
    if not lone:
        return runs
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
    leaving = (unit(np.array([e.curve.velocity(ENDS) for e in edges])) * [[1], [-1]]).reshape(-1, 3)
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


def _corner_records(
    edges: list[Edge], tips: Indices, corners: Indices, spacing: Floats
) -> list[_Record]:
    """One record for each face at a corner, from the ends of edges there, sorted by corner."""
    held = [edges[tip // 2] for tip in tips]
    ends = np.array([edge.curve.ends for edge in held])
    points, tangents = ends[np.arange(len(tips)), tips % 2], ends[:, 1] - ends[:, 0]
    chords = tangents * (1 - 2 * (tips[:, None] % 2))
    for i, (edge, tip) in enumerate(zip(held, tips, strict=True)):
        if not isinstance(edge.curve, Segment):
            # Chords, unlike tangents, leave room at a cusp.
            near = abs(tip % 2 - min(0.5, spacing[tip] / 4 / edge.curve.length))
            chords[i] = edge.curve.at(np.array([near]))[0] - points[i]
            tangents[i] = edge.curve.velocity(ENDS)[tip % 2]
    faces = [face for edge in held for face in edge.faces]
    rows = np.repeat(np.arange(len(tips)), [len(edge.faces) for edge in held])
    normals = np.array(
        [
            f.project(points[[i]])[1][0] if f.curved else f.vector
            for f, i in zip(faces, rows, strict=True)
        ]
    )
    nodes, along, parts = corners[rows], unit(chords)[rows], np.array([f.part for f in faces])
    inward = np.array([[f.side] for f in faces]) * np.cross(normals, unit(tangents)[rows])
    across = unit(inward - np.einsum("ij,ij->i", inward, along)[:, None] * along)
    leaders = np.arange(len(faces))
    for lag in range(1, np.bincount(nodes).max()):
        same = (nodes[lag:] == nodes[:-lag]) & (parts[lag:] == parts[:-lag])
        later = lag + np.flatnonzero(same & (norms(normals[lag:] - normals[:-lag]) < 1e-4))
        leaders[later] = later - lag
    # Each face's first record leads halfway to the next edge of that face.
    sines, cosines = (np.einsum("ij,ij->i", along, axis[leaders]) for axis in (across, along))
    angles, least = np.arctan2(sines, cosines) % (2 * np.pi), np.full(len(faces), np.inf)
    first = leaders == np.arange(len(faces))
    np.minimum.at(least, leaders, np.where(first | (angles <= 1e-9), np.inf, angles))
    half = np.where(np.isinf(least), 1.0, least)[:, None] / 2
    inward = np.cos(half) * along + np.sin(half) * across
    return [_Record(nodes[i], faces[i], normals[i], inward[i]) for i in np.flatnonzero(first)]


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
