"""The paper's model problems, with their exact solutions as formulas."""

from typing import TYPE_CHECKING

from drbfpu.errors import require_choice

if TYPE_CHECKING:
    from drbfpu.api import Problem
    from drbfpu.geometry.nodes.nodes import Nodes

BOUNDARIES = ("mixed", "dirichlet", "neumann")
DIMENSIONS = {"square": 2, "disk": 2, "star": 2, "ball": 3, "bumpy-ball": 3}
# The paper's nodes with the boundary's √2 spacings apart: it says only "approximately" one.
SPARSE_RIM = "paper-sparse-rim"
PAPER_NODE_KINDS = {
    "square": "halton",
    "disk": "halton",
    "star": "hammersley",
    "ball": "halton",
    "bumpy-ball": "grid",
}

# Of the two spellings of Franke's function, the one with (9y + 1) squared.
FRANKE = (
    "0.75*exp(-((9*x - 2)**2 + (9*y - 2)**2)/4)"
    " + 0.75*exp(-(9*x + 1)**2/49 - (9*y + 1)**2/10)"
    " + 0.5*exp(-((9*x - 7)**2 + (9*y - 3)**2)/4)"
    " - 0.2*exp(-(9*x - 4)**2 - (9*y - 7)**2)"
)
EXACT = {
    "poisson": {2: FRANKE, 3: "sin(pi*(x - 0.5)*z/log(y + 3))"},
    # With h^(power - 2) as the best possible consistency error.
    **{
        f"poisson-r{power}": {
            2: f"((x - 0.2)**2 + (y - 0.1)**2)**({power}/2)",
            3: f"((x - 0.2)**2 + (y - 0.1)**2 + z**2)**({power}/2)",
        }
        for power in (3, 5)
    },
    "heat": {
        2: "1 + sin(pi*x)*cos(pi*y)*exp(-pi*t)",
        3: "1 + sin(pi*x)*cos(pi*y)*sin(pi*z)*exp(-pi*t)",
    },
}
HEAT_END, HEAT_STEP = 0.2, 0.005

# The Dirichlet part of a mixed boundary. The margins keep rounding from deciding the nodes where
# the parts meet: Dirichlet at the square's corners and on the equator, Neumann at angles 0 and π.
DIRICHLET_PARTS = {
    "square": "x < 1e-9 or x > 1 - 1e-9",
    "disk": "y < -1e-9",
    "star": "y < -1e-9",
    "ball": "z > -1e-9",
    "bumpy-ball": "z > -1e-9",
}


def model_problem(
    nodes: "Nodes", domain_name: str, boundary: str, equation: str, time_order: int = 4
) -> "Problem":
    """Poisson's equation, or the heat equation with κ = 1 started from exact values."""
    from drbfpu.api import Problem
    from drbfpu.model.conditions import Dirichlet, Neumann
    from drbfpu.model.time import Time

    require_choice("domain", domain_name, DIMENSIONS)
    require_choice("boundary", boundary, BOUNDARIES)
    require_choice("equation", equation, EXACT)
    conditions: dict[str, list] = {
        "mixed": [Dirichlet("exact", where=DIRICHLET_PARTS[domain_name]), Neumann("exact")],
        "dirichlet": [Dirichlet("exact")],
        "neumann": [Neumann("exact")],
    }
    time = None
    if equation == "heat":
        time = Time(end=HEAT_END, step=HEAT_STEP, order=time_order, start="exact")
    exact = EXACT[equation][nodes.dim]
    return Problem(nodes, boundary=conditions[boundary], exact=exact, time=time)
