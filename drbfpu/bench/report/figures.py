"""Every figure of the report: what it shows, what to see in it, and how it is drawn."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from drbfpu.bench.report import findings as found
from drbfpu.bench.report import scenes, style
from drbfpu.bench.report.catalogue import CATALOGUE, entry
from drbfpu.bench.report.curves import Curves
from drbfpu.bench.report.findings import Finder, against
from drbfpu.bench.report.results import ONE_ROW, read_results


@dataclass(frozen=True)
class Chart:
    """A drawing, its caption, and the findings that the caption goes on to state."""

    drawing: Curves | scenes.Scene
    caption: str
    finders: tuple[Finder, ...] = ()

    def findings(self, rows: pd.DataFrame) -> list[str]:
        if isinstance(self.drawing, Curves):
            rows = self.drawing.cases(rows)
        return [text for find in (*self.finders, found.failures) if (text := find(rows))]


def _versus(quantity: str, per: str = "dim") -> Finder:
    return against(quantity, "method", "d-rbf-pu", per)


_ERROR, _STABILITY = ("error",), ("stability",)
_TIMES = ("setup_seconds", "solve_seconds", "total_seconds")
_BY_DEGREE, _BY_TREATMENT = ("domain", "degree"), ("domain", "treatment")
_ORDERS = found.orders_reached()

CHARTS = {
    "comparison-error": Chart(
        Curves(_ERROR),
        "Error of each method on the same nodes. Lower is better; a steeper line converges faster.",
        (_versus("error"), _ORDERS),
    ),
    "comparison-sparsity": Chart(
        Curves(("row_nonzeros",)),
        "Nonzeros of the global matrix per node, which set the memory and the cost of a solve.",
        (_versus("nonzeros"),),
    ),
    "comparison-stability": Chart(
        Curves(_STABILITY),
        "The estimate of ‖A⁻¹‖∞. On a level curve, refining does not amplify errors.",
        (_versus("stability"), found.stability_growth),
    ),
    "comparison-cost": Chart(
        Curves(("flops", "setup_seconds", "total_seconds")),
        "Operations and time of setup, and time with the solve. Operation counts do not depend "
        "on the machine.",
        (_versus("flops"), _versus("setup_seconds"), _versus("total_seconds")),
    ),
    "fig1": Chart(
        scenes.NODES,
        "The boundary nodes that face the viewer, by their condition. One octant is cut away to "
        "show a layer of interior nodes.",
        (found.patches,),
    ),
    "fig2": Chart(
        scenes.NODES,
        "Nodes and patches. The patches on and near the boundary are 1.5 times as wide.",
        (found.patches,),
    ),
    "fig3": Chart(
        Curves(("error", "nonzeros_percent"), x="overlap", columns=2),
        "Error and nonzeros against the overlap constant. Look for where the error stops falling "
        "while the matrix goes on filling.",
        (against("error", "overlap", 1.0),),
    ),
    "fig4": Chart(
        Curves(_ERROR),
        "Error of D-RBF-PU by polynomial degree. Theory predicts order degree − 1.",
        (_ORDERS,),
    ),
    "fig5": Chart(
        Curves(_STABILITY),
        "The stability constants of the cases of Fig 4. The paper expects level curves.",
        (found.stability_growth,),
    ),
    "fig6": Chart(
        Curves(_ERROR, ("domain", "weights")),
        "Error with the two constant weights and the hybrid one. The panels of a row share their "
        "scale; the paper expects the hybrid weight lowest.",
        (against("error", "weights", "hybrid"), _ORDERS),
    ),
    "table1": Chart(
        scenes.SPARSITY,
        "Our share of nonzeros divided by the paper's, for each entry of its Table 1.",
        (found.extent("share_of_paper"),),
    ),
    "fig7": Chart(
        Curves(_ERROR, _BY_DEGREE),
        "D-RBF-PU with the smooth weight, and RBF-FD with three stencil radii δ, where ρ is the "
        "patch radius. The paper expects the blue curve lowest.",
        (_versus("error"),),
    ),
    "fig8": Chart(
        Curves(_STABILITY, _BY_DEGREE),
        "The stability constants of the cases of Fig 7. The paper has RBF-FD's 100 to 1,000 times "
        "higher in the ball.",
        (_versus("stability"), found.stability_growth),
    ),
    "fig9": Chart(
        Curves(_ERROR, _BY_DEGREE),
        "Error with no Neumann rows. The paper expects the curves to coincide.",
        (_versus("error"), _ORDERS),
    ),
    "fig10": Chart(
        scenes.SPECTRA,
        "Eigenvalues of the discrete Laplacian with the boundary rows eliminated. Anything right "
        "of the vertical line is a mode that grows in time.",
        (found.unstable("boundary"),),
    ),
    "fig11-error": Chart(
        Curves(
            _ERROR,
            ("domain", "boundary"),
            only={"domain": ["disk", "ball"], "time_order": 4},
        ),
        "Error of the heat equation at t = 0.2, with BDF4. The paper expects order degree − 1, "
        "except for RBF-FD with a mixed boundary, which should blow up.",
        (_ORDERS,),
    ),
    "fig11-failures": Chart(
        Curves(_ERROR, ("domain", "time_order"), only={"boundary": "mixed"}),
        "The heat equation with a mixed boundary, where the paper reports failures: RBF-FD with "
        "BDF4 and with BDF1, and both methods in the bumpy ball. BDF1's own error puts a floor "
        "under its curves.",
    ),
    "fig12-time": Chart(
        Curves(_TIMES, ("domain", "equation"), speed_up_over="rbf-fd"),
        "Time of setup, solve and both. A gain is RBF-FD's time divided by the curve's at the "
        "largest size.",
        (_versus("setup_seconds"), _versus("total_seconds")),
    ),
    "fig12-work": Chart(
        Curves(
            ("local_systems", "flops", "local_seconds"),
            only={"equation": "poisson"},
            speed_up_over="rbf-fd",
        ),
        "Why the gains are what they are: the local systems, the operations that they take, and "
        "the time spent in them. The first two do not depend on the machine.",
        (_versus("local_systems"), _versus("flops")),
    ),
    "standard_pu": Chart(
        Curves(("error", "stability", "setup_seconds"), ("domain", "boundary")),
        "Both partition-of-unity methods on the same cover with the smooth weight. The paper "
        "expects equal errors and stability, and a faster setup for D-RBF-PU.",
        (_versus("error", "boundary"), _versus("stability", "boundary"), _versus("setup_seconds")),
    ),
    "weights_stability": Chart(
        Curves(_STABILITY),
        "Stability constant by weight. The paper expects little difference.",
        (against("stability", "weights", "smooth"),),
    ),
    "consistency": Chart(
        Curves(("consistency_interior", "consistency_boundary"), columns=2),
        "The largest residual of the exact solution in the interior and the boundary rows. Theory "
        "predicts orders degree − 1 and degree, whatever the kernel.",
        (
            found.orders_reached("consistency_interior"),
            found.orders_reached("consistency_boundary", 0),
        ),
    ),
    "error_bound": Chart(
        scenes.BOUND,
        "The error of each case against its bound. The bound holds below the diagonal.",
        (found.extent("bound_share"),),
    ),
    "neumann-error": Chart(
        Curves(_ERROR, _BY_TREATMENT),
        "Three treatments of a Neumann boundary. Compare the height of the curves along a row, "
        "and the scatter of the node sets about them.",
        (against("error", "treatment", ONE_ROW),),
    ),
    "neumann-stability": Chart(
        Curves(_STABILITY, _BY_TREATMENT),
        "Stability constant under each treatment. Lower and less scattered is better.",
        (against("stability", "treatment", ONE_ROW),),
    ),
    "neumann-eigenvalue": Chart(
        Curves(("rightmost_eigenvalue",), _BY_TREATMENT),
        "The rightmost eigenvalue of the discrete Laplacian; lines join medians. Above zero, time "
        "stepping can blow up.",
        (found.unstable("treatment"),),
    ),
    "neumann-cost": Chart(
        Curves(("total_seconds",), _BY_TREATMENT),
        "Time of setup and solve under each treatment.",
        (against("total_seconds", "treatment", ONE_ROW),),
    ),
}
_GENERIC = Chart(
    Curves(("error", "stability", "rightmost_eigenvalue", "row_nonzeros", *_TIMES[::2])),
    "Each quantity that the experiment measured, against the number of nodes.",
    (_versus("error"), found.race),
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
