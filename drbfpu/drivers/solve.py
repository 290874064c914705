"""From a problem and a method, as the user gave them, to its system and its answer."""

import warnings
from dataclasses import replace
from time import perf_counter
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from drbfpu.cover.cover import Cover
from drbfpu.drivers.adapt import Attempt, refine_until_accurate
from drbfpu.drivers.eigen import estimate_eigen, modes_field
from drbfpu.drivers.estimate import NOTABLE, Estimate, estimate
from drbfpu.drivers.exact import largest_error
from drbfpu.drivers.result import Result
from drbfpu.drivers.run import first_system, run, scheme_for
from drbfpu.drivers.second_opinion import second_opinion
from drbfpu.drivers.solution import Answer
from drbfpu.errors import InputWarning, place
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.model.description import describe
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement
from drbfpu.model.resolution import resolve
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
    if problem.accuracy is not None:
        attempt, rounds = refine_until_accurate(
            problem, method, lambda *given: _attempt(*given, solver)
        )
        return replace(attempt.answer, statistics=attempt.answer.statistics | rounds)
    answer, _, found = _attempt(problem, method, solver)
    if found is not None and found.value > NOTABLE:
        what = "of the eigenvalues" if problem.eigenvalues else "of the solution's range"
        steps = ", or a shorter step" * bool(problem.time and problem.time.step)
        remedy = (
            "Give an 'accuracy', or use more nodes there"
            if problem.nodes.domain
            else "Use more nodes there"
        )
        size = f"{100 * found.value:.2g} %" if found.value < 0.995 else "all"
        warnings.warn(
            f"The error may be {size} {what}: it is not resolved near "
            f"{place(found.place)}. {remedy}{steps}.",
            InputWarning,
            stacklevel=3,
        )
    return answer


def _attempt(problem: Statement, method: Method, solver: Solver) -> Attempt:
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
    return Attempt(answer, scheme, found)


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
