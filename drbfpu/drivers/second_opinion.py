"""A second discretisation for problems in which the first may be wrong with a tiny residual.

A flux condition in a notch or at the tip of a crack usually makes the solution singular, and
collocation leaves a false source there. Steeply graded nodes can make the rows unstable. Both
faults are erratic, so another method, kernel and degree expose them.
"""

import warnings

import numpy as np

from drbfpu.arrays import Indices
from drbfpu.cover.grading import STEEP
from drbfpu.drivers.steady import Result, solve_system
from drbfpu.errors import InputWarning, NumericalError, place
from drbfpu.linalg.settings import Solver
from drbfpu.methods.settings import Settings
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement
from drbfpu.model.resolution import grading_of, notches_of, resolve
from drbfpu.schemes.collocation.assembly import assemble

_NOTABLE, _GROSS = 2e-3, 0.2  # differences, relative to the range of the solution


def _doubts(problem: Statement, method: Settings) -> tuple[Indices, str, str]:
    """The nodes at which the solution is in doubt, what is there, and the remedy."""
    grading = grading_of(problem.nodes, method)
    if grading is not None and grading.max() >= STEEP:
        remedy = "Let the spacing grow by at most 0.1 for each unit of distance."
        return np.flatnonzero(grading >= STEEP), "steeply graded nodes", remedy
    remedy = "Round the corner off, and refine the nodes towards it with a 'spacing' formula."
    return notches_of(problem), "re-entrant corner", remedy


def confirm(problem: Statement, method: Settings, solver: Solver, result: Result) -> None:
    """Warn if a second discretisation gives other values; refuse if they are grossly different."""
    if problem.exact is not None:
        return
    doubtful, cause, remedy = _doubts(problem, method)
    if not len(doubtful):
        return
    values = result.values[: len(problem.nodes)]
    other = resolve(problem, Method("rbf-fd", "robust", "phs5", 4 if method.degree == 3 else 3))
    try:
        second = solve_system(problem, assemble(problem, other), solver, other).values
    except NumericalError:
        second = np.full(len(values), np.inf)
    difference = np.abs(second[: len(values)] - values)
    # A transient solution may end flat, so its range is that of the whole run.
    extent = np.ptp(values if result.frames is None else result.frames)
    share = difference.max() / max(extent, 1e-3 * np.abs(values).max(), 1e-300)
    if share <= _NOTABLE:
        return
    worst = problem.nodes.points[doubtful[difference[doubtful].argmax()]]
    finding = f"differs by {100 * share:.1f} % of its range" if share < np.inf else "fails"
    message = (
        f"The solution is not resolved at the {cause} near {place(worst)}: a second "
        f"discretisation {finding}. {remedy}"
    )
    if share > _GROSS:
        raise NumericalError(message)
    warnings.warn(message, InputWarning, stacklevel=3)
