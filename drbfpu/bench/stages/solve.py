"""Solutions, and their errors where the exact one is known."""

import numpy as np

from drbfpu.bench.cases import Case
from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.common import Record, Records, each, method_of, problem_of, solver_of
from drbfpu.drivers.exact import absolute_error, relative_error
from drbfpu.drivers.result import Result
from drbfpu.drivers.solve import solve, solve_system
from drbfpu.linalg.system import System
from drbfpu.model.problem import Statement


def outcome(problem: Statement, result: Result) -> Record:
    """How the solver fared, and the error if it is known."""
    record: Record = {"residual": result.residual, "iterations": result.iterations}
    record["solver_used"] = result.solver
    if problem.exact is not None and not problem.beyond_collocation:
        record["reference"] = "exact"
        record["error"] = relative_error(problem, result.values, result.floating)
        record["absolute_error"] = absolute_error(problem, result.values, result.floating)[0]
    return record


def _answered(problem: Statement, case: Case) -> Record:
    """Several unknowns, materials or modes: the solver's own answer knows how to read them."""
    answer = solve(problem, method_of(case), solver_of(case))
    record = {name: answer.statistics[name] for name in ("residual", "iterations")}
    record.update(values=answer.values, solver_used=answer.statistics["solver"])
    if answer.eigenvalues:
        record["eigenvalues"] = np.array(answer.eigenvalues)
    elif answer.error is not None:
        record.update(reference="exact", error=answer.error)
    return record


def run(batch: Batch) -> Records:
    def solved(case: Case, assembled: Record) -> Record:
        if (problem := problem_of(batch, case)).beyond_collocation:
            return _answered(problem, case)
        system = System.from_arrays(assembled["system"])
        result = solve_system(problem, system, solver_of(case), method_of(case))
        return {"values": result.values[: len(problem.nodes)], **outcome(problem, result)}

    return each(batch, "solve", "matrices", solved)
