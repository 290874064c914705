"""From a problem and a method, as the user gave them, to its system and its answer."""

from time import perf_counter

from drbfpu.cover.cover import Cover
from drbfpu.drivers import steady
from drbfpu.drivers.second_opinion import confirm
from drbfpu.drivers.solution import Answer
from drbfpu.drivers.steady import Result
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement
from drbfpu.model.resolution import resolve
from drbfpu.schemes.collocation import assembly


def build_cover(problem: Statement, method: Method) -> Cover:
    """The cover that `assemble` would make."""
    return assembly.build_cover(problem, resolve(problem, method))


def assemble(problem: Statement, method: Method, cover: Cover | None = None) -> System:
    """The discrete system."""
    return assembly.assemble(problem, resolve(problem, method), cover)


def solve_system(problem: Statement, system: System, solver: Solver, method: Method) -> Result:
    """The solution of a system that `assemble` gave, with no estimate."""
    return steady.solve_system(problem, system, solver, resolve(problem, method))


def solve(problem: Statement, method: Method, solver: Solver) -> Answer:
    """The solution, whose residual has been checked; or a NumericalError."""
    start = perf_counter()
    settings = resolve(problem, method)
    system = assembly.assemble(problem, settings)
    middle = perf_counter()
    result = steady.solve_system(problem, system, solver, settings)
    confirm(problem, settings, solver, result)
    return Answer.of(problem, settings, system, result, middle - start, perf_counter() - middle)
