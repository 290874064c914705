"""The paper's cover gives the paper's sparsity, and its two weights and product rules agree."""

import csv
from pathlib import Path

import numpy as np
import pytest

import drbfpu
from drbfpu.cover.gridded import gridded_cover
from drbfpu.geometry.nodes.paper import paper_nodes

TABLE = Path(__file__).parents[2] / "data" / "paper_table1.csv"
ENTRIES = [
    row for row in csv.DictReader(TABLE.read_text().splitlines()) if int(row["count"]) < 10_000
]


def assembled(name, count, boundary=None, **method):
    nodes = paper_nodes(drbfpu.named_domain(name), count)
    problem = drbfpu.Problem(nodes, boundary=boundary or drbfpu.Neumann(0))
    return nodes, problem.assemble(drbfpu.Method(recipe="paper", degree=2, **method))


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda row: f"{row['domain']}-{row['weights']}")
def test_share_of_nonzeros_is_that_of_table_1(entry):
    """The table counts every boundary row in full, as a Neumann row is."""
    nodes, system = assembled(entry["domain"], int(entry["count"]), weights=entry["weights"])
    percent = 100 * system.matrix.nnz / len(nodes) ** 2
    assert percent == pytest.approx(float(entry["paper_percent"]), rel=0.035)


def test_the_hybrid_weight_goes_by_the_test_point():
    rows = {}
    for weights in ("smooth", "nearest", "hybrid"):
        nodes, system = assembled("star", 600, weights=weights)
        rows[weights] = system.matrix.toarray()
    expected = np.where(nodes.on_boundary[:, None], rows["smooth"], rows["nearest"])
    assert np.abs(rows["hybrid"] - expected).max() < 1e-9 * np.abs(expected).max()


@pytest.mark.parametrize("name", ["star", "ball"])
def test_the_textbook_product_rule_gives_the_same_matrix_for_more_work(name):
    boundary = [drbfpu.Neumann(0, where="x > 0"), drbfpu.Dirichlet(0)]
    nodes = paper_nodes(drbfpu.named_domain(name), 500)
    problem = drbfpu.Problem(nodes, boundary=boundary)
    folded, textbook = (
        problem.assemble(drbfpu.Method("rbf-pu", "paper", degree=2, leibniz=form))
        for form in ("folded", "textbook")
    )
    assert abs(textbook.matrix - folded.matrix).max() < 1e-9 * abs(folded.matrix).max()
    terms = textbook.work["right_hand_sides"] / folded.work["right_hand_sides"]
    assert nodes.dim + 1 < terms <= nodes.dim + 2


@pytest.mark.parametrize(
    "domain",
    [
        *map(drbfpu.named_domain, ("square", "disk", "star", "ball", "bumpy-ball")),
        drbfpu.Box((3, 1), (5, 2)) - drbfpu.Disk((4, 1.5), 0.3),
        drbfpu.Box((0, 0, 0), (2, 1, 0.3)),
    ],
    ids=lambda domain: type(domain).__name__,
)
def test_the_patches_leave_no_gap(domain):
    random = np.random.default_rng(0)
    points = random.uniform(*domain.bounds, (2000, domain.dim))
    points = points[domain.contains(points)]
    for spacing in random.uniform(0.02, 0.05, 4) * (domain.dim - 1):
        cover = gridded_cover(domain, spacing, 1.0)
        gaps = np.linalg.norm(points[:, None] - cover.centres, axis=2) / cover.radii
        assert gaps.min(axis=1).max() < 0.95
