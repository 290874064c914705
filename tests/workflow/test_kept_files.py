"""Files of every released format version, from scripts/write_kept_files.py, must stay usable."""

from pathlib import Path

import meshio
import numpy as np
import pytest

from drbfpu import Cover, Nodes, load_solution
from drbfpu.bench.plan import STAGES
from drbfpu.io.hdf5 import FORMAT_VERSION, read_hdf5, read_header
from drbfpu.linalg.system import System

KEPT = Path(__file__).parent / "kept"
each_version = pytest.mark.parametrize(
    "folder", [KEPT / f"v{number + 1}" for number in range(FORMAT_VERSION)], ids=lambda f: f.name
)


def record(folder, kind):
    return next(iter(read_hdf5(folder / f"{kind}.h5", kind).values()))


@each_version
def test_each_kind_opens(folder):
    for kind in (*STAGES, "matrices", "saved-solution"):
        assert read_hdf5(folder / f"{kind}.h5", kind)
        assert "numpy" in read_header(folder / f"{kind}.h5", kind)["provenance"]["versions"]


@each_version
def test_the_files_of_one_case_fit_together(folder):
    nodes = Nodes.from_arrays(record(folder, "nodes"))
    cover = Cover.from_arrays(record(folder, "cover")["cover"])
    distances = np.linalg.norm(nodes.points[:, None] - cover.centres, axis=2)
    assert (distances <= cover.radii).any(axis=1).all()
    system = System.from_arrays(record(folder, "matrices")["system"])
    assert system.matrix.nnz == record(folder, "assemble")["nonzeros"]
    values = np.linalg.solve(system.matrix.toarray(), system.rhs)[: len(nodes)]
    np.testing.assert_allclose(values, record(folder, "solve")["values"], atol=1e-8)


@each_version
def test_the_saved_solution_can_be_evaluated(folder):
    solution = load_solution(folder / "saved-solution.h5")
    assert solution([[0.3, 0.4]]) == pytest.approx([0.75], abs=1e-7)


@each_version
def test_the_saved_solution_can_be_written_in_every_format(folder, tmp_path):
    solution = load_solution(folder / "saved-solution.h5")
    for extension in ("csv", "h5", "vtu", "html"):
        solution.save(tmp_path / f"u.{extension}")
    assert load_solution(tmp_path / "u.h5")([0.3, 0.4]) == pytest.approx(0.75, abs=1e-7)
    mesh = meshio.read(tmp_path / "u.vtu")
    assert abs(mesh.point_data["u"] - 1 + (mesh.points**2).sum(axis=1)).max() < 1e-6


def test_version_2_keeps_frames_materials_and_stresses():
    transient = load_solution(KEPT / "v2/saved-collocation.h5")
    x, y = transient.nodes.points.T
    np.testing.assert_allclose(transient.frames, [x * y, 0.5 + x * y, 1 + x * y], atol=1e-7)
    assert transient([0.5, 0.4], "dx(u)") == pytest.approx(0.4, abs=1e-7)
    elastic, points = load_solution(KEPT / "v2/saved-elasticity.h5"), [[0.5, 0.4], [1.5, 0.4]]
    assert elastic(points, "dx(ux)") == pytest.approx([3, 1], abs=1e-6)
    assert elastic(points, "sxx") == pytest.approx([3, 3], abs=1e-6)
