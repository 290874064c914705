"""Clouds that users bring."""

import warnings
from functools import cache

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from drbfpu import Ball, Box, Disk, InputError, InputWarning, Nodes, generate_nodes, named_domain

pytestmark = pytest.mark.filterwarnings("error::drbfpu.errors.InputWarning")
UNITS = [(1, 0), (1, 1e6), (1e-6, 0), (1e6, 0)]
SHAPES = {
    "crack": Disk() - Box((0, -1e-6), (2, 1e-6), "a"),
    "star": named_domain("star"),
    "holes": Box((0, 0), (2, 1)) - Disk((0.5, 0.5), 0.2, "a") - Disk((1.5, 0.5), 0.03, "b"),
    "slit": Disk() - Box((0, -1e-4), (2, 1e-4), "a"),
    "curved slit": Disk() - (Disk(radius=0.5) - Disk(radius=0.4999, name="a")),
    "fin": Box((0, 0), (1, 1)) | Box((1, 0.5), (2, 0.501), "a"),
    "comb": Box((0, 0), (1, 1)) - Box((0.3, 0.2), (0.31, 2)) - Box((0.315, 0.3), (0.33, 2), "a"),
    "cavity": Ball() - Ball(radius=0.4, name="a"),
    "sawn": Box((0, 0, 0), (1, 1, 1)) - Box((0.5, 0.5, 0), (1, 0.501, 1), "a"),
}


@cache
def cloud(shape="holes", kind="poisson-disk"):
    return generate_nodes(
        SHAPES[shape], spacing=0.04 if SHAPES[shape].dim == 2 else 0.11, kind=kind
    )


def with_copy(nodes, row, offset=0.0):
    rows = [*range(len(nodes)), row]
    points = nodes.points[rows]
    points[-1] += offset
    return points, nodes.normals[rows], nodes.parts[rows]


@pytest.mark.parametrize("kind", ["poisson-disk", "halton"])
@pytest.mark.parametrize("shape", SHAPES)
def test_sound_normals_are_kept_and_inward_ones_turned(shape, kind):
    truth = cloud(shape, kind)
    lengths = np.random.default_rng(0).uniform(1e-3, 1e3, (len(truth), 1))
    kept = Nodes(truth.points, lengths * truth.normals, truth.parts)
    assert np.array_equal(kept.points, truth.points) and np.array_equal(kept.parts, truth.parts)
    assert np.abs(kept.normals - truth.normals).max() < 1e-14
    with pytest.warns(InputWarning, match="inward"):
        assert np.abs(Nodes(truth.points, -truth.normals).normals - truth.normals).max() < 1e-14


@pytest.mark.parametrize(("scale", "shift"), UNITS)
@pytest.mark.parametrize("shape", ["holes", "cavity"])
def test_one_inward_part_or_node_is_turned(shape, scale, shift):
    truth = cloud(shape)
    for wrong in (truth.parts == "a", np.arange(len(truth)) == 20):
        normals = np.where(wrong[:, None], -truth.normals, truth.normals)
        with pytest.warns(InputWarning, match=f"^{wrong.sum()} of the .* inward"):
            nodes = Nodes(scale * truth.points + shift, normals)
        assert np.abs(nodes.normals - truth.normals).max() < 1e-14


@settings(derandomize=True, deadline=None, max_examples=16, database=None)
@given(st.sampled_from(list(SHAPES)[1:]), st.sampled_from([0.1, 0.5, 0.9]), st.integers(0, 99))
@example("curved slit", 0.5, 0)
@example("cavity", 0.1, 0)
def test_mixed_normals_are_repaired_or_refused(shape, share, seed):
    truth = cloud(shape)
    signs = np.where(np.random.default_rng(seed).random((len(truth), 1)) < share, -1, 1)
    try:
        with warnings.catch_warnings(record=True, action="always") as said:
            nodes = Nodes(truth.points, signs * truth.normals)
    except InputError as error:
        # Corners and thin walls may leave the inside in doubt, and these shapes have neither.
        assert "inward" in str(error) and shape not in ("curved slit", "cavity")
    else:
        assert np.abs(nodes.normals - truth.normals).max() < 1e-14
        assert "turned around" in " ".join(str(warning.message) for warning in said)


@pytest.mark.parametrize(("scale", "shift"), UNITS)
@pytest.mark.parametrize("offset", [0, 1e-12, 1e-6])
def test_copies_are_merged_and_every_row_keeps_its_node(offset, scale, shift):
    truth = cloud()
    source = np.random.default_rng(0).permutation([*range(len(truth)), 7, 7, 7, 500, 900])
    points = truth.points[source] + offset * np.random.default_rng(1).random((len(source), 2))
    with pytest.warns(InputWarning, match="^5 duplicate"):
        nodes = Nodes(scale * points + shift, truth.normals[source], truth.parts[source])
    assert len(nodes) == len(truth) and len(nodes.input_points) == len(source)
    assert np.abs((nodes.points[nodes.rows] - shift) / scale - points).max() < 2e-6
    values = np.sin(5 * points[:, 0])
    assert nodes.from_rows(values, "source")[nodes.rows] == pytest.approx(values, abs=1e-5)


def test_many_exact_copies():
    with pytest.warns(InputWarning, match="duplicate"):
        assert len(Nodes(np.tile(cloud().points, (15, 1)))) == len(cloud())


def test_a_copy_without_a_normal_joins_the_boundary_node():
    truth = cloud()
    row = np.flatnonzero(truth.parts == "a")[0]
    points, normals, parts = with_copy(truth, row)
    normals[row], parts[row] = 0, ""
    with pytest.warns(InputWarning, match="duplicate"):
        nodes = Nodes(points, normals, parts)
    assert nodes.on_boundary[nodes.rows[row]] and nodes.parts[nodes.rows[row]] == "a"


def test_graded_and_stretched_clouds_have_no_copies():
    x, y = np.meshgrid(np.linspace(0, 1, 11), np.linspace(0, 1, 201))
    for grid in ((x, y), (x**4, y**2), (x, 1.1 ** (200 * y) / 1.1**200)):
        points = np.column_stack([axis.ravel() for axis in grid])
        normals = np.column_stack([(a == 1) * 1.0 - (a == 0) for a in (x.ravel(), y.ravel())])
        assert len(Nodes(points, normals)) == x.size


@pytest.mark.parametrize("offset", [0, 1e-11])
def test_conflicts_name_the_rows(offset):
    truth, last = cloud(), len(cloud())
    row = np.flatnonzero(truth.parts == "a")[0]
    points, normals, parts = with_copy(truth, row, offset)
    with pytest.warns(InputWarning, match=f"rows {row} and {last}"):
        nodes = Nodes(points, normals, parts)
    with pytest.raises(InputError, match=f"rows {row} and {last}.*source has the conflicting"):
        nodes.from_rows(1e6 + np.arange(last + 1) / last, "source")
    parts[-1] = "b"
    with pytest.raises(InputError, match=f"lines {row + 2} and {last + 2}.*parts 'a' and 'b'"):
        Nodes(points, normals, parts, lines=range(2, last + 3))
    for turned in (-normals[-1], normals[-1, ::-1] * [1, -1]):
        with pytest.raises(InputError, match=f"rows {row} and {last}.*conflicting normals"):
            Nodes(points, np.vstack([normals[:-1], turned]))


POINTS = np.random.default_rng(0).random((30, 2))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((POINTS[:, :1] * [0.6, 0.8] + 1e6,), "on a line"),
        ((POINTS[:, :1] * [1, 2, 3],), "on a line"),
        ((np.round(POINTS @ [[1, 2, 3], [-1, 0.3, 0.7]], 6),), "in a plane"),
        ((np.ones((9, 2)),), "Too few"),
        ((np.zeros((0, 2)),), "Too few"),
        ((np.vstack([POINTS, [np.nan, 0]]),), "NaN"),
        ((np.ma.masked_greater(POINTS, 0.9),), "NaN"),
        ((POINTS, np.full((30, 2), np.inf)), "normals hold NaN"),
        ((POINTS.T,), "shape"),
        ((POINTS, POINTS[1:]), "29 normals for 30"),
        ((POINTS, np.ones((30, 3))), "same dimension"),
        ((POINTS, None, ["a"]), "1 parts for 30"),
    ],
)
def test_bad_clouds(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Nodes(*arguments)


def test_messages_name_a_files_lines():
    with pytest.raises(InputError, match=r"NaN.* line 40"):
        Nodes(np.vstack([POINTS, [np.nan, 0]]), lines=range(10, 41))


def test_values_of_another_length_are_refused():
    with pytest.raises(InputError, match=r"shape \(29,\), and there are 30"):
        Nodes(POINTS).from_rows(np.ones(29), "source")


def test_the_callers_arrays_stay_their_own():
    points = POINTS.copy()
    nodes = Nodes(points, parts=[None, np.nan, 2.0, "é"] + [""] * 26)
    points[:] = 0
    assert np.array_equal(nodes.input_points, POINTS)
    assert nodes.parts[:4].tolist() == ["", "", "2", "é"]


def test_arrays_round_trip():
    points, normals, parts = with_copy(cloud(), 3)
    with pytest.warns(InputWarning, match="duplicate"):
        merged = Nodes(points, normals, np.where(parts == "a", "entrée", parts))
    for nodes in (cloud(), merged):
        twin = Nodes.from_arrays(nodes.to_arrays())
        for name in ("points", "normals", "parts", "rows", "input_points", "spacing"):
            assert np.array_equal(getattr(twin, name), getattr(nodes, name))
        for name, value in vars(nodes.creases).items():
            assert np.array_equal(getattr(twin.creases, name), value)
