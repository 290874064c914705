"""A linear map under which the neighbourhoods of a thin cloud become round.

A radial kernel cannot see across a patch that is much longer than wide.
"""

from math import ceil, log

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.cloud import Cloud
from drbfpu.geometry.neighbours import PointTree

_SAMPLES = 100
_THIN, _OVAL, _ROUND = 2.5, 1.5, 1.3  # ratios of length to width
_STEP = 1.4


def sample(count: int) -> Indices:
    """A few of `count` items, always the same, and in step with no lattice."""
    return np.random.default_rng(0).choice(count, min(count, _SAMPLES), replace=False)


def aspect(groups: list[Floats]) -> Floats:
    """Each group's length over its width."""
    return _aspect(np.array([_inertia(group) for group in groups]))


def rounding_map(cloud: Cloud, neighbours: int) -> Floats | None:
    """The matrix A of x ↦ Ax, or None if the cloud or its patches are round enough as they are.

    It widens the cloud's short axes no more than it must, since longer patches resolve less.
    """
    # A patch shows the outline of the cloud, and a few nearest nodes the unevenness of a lattice.
    tree, few = cloud.tree, 2 * cloud.points.shape[1] ** 2 + 1
    if _typical_aspect(tree, neighbours) < _OVAL and _typical_aspect(tree, few) < _THIN:
        return None
    points = cloud.points - cloud.points.mean(axis=0)
    _, widths, axes = np.linalg.svd(points, full_matrices=False)
    if not 0 < _THIN * widths[-1] < widths[0]:
        return None
    steps = ceil(log(widths[0] / widths[-1], _STEP))
    best, least = None, np.inf
    for width in np.geomspace(widths[-1], widths[0], steps + 1):
        mapping = axes.T * np.maximum(width / widths, 1) @ axes
        tree = PointTree(points @ mapping.T)
        if (found := max(_typical_aspect(tree, n) for n in (2 * neighbours, few))) < least:
            best, least = mapping, found
        if least < _ROUND:
            break
    return best


def _typical_aspect(tree: PointTree, count: int) -> float:
    """Of the mean shape of the groups of `count` nearest points."""
    groups = tree.nearest(tree.points[sample(len(tree))], count)[1]
    return float(_aspect(_inertia(tree.points[groups]).mean(axis=0)))


def _inertia(groups: Floats) -> Floats:
    offsets = groups - groups.mean(axis=-2, keepdims=True)
    moments = offsets.mT @ offsets
    return moments / np.maximum(np.linalg.trace(moments), 1e-300)[..., None, None]


def _aspect(inertia: Floats) -> Floats:
    variances = np.linalg.eigvalsh(inertia)
    return np.sqrt(variances[..., -1] / np.maximum(variances[..., 0], 1e-16))
