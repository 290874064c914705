"""Choose the scheme and the driver of a problem."""

import warnings
from time import perf_counter

from drbfpu.cover.cover import Cover
from drbfpu.drivers.eigen import solve_eigen
from drbfpu.drivers.newton import solve_nonlinear
from drbfpu.drivers.result import Result
from drbfpu.drivers.starts import balanced_level, harmonic_start
from drbfpu.drivers.steady import solve_steady
from drbfpu.drivers.transient import Stepper
from drbfpu.errors import InputError, InputWarning
from drbfpu.geometry.cells.fill import cells_of
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.methods.discretise import require_carrier
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement
from drbfpu.model.resolution import resolve
from drbfpu.model.size import require_room
from drbfpu.runtime import report
from drbfpu.schemes.collocation.scheme import Collocation
from drbfpu.schemes.interface import Scheme, State
from drbfpu.schemes.weak.scheme import Weak


def scheme_for(
    problem: Statement, method: Method, cover: Cover | None = None, system: System | None = None
) -> Scheme:
    """Collocation may be given its cover, or its whole system."""
    settings, nodes = resolve(problem, method), problem.nodes
    if settings.recipe != "weak":
        return Collocation(problem, settings, cover, system)
    require_room(len(nodes), nodes.dim, settings, len(problem.unknowns))
    require_carrier(len(nodes), nodes.dim, settings, 1)
    report("cells", 0, 0)
    start = perf_counter()
    try:
        cells = cells_of(nodes, problem.regions)
    except InputError as error:
        if method.recipe != "auto" or problem.beyond_collocation:
            raise
        message = f"{error} The recipe 'robust' is used instead, whose answer may be wrong there."
        warnings.warn(message, InputWarning, stacklevel=4)
        return scheme_for(problem, method.but(recipe="robust"))
    seconds = perf_counter() - start
    scheme = Weak(problem, settings, cells)
    scheme.seconds["cells"] = seconds
    return scheme


def first_system(scheme: Scheme, mass: bool) -> System:
    """At the start of the run or of the iteration."""
    time = scheme.problem.time
    if not isinstance(scheme, Weak):
        return scheme.system(State(), mass)
    start = State(
        None if scheme.linear else scheme.guess(), None, time.end / time.steps if time else None
    )
    return scheme.system(start, mass)


def run(
    scheme: Scheme, solver: Solver, system: System | None = None, estimate: bool = False
) -> tuple[Result, System]:
    """The solution, and the system that it solves."""
    problem = scheme.problem
    if isinstance(scheme, Weak) and not (scheme.linear or problem.time or problem.eigenvalues):
        start = scheme.guess()
        if problem.guess is None and scheme.width == 1 and not scheme.fixed.any():
            start = balanced_level(scheme, start)
        if problem.guess is None and scheme.fixed.any() and not scheme.conducts:
            start = harmonic_start(scheme, start, solver)
        return solve_nonlinear(scheme, start, solver)
    system = system or first_system(scheme, bool(problem.time or problem.eigenvalues))
    if problem.time:
        return Stepper(scheme, system, solver, estimate).run(), system
    if problem.eigenvalues and isinstance(scheme, Weak):
        return solve_eigen(scheme, system, solver), system
    return solve_steady(scheme, system, solver), system
