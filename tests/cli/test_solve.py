import errno
import json
import os
import subprocess
import sys
import threading
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

import drbfpu
from drbfpu.cli import main
from drbfpu.io import plot, status

# Polynomials are solved exactly, so every output can be checked to many digits.
STEADY = """\
domain: disk
nodes: {count: 300}
exact: 1 + x^2*y
boundary:
  - {where: y > 0, neumann: exact}
  - {dirichlet: exact}
"""
TRANSIENT = STEADY.replace("1 +", "t +") + "time: {end: 1, step: 0.125, frames: 3}\n"


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2).T


def test_every_format_holds_the_solution(solve):
    names = ["u.csv", "u.h5", "u.vtu", "u.PNG"]
    run = solve(STEADY, "--json", "--threads", "2", *(f"--out={name}" for name in names))
    assert run.status == 0
    assert sorted(os.listdir()) == sorted(["p.yaml", *names])
    assert Path("u.csv").read_text().startswith("x,y,u\n")
    x, y, u = table("u.csv")
    np.testing.assert_allclose(u, 1 + x**2 * y, atol=1e-8)

    printed = json.loads(run.out)
    assert printed["nonzeros"] > printed["unknowns"] >= printed["nodes"] == len(u)
    assert printed["error"] < 1e-8 and printed["residual"] < 1e-9 and printed["iterations"] >= 0
    assert min(printed[f"{phase}_seconds"] for phase in ("nodes", "setup", "solve")) > 0

    loaded = drbfpu.load_solution("u.h5")
    np.testing.assert_array_equal(loaded.values, u)
    assert loaded([[0.3, 0.4]], "dx(u)") == pytest.approx([0.24], abs=1e-7)
    loaded.save("again.csv")
    assert Path("again.csv").read_bytes() == Path("u.csv").read_bytes()

    mesh = meshio.read("u.vtu")
    np.testing.assert_array_equal(mesh.points.T, [x, y, 0 * x])
    np.testing.assert_array_equal(mesh.point_data["u"], u)
    assert Path("u.PNG").read_bytes().startswith(b"\x89PNG")


def test_3d_with_a_second_order_boundary_operator(solve):
    text = "domain: ball\nnodes: {count: 500}\nexact: x*y + z^2\nboundary:\n"
    text += "  - robin: {a: 1, b: 1, c: 0.01, value: x*y*3.02 + z^2*3.02}"
    assert solve(text, "--out=u.csv", "--out=u.vtu", "--out=u.png").status == 0
    x, y, z, u = table("u.csv")
    np.testing.assert_allclose(u, x * y + z**2, atol=1e-7)
    assert meshio.read("u.vtu").cells[0].type == "tetra"


def test_a_transient_run_gives_its_final_state_and_a_series(solve):
    assert solve(TRANSIENT, "--out=u.csv", "--out=a&b.vtu", "--out=u.h5").status == 0
    x, y, u = table("u.csv")
    np.testing.assert_allclose(u, 1 + x**2 * y, atol=1e-7)
    series = {
        float(d.get("timestep")): d.get("file")
        for d in ElementTree.parse("a&b.pvd").iter("DataSet")
    }
    assert list(series) == drbfpu.load_solution("u.h5").times.tolist() == [0, 0.5, 1]
    for time, file in series.items():
        np.testing.assert_allclose(meshio.read(file).point_data["u"], time + x**2 * y, atol=1e-7)


def test_values_at_points_keep_their_order(solve):
    Path("at.csv").write_text("Y;X\n0,5;0,25\n-1;0\n0,5;0,25\n", encoding="utf-16")
    assert solve(STEADY, "--at=at.csv", "--out=u.csv").status == 0
    expected = [[0.25, 0, 0.25], [0.5, -1, 0.5], [1.03125, 1, 1.03125]]
    np.testing.assert_allclose(table("u.csv"), expected, atol=1e-8)
    assert solve(STEADY, "--at=at.csv").out == Path("u.csv").read_text()


def test_the_error_is_null_without_an_exact_solution(solve):
    text = "domain: disk\nnodes: {count: 200}\nsource: 4\nboundary: [{dirichlet: 2}]"
    assert json.loads(solve(text, "--json").out)["error"] is None
    assert "u from 2 to " in solve(text).out


@pytest.mark.parametrize(
    ("text", "options", "expected", "message"),
    [
        (STEADY.replace("nodes", "noeds"), [], 2, "line 2: Unknown key 'noeds'"),
        (STEADY.replace("  - {dirichlet: exact}\n", ""), [], 2, "boundary nodes"),
        (STEADY.replace("y > 0", "y > 5"), [], 2, "condition 1 matches no node"),
        (STEADY.replace("300", "1e9"), [], 2, "GB"),
        (STEADY, ["--at=far.csv"], 2, "far.csv"),
        (STEADY, ["--at=absent.csv"], 2, "absent.csv"),
        (STEADY, ["--out=u.vtk"], 2, "Did you mean '.vtu'"),
        (STEADY, ["--out=absent/u.csv"], 2, "does not exist"),
        (STEADY, ["--at=far.csv", "--out=./far.csv"], 2, "is an input"),
        (STEADY, ["--at=far.csv", "--out=link.csv"], 2, "is an input"),
        (
            "domain: disk\nnodes: {count: 300}\noperator: -laplacian(u) - 100*u\nsource: 0\n"
            "method: {recipe: robust}\n"
            "boundary: [{dirichlet: 0}]\ntime: {end: 10, step: 0.005, initial: 1}",
            [],
            1,
            "t = ",
        ),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_failure_is_one_line_and_changes_no_file(solve, text, options, expected, message):
    Path("far.csv").write_text("x,y\n0,0\n7,7\n")
    Path("link.csv").symlink_to("far.csv")
    Path("u.csv").write_text("old")
    run = solve(text, "--json", "--out=u.csv", "--out=u.h5", *options)
    assert (run.status, run.out) == (expected, "")
    assert run.err.splitlines()[-1].startswith("error: ") and message in run.err.splitlines()[-1]
    assert sorted(os.listdir()) == ["far.csv", "link.csv", "p.yaml", "u.csv"]
    assert Path("u.csv").read_text() == "old" and Path("far.csv").read_text().endswith("7,7\n")


def test_a_full_disk_at_the_last_file_leaves_none(solve, monkeypatch):
    def fill_the_disk(path, solution):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(plot, "write_png", fill_the_disk)
    run = solve(TRANSIENT, "--out=u.csv", "--out=u.vtu", "--out=u.h5", "--out=u.png")
    assert run.status == 2 and "u.png: No space left" in run.err
    assert os.listdir() == ["p.yaml"]


@pytest.mark.parametrize("arguments", [[], ["solve"], ["solve", "p.yaml", "--threads", "0"]])
def test_bad_arguments(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)


def test_long_work_reports_progress(monkeypatch):
    monkeypatch.setattr(status, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: False)
    shown, lines, said = status.Status(), [], threading.Event()
    monkeypatch.setattr(shown, "say", lambda line: (lines.append(line), said.set()))
    shown.update("patches", 1, 4)
    with shown.shown():
        assert said.wait(120)
    assert lines[0].endswith("patches 25 %")


def test_a_plain_run_imports_no_library_that_it_does_not_need(tmp_path):
    (tmp_path / "p.yaml").write_text(STEADY)
    command = [sys.executable, "-X", "importtime", "-m", "drbfpu", "solve", "p.yaml", "--out=u.csv"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "scipy.sparse" in imported
    heavy = (
        "h5py matplotlib meshio pandas pyamg pydantic scipy.stats shapely snakemake sympy trimesh"
    )
    assert not imported & set(heavy.split())
