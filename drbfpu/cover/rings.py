"""Patches that grow along the edges of cells, ring by ring.

They stop at slits and interfaces, and beside a dense cluster they keep their sparse neighbours,
where the nearest nodes would all lie to one side.
"""

from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.compiling import njit
from drbfpu.geometry.groups import Groups, group_by, starts_of
from drbfpu.geometry.leaves import split_into_leaves
from drbfpu.runtime import in_chunks

_compiled = njit(cache=True, nogil=True, error_model="numpy")


class Graph(NamedTuple):
    """Point i's neighbours are `items[starts[i]:starts[i + 1]]`, about `spacing[i]` away."""

    points: Floats
    starts: Indices
    items: Indices
    spacing: Floats


@_compiled
def _gather(
    starts: Indices, cells: Indices, corners: Indices, open_: Indices
) -> tuple[Indices, Indices]:
    seen = np.empty(len(open_), np.int32)
    for i in range(len(open_)):
        seen[i] = -1 if open_[i] else len(starts)
    ends, found = np.zeros(len(starts), np.int64), np.empty(len(starts) + 1024, np.int32)
    end = 0
    for group in range(len(starts) - 1):
        previous = -1
        for cell in cells[starts[group] : starts[group + 1]]:
            if cell == previous:
                continue
            if end + 4 > len(found):
                full, found = found, np.empty(2 * len(found), np.int32)
                for i in range(end):
                    found[i] = full[i]
            for t in range(corners.shape[1]):
                if seen[corners[cell, t]] < group:
                    seen[corners[cell, t]], found[end] = group, corners[cell, t]
                    end += 1
            previous = cell
        ends[group + 1] = end
    return ends, found[:end].copy()


def corners_of(cells: Groups, corners: Indices, wanted: np.ndarray) -> Groups:
    """For each group of cells, its distinct corners among the wanted points."""
    return Groups(*_gather(cells.starts, cells.items.astype(np.int32, copy=False), corners, wanted))


def cells_around(corners: Indices, count: int) -> Groups:
    """For each of `count` points, the cells of which it is a corner."""
    starts, slots = group_by(corners.ravel(), count)
    return Groups(starts, (slots // corners.shape[1]).astype(np.int32))


@_compiled
def _mean_lengths(points: Floats, starts: Indices, items: Indices) -> Floats:
    """The geometric mean of each point's edges, evened out among its neighbours."""
    own, even = np.zeros(len(points)), np.zeros(len(points))
    for i in range(len(points)):
        for j in items[starts[i] : starts[i + 1]]:
            squared = 0.0
            for axis in range(points.shape[1]):
                squared += (points[i, axis] - points[j, axis]) ** 2
            own[i] += 0.5 * np.log(squared) / (starts[i + 1] - starts[i] - 1) if squared else 0.0
    for i in range(len(points)):
        for j in items[starts[i] : starts[i + 1]]:
            even[i] += own[j] / (starts[i + 1] - starts[i])
    return np.exp(even)


def graph_of(points: Floats, corners: Indices) -> Graph:
    """The edges of the cells. Each point is among its own neighbours."""
    near = corners_of(cells_around(corners, len(points)), corners, np.ones(len(points), bool))
    return Graph(points, *near, _mean_lengths(points, *near))


@_compiled
def _connected(graph: Graph, order: Indices, boxes: Indices) -> Indices:
    labels, stack, count = np.full(len(boxes), -1, np.int32), np.empty(len(boxes), np.int32), 0
    for seed in order:
        if labels[seed] >= 0:
            continue
        labels[seed], stack[0], top = count, seed, 1
        while top:
            top -= 1
            i = stack[top]
            for j in graph.items[graph.starts[i] : graph.starts[i + 1]]:
                if labels[j] < 0 and boxes[j] == boxes[seed]:
                    labels[j], stack[top] = count, j
                    top += 1
        count += 1
    return labels


def connected_leaves(graph: Graph, size: float) -> Indices:
    """For each point its leaf: about `size` points that lie together and are connected."""
    leaves = split_into_leaves(graph.points, size)
    boxes = np.empty(len(graph.points), np.int64)
    boxes[leaves.items] = leaves.owners
    return _connected(graph, leaves.items, boxes)


@_compiled
def _grow(
    start: int, stop: int, graph: Graph, cores: tuple[Indices, Indices], centres: Floats,
    starts: Indices, members: Indices, sizes: Indices,
) -> None:  # fmt: skip
    seen, queue = np.zeros(len(graph.points), np.bool_), np.empty(len(graph.points), np.int32)
    for p in range(start, stop):
        wanted, done, end = starts[p + 1] - starts[p], 0, 0
        for i in cores[1][cores[0][p] : cores[0][p + 1]]:
            seen[i], queue[end] = True, i
            end += 1
        while done < end < wanted:
            ring, done = queue[done:end], end
            for i in ring:
                for j in graph.items[graph.starts[i] : graph.starts[i + 1]]:
                    if not seen[j]:
                        seen[j], queue[end] = True, j
                        end += 1
        for i in queue[:end]:
            seen[i] = False
        if end > wanted:
            # Of the last ring take the nearest, measured in their own spacing.
            ring, remote = queue[done:end].copy(), np.zeros(end - done)
            for n in range(len(ring)):
                for axis in range(centres.shape[1]):
                    remote[n] += (graph.points[ring[n], axis] - centres[p, axis]) ** 2
                remote[n] /= graph.spacing[ring[n]] ** 2
            for slot in range(done, wanted):
                best, least = 0, np.inf
                for n in range(len(ring)):
                    best, least = (n, remote[n]) if remote[n] < least else (best, least)
                queue[slot], remote[best] = ring[best], np.inf
        sizes[p] = min(end, wanted)
        for n in range(sizes[p]):
            members[starts[p] + n] = queue[n]


def grown(graph: Graph, cores: Groups, centres: Floats, counts: Indices) -> Groups:
    """Each core with the rings around it, up to its count of points or all that it can reach."""
    room = np.maximum(cores.sizes, counts)
    starts, sizes = starts_of(room), np.empty(len(room), np.int64)
    members = np.empty(starts[-1], np.int32)
    arguments = (graph, tuple(cores), centres, starts, members, sizes)
    in_chunks(lambda a, b: _grow(a, b, *arguments), 300.0 * room)
    if (sizes < room).any():
        members = members[np.arange(len(members)) < np.repeat(starts[:-1] + sizes, room)]
    return Groups(starts_of(sizes), members)
