"""The paper's domains, its own nodes, and the other kinds of nodes on them."""

from itertools import pairwise
from math import gamma

import numpy as np
import pytest
from scipy.spatial import KDTree, SphericalVoronoi
from scipy.stats import qmc

from drbfpu import Box, Disk, InputError, InputWarning, generate_nodes, limits, named_domain
from drbfpu.geometry.generate import NODE_KINDS, estimate_count
from drbfpu.geometry.nodes.paper import paper_nodes
from drbfpu.geometry.sequences import equal_area_points, halton
from drbfpu.geometry.shapes.named import DOMAIN_NAMES

ANY_DOMAIN_KINDS = [kind for kind in NODE_KINDS if kind != "paper"]


def level(name, points):
    """The paper's formulas: zero on the boundary, negative inside."""
    r, theta = np.linalg.norm(points, axis=1), np.arctan2(points[:, 1], points[:, 0])
    if name == "square":
        return np.abs(points - 0.5).max(axis=1) - 0.5
    if name == "star":
        return r - 0.7 - 0.12 * (np.sin(6 * theta) + np.sin(3 * theta))
    if name == "bumpy-ball":
        phi = np.arctan2(np.hypot(points[:, 0], points[:, 1]), points[:, 2])
        angles = 2 * np.sin(phi) * np.cos(theta), 2 * np.sin(phi) * np.sin(theta), 2 * np.cos(phi)
        return r - np.sqrt(1 + np.prod(np.sin(angles) ** 2, axis=0))
    return r - 1


def gaps(points):
    return KDTree(points).query(points, k=2)[0][:, 1]


@pytest.mark.parametrize(
    ("name", "h", "count"),
    [
        *(("star", 0.025, 2705), ("star", 0.0125, 10_462), ("star", 0.003125, 163_554)),
        *(("ball", 2 / 23, 7241), ("ball", 2 / 31, 17_174), ("ball", 2 / 41, 38_765)),
        ("disk", 0.07, 690),
    ],
)
def test_the_papers_nodes_have_its_counts(name, h, count):
    assert len(paper_nodes(named_domain(name), None, h, 0)) == count
    if count < 20_000:
        assert paper_nodes(named_domain(name), count, None, 0).spacing == h


@pytest.mark.parametrize("name", DOMAIN_NAMES)
def test_the_papers_construction_with_other_counts_and_seeds(name):
    first, second = (paper_nodes(named_domain(name), 1500, None, seed) for seed in (0, 1))
    assert len(first) == pytest.approx(1500, rel=0.01) and second.spacing == first.spacing
    for nodes in (first, second):
        rim, inner = nodes.points[nodes.on_boundary], nodes.points[~nodes.on_boundary]
        assert np.abs(level(name, rim)).max() < 1e-14
        assert 0.5 < -level(name, inner).max() / nodes.spacing < 0.6
        assert (level(name, rim + 1e-3 * nodes.normals[nodes.on_boundary]) > 5e-4).all()
    assert np.median(KDTree(first.points).query(inner)[0]) > 0.05 * first.spacing


@pytest.mark.parametrize(
    ("domain", "spacing", "cause"),
    [
        (Disk(radius=2), 0.1, "only on the named domains"),
        (Disk(), lambda points: points[:, 0], "one spacing"),
        (Disk(), 5, "No node fits"),
        (Disk(), 1e-200, "limit"),
    ],
)
def test_where_the_papers_nodes_do_not_exist(domain, spacing, cause):
    with pytest.raises(InputError, match=cause):
        paper_nodes(domain, None, spacing, 0)


@pytest.mark.parametrize("kind", ANY_DOMAIN_KINDS)
@pytest.mark.parametrize("name", DOMAIN_NAMES)
def test_nodes_fit_the_domain(name, kind):
    domain = named_domain(name)
    nodes = generate_nodes(domain, count=1500, kind=kind)
    rim, inner = nodes.points[nodes.on_boundary], nodes.points[~nodes.on_boundary]
    assert len(nodes) == pytest.approx(1500, rel=0.01)
    assert np.abs(level(name, rim)).max() < 1e-14
    assert level(name, inner).max() < 0
    assert -domain.distance(inner).max() > 0.4999 * nodes.spacing
    steps = 1e-6 * np.eye(nodes.dim)
    slope = np.column_stack([level(name, rim + e) - level(name, rim - e) for e in steps])
    slope /= np.linalg.norm(slope, axis=1, keepdims=True)
    assert np.abs(slope - nodes.normals[nodes.on_boundary]).max() < 1e-6
    assert np.median(gaps(rim)) == pytest.approx(nodes.spacing, rel=0.2)


@pytest.mark.parametrize("name", DOMAIN_NAMES)
def test_volume_and_distance(name):
    domain = named_domain(name)
    low, high = domain.bounds[0] - 0.1, domain.bounds[1] + 0.1
    points = qmc.scale(qmc.Sobol(domain.dim, seed=0).random(2**16), low, high)
    inside = level(name, points) < 0
    assert (domain.contains(points) == inside).all()
    assert ((points[inside] > domain.bounds[0]) & (points[inside] < domain.bounds[1])).all()
    assert domain.volume == pytest.approx(inside.mean() * np.prod(high - low), rel=5e-3)
    rim = domain.boundary(0.11)
    smooth = np.setdiff1d(np.arange(len(rim)), rim.creases.nodes)
    for offset in (-0.03, 0.03):
        moved = (rim.points + offset * rim.normals)[smooth]
        assert domain.distance(moved) == pytest.approx(offset, abs=1e-6)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("start", [0, 12_345])
def test_halton_matches_scipy(dim, start):
    truth = qmc.Halton(dim, scramble=False).fast_forward(start).random(3000)
    assert np.abs(halton(np.arange(start, start + 3000), dim) - truth).max() < 1e-15


def test_equal_area_partition():
    points = equal_area_points(500)
    heights, sizes = np.unique(points[:, 2], return_counts=True)
    assert sizes.sum() == 500 and sizes[0] == sizes[-1] == 1
    # By Archimedes, a zone's area is proportional to its height.
    rims = np.arccos(np.clip(np.cumsum(sizes) / 250 - 1, -1, 1))
    assert np.arccos(heights[1:-1]) == pytest.approx((rims[:-2] + rims[1:-1]) / 2)
    assert SphericalVoronoi(points).calculate_areas() == pytest.approx(4 * np.pi / 500, rel=0.1)


def test_the_star_has_equal_angles_or_equal_arcs():
    star = named_domain("star")
    paper = generate_nodes(star, spacing=0.02, kind="hammersley")
    x, y = paper.points[paper.on_boundary].T
    assert np.ptp(np.diff(np.unwrap(np.arctan2(y, x)))) < 1e-12
    packed = generate_nodes(star, spacing=0.02)
    assert gaps(packed.points[packed.on_boundary]) == pytest.approx(0.02, rel=0.01)


@pytest.mark.parametrize("corner", [(1, 1), (1, 1, 1)])
def test_a_grid_that_divides_a_box_is_the_whole_lattice(corner):
    nodes = generate_nodes(Box([0] * len(corner), corner), spacing=0.1, kind="grid")
    assert len(np.unique(np.round(10 * nodes.points), axis=0)) == len(nodes) == 11 ** len(corner)
    assert 10 * nodes.points == pytest.approx(np.round(10 * nodes.points))


@pytest.mark.parametrize("kind", ANY_DOMAIN_KINDS)
@pytest.mark.parametrize(("name", "h"), [("disk", 0.02), ("ball", 0.08)])
def test_each_seed_gives_another_set_of_the_same_density(name, h, kind):
    domain = named_domain(name)
    sets = [generate_nodes(domain, spacing=h, kind=kind, seed=seed) for seed in (0, 1, 2, 1)]
    assert np.array_equal(sets[1].points, sets[3].points)
    d = domain.dim
    for nodes, other in pairwise(sets):
        core = nodes.points[np.linalg.norm(nodes.points, axis=1) < 0.8]
        # A smooth weight, which layers of nodes along the boundary cannot bias.
        weight = np.sum((1 - np.sum(core**2, axis=1) / 0.64) ** 2) * h**d
        assert weight == pytest.approx(2 * np.pi ** (d / 2) / gamma(d / 2 + 3) * 0.8**d, rel=0.03)
        assert len(nodes) == pytest.approx(estimate_count(domain, h), rel=0.03)
        assert np.median(KDTree(other.points).query(core)[0]) > 0.05 * h
        assert KDTree(nodes.points).query(other.points)[0].max() < 1.5 * h


@pytest.mark.parametrize(("name", "h"), [("star", 0.015), ("ball", 0.08)])
def test_poisson_disk_is_separated_and_leaves_no_gap(name, h):
    domain = named_domain(name)
    nodes = generate_nodes(domain, spacing=h)
    assert gaps(nodes.points)[~nodes.on_boundary].min() > 0.9 * h
    probes = np.random.default_rng(0).uniform(-1, 1, (50_000, domain.dim))
    assert KDTree(nodes.points).query(probes[level(name, probes) < 0])[0].max() < 1.15 * h


@pytest.mark.parametrize("kind", ["poisson-disk", "halton"])
def test_spacing_graded_100_to_1(kind):
    # With h = r/12, each factor e in r holds 2π·144 nodes.
    ring = Disk() - Disk(radius=0.01)
    nodes = generate_nodes(ring, spacing="sqrt(x^2 + y^2)/12", kind=kind)
    radii = np.linalg.norm(nodes.points, axis=1)
    counts = np.histogram(np.log(radii), bins=[-4.5, -3.5, -2.5, -1.5, -0.5])[0]
    assert counts == pytest.approx(2 * np.pi * 144, rel=0.1)
    assert estimate_count(ring, lambda x, y: np.hypot(x, y) / 12) == pytest.approx(
        2 * np.pi * 144 * np.log(100), rel=0.05
    )
    assert np.sum(radii[nodes.on_boundary] < 0.5) == round(24 * np.pi)
    assert nodes.spacing is None


def test_graded_spacing_in_a_solid():
    nodes = generate_nodes(Box((0, 0, 0), (1, 1, 1)), spacing="0.04 + 0.1*x")
    local = gaps(nodes.points) / (0.04 + 0.1 * nodes.points[:, 0])
    assert local.min() > 0.7 and local.max() < 1.3


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        ({}, "either a count or a spacing"),
        ({"count": 100, "spacing": 0.1}, "not both"),
        ({"count": 10.5}, "whole number"),
        ({"count": -3}, "whole number"),
        ({"count": 100, "seed": -1}, "seed"),
        ({"count": 100, "kind": "haltn"}, "Did you mean 'halton'"),
        ({"count": 10**9}, "limit"),
        ({"spacing": 1e-5}, "limit"),
        ({"spacing": 1e-200}, "limit"),
        ({"spacing": "1e-5*(2 + x)"}, "limit"),
        ({"spacing": "1e-12 + 0.1*((x - 0.3)^2 + y^2)"}, "limit"),
        ({"spacing": 0}, "positive"),
        ({"spacing": float("nan")}, "positive"),
        ({"spacing": [0.1, 0.2]}, "positive"),
        ({"spacing": "x"}, "positive"),
        ({"spacing": 5, "kind": "grid"}, "No node fits"),
        ({"spacing": "0.1 + x/20", "kind": "grid"}, "one spacing"),
    ],
)
def test_bad_requests(request_, cause):
    with pytest.raises(InputError, match=cause):
        generate_nodes(Disk(), **request_)


def test_a_count_beyond_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "_memory_limits", lambda: [(10**9, "this machine has")])
    with pytest.raises(InputError, match="GB of memory"):
        generate_nodes(Disk(), count=9_000_000)


def test_a_count_that_the_shape_cannot_meet_is_reported():
    plate = Box((0, 0), (4, 1))
    for x in (0.5, 1.5, 2.5, 3.5):
        plate -= Disk((x, 0.5), 0.01)
    with pytest.warns(InputWarning, match="nearest to 40"):
        assert len(generate_nodes(plate, count=40)) > 4 * 12
