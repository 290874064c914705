"""Every figure of the report: what it shows, what to see in it, and how it is drawn."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from drbfpu.bench.report import style
from drbfpu.bench.report.paper import scenes
from drbfpu.bench.report.paper.catalogue import CATALOGUE, entry
from drbfpu.bench.report.paper.curves import Curves
from drbfpu.bench.report.paper.results import ONE_ROW, read_results


@dataclass(frozen=True)
class Chart:
    """A drawing and its caption. With `against`, a table of ratios to that level of a factor."""

    drawing: Curves | scenes.Scene
    caption: str
    against: tuple[str, Any] | None = None


_ERROR, _STABILITY = ("error",), ("stability",)
_TIMES = ("setup_seconds", "solve_seconds", "total_seconds")
_BY_DEGREE = ("domain", "degree")
_OURS, _PAPERS = ("method", "d-rbf-pu"), ("treatment", ONE_ROW)
_STEADY = {"equation": "poisson"}

CHARTS = {
    "fronts-time": Chart(
        scenes.TIME_FRONTS,
        "Error against the time of setup and solve, with the robust recipe. A thin line is one "
        "stencil or patch size on ever more nodes, and a thick one the method's best.",
    ),
    "fronts-memory": Chart(scenes.MEMORY_FRONTS, "The same runs against their matrices' nonzeros."),
    "comparison-error": Chart(
        Curves(_ERROR),
        "Error of each method on the same nodes, with as many nodes in a stencil as in a patch.",
        _OURS,
    ),
    "comparison-stability": Chart(
        Curves(_STABILITY),
        "The estimate of ‖A⁻¹‖∞. On a level curve, refining does not amplify errors.",
    ),
    "neumann-error": Chart(
        Curves(_ERROR, ("domain", "method"), only=_STEADY),
        "Poisson's equation with a mixed boundary. All have the same nodes, kernel and degree, and "
        "all but the weak form the same patches.",
        _PAPERS,
    ),
    "neumann-eigenvalue": Chart(
        Curves(("rightmost_eigenvalue",), ("domain", "method"), only=_STEADY),
        "The rightmost eigenvalue of the discrete Laplacian; lines join medians. Above zero, time "
        "stepping can blow up.",
    ),
    "neumann-heat": Chart(
        Curves(_ERROR, only={"equation": "heat"}),
        "The heat equation of Fig 11 with a mixed boundary, by D-RBF-PU.",
    ),
    "fig1": Chart(
        scenes.NODES,
        "The boundary nodes that face the viewer, by their condition. One octant is cut away to "
        "show a layer of interior nodes.",
    ),
    "fig2": Chart(
        scenes.NODES,
        "Nodes and patches. The patches on and near the boundary are 1.5 times as wide.",
    ),
    "fig3": Chart(
        Curves(("error", "nonzeros_percent"), x="overlap", columns=2),
        "Error and nonzeros against the overlap constant. Look for where the error stops falling "
        "while the matrix goes on filling.",
    ),
    "fig4": Chart(
        Curves(_ERROR), "Error of D-RBF-PU by polynomial degree. Theory predicts order degree − 1."
    ),
    "fig5": Chart(
        Curves(_STABILITY),
        "The stability constants of the cases of Fig 4. The paper expects level curves.",
    ),
    "fig6": Chart(
        Curves(_ERROR, ("domain", "weights")),
        "Error with the two constant weights and the hybrid one. The panels of a row share their "
        "scale; the paper expects the hybrid weight lowest.",
        ("weights", "hybrid"),
    ),
    "table1": Chart(
        scenes.SPARSITY, "Our share of nonzeros divided by the paper's, for each entry of Table 1."
    ),
    "fig7": Chart(
        Curves(_ERROR, _BY_DEGREE),
        "D-RBF-PU with the smooth weight, and RBF-FD with three stencil radii δ, where ρ is the "
        "patch radius. The paper expects the blue curve lowest.",
        _OURS,
    ),
    "fig8": Chart(
        Curves(_STABILITY, _BY_DEGREE),
        "The stability constants of the cases of Fig 7. The paper has RBF-FD's 100 to 1,000 times "
        "higher in the ball.",
        _OURS,
    ),
    "fig9": Chart(
        Curves(_ERROR, _BY_DEGREE),
        "Error with no Neumann rows. The paper expects the curves to coincide.",
    ),
    "fig10": Chart(
        scenes.SPECTRA,
        "Eigenvalues of the discrete Laplacian with the boundary rows eliminated. Anything right "
        "of the vertical line is a mode that grows in time.",
    ),
    "fig11-error": Chart(
        Curves(_ERROR, _BY_DEGREE, only={"boundary": "dirichlet"}),
        "Error of the heat equation at t = 0.2, with BDF4 and a Dirichlet boundary. The paper "
        "expects order degree − 1 of both methods.",
    ),
    "fig11-failures": Chart(
        Curves(_ERROR, ("domain", "method", "degree"), only={"boundary": "mixed"}),
        "The same with a mixed boundary. The paper expects D-RBF-PU to converge in the disk and "
        "the ball, and all else to fail.",
    ),
    "fig12-time": Chart(
        Curves(_TIMES, ("domain", "equation"), only={"variant": ""}, speed_up_over="rbf-fd"),
        "Time of setup, solve and both, in compiled code. A gain is RBF-FD's time divided by the "
        "curve's at the largest size.",
    ),
    "fig12-interpreted": Chart(
        Curves(
            ("setup_seconds", "total_seconds"),
            ("domain", "equation"),
            columns=2,
            only={"variant": "interpreted"},
            speed_up_over="rbf-fd",
        ),
        "The same with the local systems solved in a NumPy loop, as the paper's are in MATLAB.",
    ),
    "fig12-work": Chart(
        Curves(
            ("local_systems", "flops", "local_seconds"),
            only={**_STEADY, "variant": ""},
            speed_up_over="rbf-fd",
        ),
        "Why the gains are what they are: the local systems, the operations that they take, and "
        "the time spent in them. The first two do not depend on the machine.",
    ),
    "standard_pu": Chart(
        Curves(("error", "stability"), ("domain", "boundary"), columns=2),
        "Both partition-of-unity methods on the same cover with the smooth weight. The paper "
        "expects equal errors and stability.",
        _OURS,
    ),
    "weights_stability": Chart(
        Curves(_STABILITY),
        "Stability constant by weight. The paper expects little difference.",
        ("weights", "smooth"),
    ),
    "small_patches": Chart(
        Curves(("solves_a_patch",), x="overlap"),
        "A patch that cannot carry its polynomials is solved again on more nodes. Above 1, some "
        "local systems were singular.",
    ),
    "wider_patches": Chart(
        Curves(_ERROR, ("domain", "weights", "degree")),
        "The constant weights on the paper's patches and on wider ones, which should restore order "
        "degree − 1.",
    ),
    "other_stencils": Chart(
        Curves(_ERROR),
        "RBF-FD with narrow stencils, wide ones and the union of the patches. With a patch a "
        "node, D-RBF-PU is RBF-FD with δ = ρ on the first node set.",
    ),
    "other_domains": Chart(
        Curves(_ERROR, ("domain", "boundary")),
        "D-RBF-PU against RBF-FD with δ = ρ on the domains that the paper does not plot.",
    ),
    "consistency": Chart(
        Curves(("consistency_interior", "consistency_boundary"), columns=2),
        "The largest residual of the exact solution in the interior and the boundary rows. Theory "
        "predicts orders degree − 1 and degree, whatever the kernel.",
    ),
    "smoothness": Chart(
        Curves(("consistency_interior",)),
        "The same for powers of the distance r from a point. Theory predicts orders 1 and 3.",
    ),
    "error_bound": Chart(
        Curves(("amplification",), ("domain", "boundary")),
        "The error divided by the consistency error. The paper's bound makes this at most 2 C_S, "
        "so it should not rise.",
    ),
}
_GENERIC = Chart(
    Curves(("error", "stability", "rightmost_eigenvalue", "row_nonzeros", *_TIMES[::2])),
    "Each quantity that the experiment measured, against the number of nodes.",
    _OURS,
)


def charts(experiment: str, rows: pd.DataFrame) -> dict[str, Chart]:
    """An experiment's figures by name."""
    if experiment in CATALOGUE:
        return {name: CHARTS[name] for name in entry(experiment).figures}
    return {experiment: _GENERIC if _GENERIC.drawing.width(rows) else CHARTS["fig2"]}


def draw(experiment: str, tables: Path, out: Path) -> None:
    """Write an experiment's figures into the folder `out`, from the folder `tables`."""
    results = read_results(tables)
    rows = results[results["experiment"] == experiment]
    with style.styled():
        for name, chart in charts(experiment, rows).items():
            if chart.drawing.width(rows):
                figure, table = chart.drawing.draw(rows, tables)
            else:
                figure, table = style.new_figure(1, 1, height=0.6), rows[["case", "status"]]
                figure.text(0.5, 0.5, "This run did not measure it.", ha="center", va="center")
            style.save_figure(figure, table, out, name)
