"""Files of every released format version, from scripts/write_kept_files.py, must stay usable."""

from pathlib import Path

import numpy as np
import pytest

from drbfpu import Cover, Nodes, load_solution
from drbfpu.bench.plan import STAGES
from drbfpu.io.hdf5 import FORMAT_VERSION, read_hdf5, read_header
from drbfpu.linalg.system import System

KEPT = Path(__file__).parent / "kept"
pytestmark = pytest.mark.parametrize(
    "folder", [KEPT / f"v{number + 1}" for number in range(FORMAT_VERSION)], ids=lambda f: f.name
)


def record(folder, kind):
    return next(iter(read_hdf5(folder / f"{kind}.h5", kind).values()))


def test_each_kind_opens(folder):
    for kind in (*STAGES, "matrices", "saved-solution"):
        assert read_hdf5(folder / f"{kind}.h5", kind)
        assert "numpy" in read_header(folder / f"{kind}.h5", kind)["provenance"]["versions"]


def test_the_files_of_one_case_fit_together(folder):
    nodes = Nodes.from_arrays(record(folder, "nodes"))
    cover = Cover.from_arrays(record(folder, "cover")["cover"])
    distances = np.linalg.norm(nodes.points[:, None] - cover.centres, axis=2)
    assert (distances <= cover.radii).any(axis=1).all()
    system = System.from_arrays(record(folder, "matrices")["system"])
    assert system.matrix.nnz == record(folder, "assemble")["nonzeros"]
    values = np.linalg.solve(system.matrix.toarray(), system.rhs)[: len(nodes)]
    np.testing.assert_allclose(values, record(folder, "solve")["values"], atol=1e-8)


def test_the_saved_solution_can_be_evaluated(folder):
    solution = load_solution(folder / "saved-solution.h5")
    assert solution([[0.3, 0.4]]) == pytest.approx([0.75], abs=1e-7)
