"""Which nodes a patch holds."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import drbfpu
from drbfpu.cover.cloud import Cloud
from drbfpu.cover.density import density_cover
from drbfpu.geometry.leaves import split_into_leaves


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (0, 0.1), (0.7, 1e-3), (1e6, 0.1), (0, 1e6)])
def test_nodes_exactly_on_the_rim_belong_to_the_patch(shift, scale):
    lattice = np.indices((15, 15)).reshape(2, -1).T - 7
    centre = np.full((1, 2), float(shift))
    row = drbfpu.differentiation_matrix(
        shift + scale * lattice, "dxx(u)", points=centre, cover=drbfpu.Cover(centre, 5 * scale)
    )
    assert sorted(row.indices) == np.flatnonzero((lattice**2).sum(axis=1) <= 25).tolist()


@pytest.mark.parametrize("dim", [2, 3])
def test_default_patches_are_the_nearest_nodes_whatever_the_density(dim):
    nodes = np.random.default_rng(0).random((600, dim)) ** 4
    cover = density_cover(Cloud(nodes, nodes), 600, 40, 10)
    distance = cdist(cover.centres, nodes)
    assert len(cover) == 60
    assert np.array_equal(cover.members.items.reshape(60, 40), np.sort(distance.argsort()[:, :40]))
    assert np.allclose(cover.radii, np.sort(distance)[:, 39])


@pytest.mark.parametrize("counts", [(1, 5), (40, 40), (3, 500), (11, 12, 13)])
def test_leaves_share_out_a_lattice_evenly(counts):
    points = np.indices(counts).reshape(len(counts), -1).T * 1.0
    leaves = split_into_leaves(points, 12)
    assert sorted(leaves.items) == list(range(len(points)))
    assert np.ptp(leaves.sizes) <= 1
    for leaf in np.split(leaves.items, leaves.starts[1:-1]):
        assert np.ptp(points[leaf], axis=0).max() <= 12


@pytest.mark.parametrize(
    ("radii", "cause"), [([1, 2, 3], "do not match the 2"), (0, "positive"), (np.nan, "positive")]
)
def test_unusable_radii_are_refused(radii, cause):
    with pytest.raises(drbfpu.InputError, match=cause):
        drbfpu.Cover([[0, 0], [1, 1]], radii)
