"""The paper's cover gives the paper's sparsity."""

import csv
from pathlib import Path

import pytest

import drbfpu

TABLE = Path(__file__).parents[2] / "data" / "paper_table1.csv"


@pytest.mark.parametrize("weights", ["smooth", "nearest", "hybrid"])
def test_share_of_nonzeros_is_that_of_table_1(weights):
    rows = csv.DictReader(TABLE.read_text().splitlines())
    row = next(r for r in rows if (r["domain"], r["weights"]) == ("star", weights))
    star = drbfpu.named_domain("star")
    nodes = drbfpu.generate_nodes(star, count=int(row["count"]), kind="hammersley")
    boundary = [drbfpu.Neumann(0, where="y > 0"), drbfpu.Dirichlet(0)]
    method = drbfpu.Method(recipe="paper", weights=weights)
    matrix = drbfpu.Problem(nodes, boundary=boundary).assemble(method).matrix
    percent = 100 * matrix.nnz / len(nodes) ** 2
    assert percent == pytest.approx(float(row["paper_percent"]), rel=0.15)
