"""A second opinion on problems with a flux condition in a notch or at the tip of a crack.

Their solutions are usually singular there. Collocation then leaves a false source at the tip,
which spoils the solution far from it while the residual stays tiny. Its strength is erratic, so
another kernel and degree expose it.
"""

import warnings

import numpy as np
from scipy.spatial import KDTree

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputWarning, NumericalError, place
from drbfpu.linalg.settings import Solver
from drbfpu.methods.settings import Method
from drbfpu.pde.assembly import assemble
from drbfpu.pde.conditions import Dirichlet
from drbfpu.pde.problem import Problem
from drbfpu.pde.solving import solve_system

_SHARP = np.cos(np.radians(40))  # between the normals of neighbouring nodes
_NOTABLE, _GROSS = 2e-3, 0.2  # differences, relative to the range of the solution
_REMEDY = "Round the corner off, and refine the nodes towards it with a 'spacing' formula."


def notch_nodes(problem: Problem) -> Indices:
    """The nodes without a Dirichlet condition where the boundary turns sharply inwards."""
    nodes = problem.nodes
    fluxes = [n for n, entry in enumerate(problem.boundary) if not isinstance(entry, Dirichlet)]
    rim, free = np.flatnonzero(nodes.on_boundary), np.isin(problem.conditions, fluxes).nonzero()[0]
    if not len(free):
        return free
    ranks = list(range(1, min(2 * nodes.dim + 1, len(rim)) + 1))
    near = rim[KDTree(nodes.points[rim]).query(nodes.points[free], ranks)[1]]
    own, others = nodes.normals[free, None], nodes.normals[near]
    facing = ((nodes.points[near] - nodes.points[free, None]) * (own - others)).sum(axis=2) > 0
    return free[(facing & ((own * others).sum(axis=2) < _SHARP)).any(axis=1)]


def check_notches(problem: Problem, method: Method, solver: Solver, values: Floats) -> None:
    """Warn if a second discretisation gives other values; refuse if they are grossly different."""
    if problem.exact is not None or not len(notches := notch_nodes(problem)):
        return
    other = Method(kernel="phs5", degree=4 if method.degree == 3 else 3)
    try:
        second = solve_system(problem, assemble(problem, other), solver, other).values
    except NumericalError:
        second = np.full(len(values), np.inf)
    difference = np.abs(second[: len(values)] - values)
    share = difference.max() / max(np.ptp(values), 1e-3 * np.abs(values).max(), 1e-300)
    if share <= _NOTABLE:
        return
    worst = problem.nodes.points[notches[difference[notches].argmax()]]
    finding = f"differs by {100 * share:.1f} % of its range" if share < np.inf else "fails"
    message = (
        f"The solution is not resolved at the re-entrant corner near {place(worst)}: a second "
        f"discretisation {finding}. {_REMEDY}"
    )
    if share > _GROSS:
        raise NumericalError(message)
    warnings.warn(message, InputWarning, stacklevel=3)
