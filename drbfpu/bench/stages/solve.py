"""Solutions, and their errors where the exact one is known."""

from drbfpu.bench.cases import Case
from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.common import Record, Records, each, method_of, problem_of, solver_of
from drbfpu.drivers.exact import absolute_error, relative_error
from drbfpu.drivers.result import Result
from drbfpu.drivers.solve import solve_system
from drbfpu.linalg.system import System
from drbfpu.model.problem import Statement


def outcome(problem: Statement, result: Result) -> Record:
    """How the solver fared, and the error if it is known."""
    record: Record = {"residual": result.residual, "iterations": result.iterations}
    record["solver_used"] = result.solver
    if problem.exact is not None:
        record["reference"] = "exact"
        record["error"] = relative_error(problem, result.values, result.floating)
        record["absolute_error"] = absolute_error(problem, result.values, result.floating)[0]
    return record


def run(batch: Batch) -> Records:
    def solve(case: Case, assembled: Record) -> Record:
        problem, system = problem_of(batch, case), System.from_arrays(assembled["system"])
        result = solve_system(problem, system, solver_of(case), method_of(case))
        return {"values": result.values[: len(problem.nodes)], **outcome(problem, result)}

    return each(batch, "solve", "matrices", solve)
