"""The k-d tree and the leaves, against all distances."""

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from drbfpu.geometry.leaves import split_into_leaves
from drbfpu.geometry.neighbours import PointTree


def cloud(kind, dim, random):
    points = random.random((700, dim))
    return {
        "random": points,
        "lattice": np.indices([27 if dim == 2 else 9] * dim).reshape(dim, -1).T / 8,
        "graded": (points - 0.5) * 10 ** random.uniform(-9, 0, (700, 1)),
        "repeated": np.repeat(points[:12], 40, axis=0),
        "line": points * np.eye(dim)[0],
        "far": points + 1e7,
        "few": points[:3],
    }[kind]


@pytest.fixture(params=["random", "lattice", "graded", "repeated", "line", "far", "few"])
def kind(request):
    return request.param


@pytest.fixture(params=[2, 3])
def searched(request, kind):
    random = np.random.default_rng(request.param)
    points = cloud(kind, request.param, random)
    queries = np.vstack([points[::9], points[0] + random.normal(0, 2, (40, request.param))])
    return PointTree(points), queries, cdist(queries, points)


@pytest.mark.parametrize("count", [1, 2, 17, 140, 5000])
def test_the_nearest_are_those_of_the_release_and_the_furthest_is_last(searched, count):
    tree, queries, table = searched
    distances, items = tree.nearest(queries, count)
    expected = np.sort(table)[:, :count]
    np.testing.assert_allclose(np.take_along_axis(table, items, 1), distances, rtol=1e-14)
    np.testing.assert_allclose(distances[:, -1], expected[:, -1], rtol=1e-14)
    np.testing.assert_allclose(tree.ranked(queries, count)[0], expected, rtol=1e-14)
    released = KDTree(tree.points, leafsize=24, balanced_tree=False, compact_nodes=False)
    chosen = released.query(queries, range(1, items.shape[1] + 1))[1]
    np.testing.assert_array_equal(np.sort(items), np.sort(chosen))


def test_a_ball_holds_its_rim_and_nothing_beyond(searched):
    tree, queries, table = searched
    radii = np.sort(table)[:, min(30, len(tree) - 2)]
    found, slack = tree.within(queries, radii), 4 * np.spacing(np.abs(queries).max())
    held = np.zeros(table.shape, bool)
    held[found.owners, found.items] = True
    assert held[table <= radii[:, None]].all()
    assert not held[table > radii[:, None] * (1 + 1e-11) + slack].any()
    np.testing.assert_array_equal(found.items, np.nonzero(held)[1])


def test_two_leaves_lie_on_either_side_of_a_plane(searched):
    points = searched[0].points
    leaves = split_into_leaves(points, len(points) / 2)
    first, second = np.split(points[leaves.items], leaves.starts[1:2])
    assert sorted(leaves.items) == list(range(len(points)))
    assert (first.max(axis=0) <= second.min(axis=0)).any()
