"""The partitions of unity."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import drbfpu
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.weights import partition

WEIGHTS = ["smooth", "wendland-c2", "uniform", "nearest", "hybrid"]


def dense_shares(weights, cover, points, on_boundary=None):
    cloud = Cloud(points, points)
    members = cloud.tree.within(cover.centres, cover.radii)
    shares = partition(weights, cover, members, cloud, points, points, on_boundary=on_boundary)
    table = np.zeros((len(points), len(cover)))
    np.add.at(table, (shares.points, shares.patches), shares.weights)
    return table


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_weights_follow_their_definition_and_sum_to_one(weights, dim):
    rng = np.random.default_rng(0)
    centres = np.indices((4,) * dim).reshape(dim, -1).T / 3
    cover = drbfpu.Cover(centres, rng.uniform(0.3, 0.45, len(centres)))
    cover.on_boundary = np.isin(centres, (0, 1)).any(axis=1)
    points = np.vstack([rng.random((300, dim)), centres])
    distance = cdist(points, centres)
    r, home = np.minimum(distance / cover.radii, 1), distance.argmin(axis=1)
    smooth, nearest = (1 - r) ** 6 * (35 * r**2 + 18 * r + 3), np.eye(len(centres))[home]
    expected = {
        "smooth": smooth,
        "wendland-c2": (1 - r) ** 4 * (4 * r + 1),
        "uniform": r < 1,
        "nearest": nearest,
        "hybrid": np.where(cover.on_boundary[home, None], smooth, nearest),
    }[weights]
    shares = dense_shares(weights, cover, points)
    assert np.abs(shares.sum(axis=1) - 1).max() < 1e-14
    assert np.abs(shares - expected / expected.sum(axis=1, keepdims=True)).max() < 1e-13
    # Once the boundary points are known, the hybrid weight blends at them and nowhere else.
    on_boundary = rng.random(len(points)) < 0.3
    if weights == "hybrid":
        expected = np.where(on_boundary[:, None], smooth, nearest)
    shares = dense_shares(weights, cover, points, on_boundary)
    assert np.abs(shares - expected / expected.sum(axis=1, keepdims=True)).max() < 1e-13


@pytest.mark.parametrize("weights", WEIGHTS)
def test_point_in_no_patch_is_named(weights):
    nodes = np.random.default_rng(0).random((200, 2))
    cover = drbfpu.Cover([[0.3, 0.3]], 0.4)
    with pytest.raises(drbfpu.InputError, match=r"in no patch.*\(0.875, 0.75\)"):
        drbfpu.differentiation_matrix(
            nodes, "u", points=[[0.3, 0.4], [0.875, 0.75]], cover=cover, weights=weights
        )


def test_point_on_the_only_rim_has_a_constant_weight_but_no_smooth_one():
    cover, points = drbfpu.Cover([[0, 0]], 5), np.array([[3.0, 4.0], [0.0, 1.0]])
    for weights in ("uniform", "nearest"):
        assert dense_shares(weights, cover, points).tolist() == [[1], [1]]
    with pytest.raises(drbfpu.InputError, match=r"on a rim.*\(3, 4\)"):
        dense_shares("smooth", cover, points)
