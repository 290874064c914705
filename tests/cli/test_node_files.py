"""Users' own clouds, from the file to the result."""

from pathlib import Path

import numpy as np
import pytest

import drbfpu

PROBLEM = """\
nodes: {file: nodes.csv}
source: -2*y
boundary:
  - {part: top, neumann: 2*x*y*nx + x^2*ny}
  - {dirichlet: 1 + x^2*y}
"""


@pytest.fixture
def cloud():
    """Rows of x, y, nx, ny on the disk, shuffled."""
    nodes = drbfpu.generate_nodes(drbfpu.named_domain("disk"), count=300, kind="halton")
    return np.random.default_rng(0).permutation(np.hstack([nodes.points, nodes.normals]))


def write(rows):
    lines = [",".join(map(repr, row)) + ("," + "top" * (row[3] > 0)) for row in rows.tolist()]
    Path("nodes.csv").write_text("\n".join(["x,y,nx,ny,part", *lines]))


def assert_solved(run, rows):
    assert run.status == 0, run.err
    result = np.loadtxt("u.csv", delimiter=",", skiprows=1)
    np.testing.assert_array_equal(result[:, :2], rows[:, :2])
    np.testing.assert_allclose(result[:, 2], 1 + rows[:, 0] ** 2 * rows[:, 1], atol=1e-7)


def warnings_of(run):
    return [line for line in run.err.splitlines() if not line.startswith("[")]


def test_a_resaved_file_gives_the_same_bytes(solve, cloud):
    write(cloud)
    run = solve(PROBLEM, "--out=u.csv")
    assert_solved(run, cloud)
    assert warnings_of(run) == []
    text = Path("nodes.csv").read_text().replace(",", ";").replace(".", ",")
    text = "Meine Knoten\n\n" + text.replace("x;y;nx;ny;part", "X;Y;NX;NY;PART")
    Path("nodes.csv").write_text(text, encoding="utf-16", newline="\r\n")
    assert solve(PROBLEM, "--out=v.csv").status == 0
    assert Path("v.csv").read_bytes() == Path("u.csv").read_bytes()
    np.testing.assert_array_equal(drbfpu.read_nodes("nodes.csv").points, cloud[:, :2])


@pytest.mark.parametrize("offset", [0, 1e-12])
def test_duplicates_are_merged_and_every_row_comes_back(solve, cloud, offset):
    rows = np.vstack([cloud[:40] + np.array([offset, 0, 0, 0]), cloud])
    write(rows)
    run = solve(PROBLEM, "--out=u.csv", "--out=u.h5")
    assert_solved(run, rows)
    (warning,) = warnings_of(run)
    assert warning.startswith("warning: ") and "40" in warning
    drbfpu.load_solution("u.h5").save("v.csv")
    assert Path("v.csv").read_bytes() == Path("u.csv").read_bytes()


def test_conflicting_duplicates_name_their_lines(solve, cloud):
    write(cloud)
    lines = Path("nodes.csv").read_text().splitlines()
    index = next(k for k, line in enumerate(lines) if k > 20 and line.endswith("top"))
    Path("nodes.csv").write_text("\n".join([*lines, lines[index].replace("top", "other")]))
    run = solve(PROBLEM)
    assert run.status == 2
    assert "nodes.csv" in run.err and f"{index + 1}" in run.err and f"{len(lines) + 1}" in run.err


def test_normals_of_any_length_are_normalised(solve, cloud):
    cloud[:, 2:] *= np.geomspace(1e-3, 1e3, len(cloud))[:, None]
    write(cloud)
    assert_solved(solve(PROBLEM, "--out=u.csv"), cloud)


@pytest.mark.parametrize("every", [1, 3])
def test_inward_normals_are_repaired_with_a_warning(solve, cloud, every):
    cloud[::every, 2:] *= -1
    write(cloud)
    # The flux is written without the normal, so that a wrong sign cannot cancel.
    run = solve(PROBLEM.replace("2*x*y*nx + x^2*ny", "3*x^2*y"), "--out=u.csv")
    assert_solved(run, cloud)
    assert "normal" in warnings_of(run)[0]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: rows * [1, 0, 1, 1], "line"),
        (lambda rows: rows[np.argsort(rows[:, 3])[[0, 1, 100, 101, 102, -2, -1]]], "degree"),
        (lambda rows: rows * [1, np.nan, 1, 1], "line 2"),
        (lambda rows: rows * [1, 1, 0, 0], "no normals"),
    ],
)
def test_clouds_that_cannot_work_are_refused(solve, cloud, spoil, message):
    write(spoil(cloud))
    run = solve(PROBLEM)
    assert run.status == 2 and message in run.err


def test_a_misspelt_part_gets_the_nearest_name(solve, cloud):
    write(cloud)
    run = solve(PROBLEM.replace("top", "topp"))
    assert run.status == 2 and "Did you mean 'top'" in run.err


def test_the_node_file_is_never_overwritten(solve, cloud):
    write(cloud)
    before = Path("nodes.csv").read_bytes()
    assert solve(PROBLEM, "--out=nodes.csv").status == 2
    assert Path("nodes.csv").read_bytes() == before
