"""From a problem and a method, as the user gave them, to its system and its answer."""

import warnings
from functools import partial
from time import perf_counter
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from drbfpu.cover.cover import Cover
from drbfpu.drivers.adapt import Attempt, refine_until_accurate
from drbfpu.drivers.bounds import cut_overshoot
from drbfpu.drivers.eigen import estimate_eigen, modes_field
from drbfpu.drivers.estimate import NOTABLE, Estimate, estimate
from drbfpu.drivers.exact import largest_error
from drbfpu.drivers.result import Result
from drbfpu.drivers.run import first_system, run, scheme_for
from drbfpu.drivers.second_opinion import second_opinion
from drbfpu.drivers.solution import Answer
from drbfpu.errors import InputWarning
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.model.description import describe
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement
from drbfpu.model.resolution import beyond_weak, resolve
from drbfpu.runtime import report
from drbfpu.schemes.collocation import assembly
from drbfpu.schemes.interface import Scheme
from drbfpu.schemes.weak.flows import flows
from drbfpu.schemes.weak.scheme import Weak

# A benchmark times assembly and solve apart, and the second must not build the scheme again.
_assembled: WeakKeyDictionary[System, Scheme] = WeakKeyDictionary()


def build_cover(problem: Statement, method: Method) -> Cover:
    """The cover that collocation would make."""
    return assembly.build_cover(problem.plain, resolve(problem, method))


def assemble(
    problem: Statement, method: Method, cover: Cover | None = None, mass: bool = True
) -> System:
    """The discrete system. Without `mass`, a steady problem's mass matrix may be lumped."""
    scheme = scheme_for(problem, method, cover)
    system = first_system(scheme, mass or bool(problem.time or problem.eigenvalues))
    if isinstance(scheme, Weak):
        _assembled[system] = scheme
    return system


def solve_system(problem: Statement, system: System, solver: Solver, method: Method) -> Result:
    """The solution of a system that `assemble` gave, with no estimate."""
    scheme = _assembled.get(system) or scheme_for(problem, method, system=system)
    return run(scheme, solver, system)[0]


def solve(problem: Statement, method: Method, solver: Solver) -> Answer:
    """The solution, whose residual has been checked; or a NumericalError."""
    attempt = partial(_attempt, solver=solver)
    if problem.accuracy is None:
        (answer, scheme, found, caught), rounds = attempt(problem, method), dict[str, Any]()
    else:
        (answer, scheme, found, caught), rounds = refine_until_accurate(problem, method, attempt)
    if found is not None and found.value > max(NOTABLE, problem.accuracy or 0):
        caught.append(InputWarning(_doubt(scheme, found)))
    for warning in caught:
        warnings.warn(warning, stacklevel=3)
    answer.statistics.update(rounds)
    answer.about["warnings"] = list(map(str, caught))
    return answer


def _doubt(scheme: Scheme, found: Estimate) -> str:
    problem, remedy = scheme.problem, "Use more nodes there"
    if not isinstance(scheme, Weak) and not beyond_weak(problem):
        remedy = "Use the recipe 'weak', or more nodes there"
    elif isinstance(scheme, Weak) and problem.nodes.domain is not None:
        remedy = "Give an 'accuracy', or use more nodes there"
    what = "the eigenvalues" if problem.eigenvalues else "the solution's range"
    size = f"{100 * found.value:.2g} % of" if found.value < 0.995 else "as large as"
    steps = ", or a shorter step" * bool(problem.time and problem.time.step)
    return f"The error may be {size} {what}: it is not resolved near {found.near}. {remedy}{steps}."


def _attempt(problem: Statement, method: Method, solver: Solver) -> Attempt:
    """The warnings are held back, since only those of the last attempt are about the answer."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        answer, scheme, found = _solved(problem, method, solver)
    distinct = {str(own.message): own.message for own in caught}
    return Attempt(
        answer, scheme, found, [own for own in distinct.values() if isinstance(own, Warning)]
    )


def _solved(
    problem: Statement, method: Method, solver: Solver
) -> tuple[Answer, Scheme, Estimate | None]:
    start = perf_counter()
    scheme = scheme_for(problem, method)
    lazy = isinstance(scheme, Weak) and not scheme.linear and not problem.time
    system = None if lazy else first_system(scheme, bool(problem.time or problem.eigenvalues))
    middle = perf_counter()
    result, system = run(scheme, solver, system, problem.estimate)
    statistics: dict[str, Any] = {
        "nodes": len(problem.nodes),
        "unknowns": len(system.points),
        "nonzeros": int(system.matrix.nnz),
        "error": _error(scheme, result),
        "residual": result.residual,
        "iterations": result.iterations,
        "setup_seconds": middle - start,
        "solver": result.solver,
        "recipe": scheme.settings.recipe,
        **result.statistics,
    }
    if isinstance(scheme, Weak) and not problem.eigenvalues:
        table = flows(scheme, result.state)
        named = dict(zip(problem.unknowns, table.tolist(), strict=True))
        statistics["flows"] = (
            table.T.tolist()
            if problem.elasticity
            else named
            if len(named) > 1
            else table[0].tolist()
        )
        cut_overshoot(scheme, system, result)
    end = perf_counter() - result.seconds.get("estimate", 0.0)
    found = _estimate(scheme, system, result) if problem.estimate else None
    statistics |= {
        "solve_seconds": end - middle,
        "estimate": found and found.value,
        "estimate_at": found and found.place.tolist(),
        "estimate_seconds": perf_counter() - end if found else 0.0,
    }
    states = None
    if result.times is not None and result.frames is not None:
        states = result.frames.reshape(len(result.times), -1, scheme.width)
    function = (
        modes_field(scheme, result)
        if problem.eigenvalues and isinstance(scheme, Weak)
        else scheme.field(result.values)
    )
    answer = Answer(
        problem.nodes, Method(**scheme.settings.as_options()), statistics, function, result.times,
        states, found and found.errors, system, result.seconds, describe(problem),
    )  # fmt: skip
    return answer, scheme, found


def _estimate(scheme: Scheme, system: System, result: Result) -> Estimate:
    report("estimating", 0, 0)
    if not isinstance(scheme, Weak):
        return second_opinion(scheme, result)
    return (
        estimate_eigen(scheme, system, result)
        if scheme.problem.eigenvalues
        else estimate(scheme, result)
    )


def _error(scheme: Scheme, result: Result) -> float | None:
    problem = scheme.problem
    if problem.exact is None:
        return None
    shown = slice(len(problem.nodes)), slice(len(problem.unknowns))
    values, exact = (
        v.reshape(-1, scheme.width)[shown] for v in (result.values, scheme.exact(result.state.time))
    )
    pairs = np.array(
        [largest_error(u, e, result.floating) for u, e in zip(values.T, exact.T, strict=True)]
    )
    errors, sizes = (pairs.max(axis=0, keepdims=True) if problem.elasticity else pairs).T
    return float((errors / np.where(sizes > 0, sizes, 1)).max())
