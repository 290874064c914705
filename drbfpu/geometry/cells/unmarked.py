"""What the nodes without normals say about the outline of a plane cloud."""

import warnings
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError, InputWarning, place
from drbfpu.geometry.cells.cells import Cells
from drbfpu.geometry.curves.corners import Cornered
from drbfpu.geometry.curves.links import Links, as_plane
from drbfpu.geometry.nodes.nodes import Nodes

REMEDY = "Give every node on the boundary its outward normal."
_DOUBT = 0.04  # in half chords: how far a fitted curve may be off, and by its own bulge again


def enclosing_links(loops: list[Cornered], unmarked: KDTree) -> list[Links]:
    """The links of each loop. A curved one yields to a node that it just fails to enclose."""
    fits = [Links.fit(loop.points, loop.tangents, loop.corner, loop.straight) for loop in loops]
    beside = [_beside(links, unmarked) for links in fits]
    # Only the nearest link counts: the far side of a slit has every node behind it.
    nearest = np.full(unmarked.n, np.inf)
    for links, (owners, near, _, heights) in zip(fits, beside, strict=True):
        _require_marked(links, owners, heights, unmarked)
        np.minimum.at(nearest, near, abs(heights * links.halves[owners]))
    for i, (owners, near, x, heights) in enumerate(beside):
        links, lengths = fits[i], abs(fits[i].halves)
        usual = lengths < 1.7 * np.maximum(np.roll(lengths, 1), np.roll(lengths, -1))
        lacking = heights / (1 - x * x)
        missed = abs(heights * links.halves[owners]) <= nearest[near]
        missed &= lacking > -_DOUBT - abs(links.bends[owners])
        missed &= (lacking < 0) & (usual & ~loops[i].straight)[owners]
        bulges = np.zeros_like(links.shapes)
        np.minimum.at(bulges[:, 0], owners[missed], lacking[missed] - 1e-3)
        fits[i] = replace(links, shapes=links.shapes + bulges)
    return fits


def _beside(links: Links, unmarked: KDTree) -> tuple[Indices, Indices, Floats, Floats]:
    """Pairs of a link and a node beside it, with the node's coordinates there."""
    found = unmarked.query_ball_point(
        as_plane(links.starts + links.halves), abs(1.1 * links.halves)
    )
    owners = np.repeat(np.arange(len(found)), [len(each) for each in found])
    near = np.concatenate(found).astype(int)
    x, heights = links[owners].coordinates(unmarked.data[near] @ [1, 1j])
    within = abs(x) < 1
    return owners[within], near[within], x[within], heights[within]


def _require_marked(links: Links, owners: Indices, heights: Floats, unmarked: KDTree) -> None:
    """Refuse a link that passes through nodes without normals, or bridges a long way."""
    lengths = 2 * abs(links.halves)
    others = np.array([np.roll(lengths, k) for k in (-1, 1, -2, 2, -3, 3)])
    grazed = np.bincount(owners, abs(heights) < 2e-4, len(lengths)) > 1
    bare = grazed & (lengths > 2.5 * others[:2].max(axis=0))
    # Where the steps are otherwise even, a row of nodes along a long link is the missing steps.
    step = others[:2].mean(axis=0)
    row = np.bincount(owners, abs(heights * links.halves[owners]) < 0.35 * step[owners], len(step))
    even = others[:4].max(axis=0) < 1.3 * others[:4].min(axis=0)
    bare |= even & (lengths > 1.8 * step) & (row > 0.5 * (lengths / step - 1))
    bare[owners[abs(heights) < 2e-7]] = True
    long = np.flatnonzero(lengths > 5 * others.max(axis=0))
    for ends in (links.starts, links.starts + 2 * links.halves):
        long = long[lengths[long] > 5 * unmarked.query(as_plane(ends[long]), k=[4])[0][:, 0]]
    bare[long] = True
    if bare.any():
        i = np.flatnonzero(bare)[lengths[bare].argmax()]
        start, stop = as_plane(links.starts[i] + np.array([0, 2]) * links.halves[i])
        raise InputError(
            f"The outline has no node with a normal between {place(start)} and {place(stop)}, so "
            f"its course and its condition there are unknown. {REMEDY}"
        )


def warn_of_voids(cells: Cells, nodes: Nodes) -> None:
    """Warn of a cell far larger than the spacing at its corners: a hole that has no normals."""
    a, b, c = (cells.points @ [1, 1j])[cells.corners.T]
    sides, areas = abs(np.array([b - a, c - b, a - c])), ((b - a).conj() * (c - a)).imag / 2
    longest = sides.max(axis=0)
    # The circumradius, but a sliver, as between the rows of a stretched grid, counts for little.
    with np.errstate(divide="ignore"):
        sizes = np.min(
            [sides.prod(axis=0) / (4 * areas), 0.6 * longest, 4 * areas / longest], axis=0
        )
    shortest = np.full(len(cells.points), np.inf)
    for corner, side in zip(cells.corners.T, sides, strict=True):
        np.minimum.at(shortest, corner, side)
    shortest[np.flatnonzero(nodes.on_boundary)] = shortest[len(nodes) :] = np.inf
    wide = sizes > 1.8 * shortest[cells.corners].max(axis=1)  # a quick screen
    tree = KDTree(nodes.points, balanced_tree=False)
    for corner in cells.corners.T:
        wide[wide] = sizes[wide] > 1.8 * tree.query(cells.points[corner[wide]], k=[7])[0][:, 0]
    if wide.any():
        centre = cells.points[cells.corners[wide][sizes[wide].argmax()]].mean(axis=0)
        warnings.warn(
            f"The nodes leave a wide gap around {place(centre)}, which counts as part of the "
            "domain. If it is a hole, give the nodes on its rim their normals; if not, fill it.",
            InputWarning,
            stacklevel=2,
        )
