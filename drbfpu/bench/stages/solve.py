"""Solutions, and their errors where the exact one is known."""

import numpy as np

from drbfpu.bench.cases import Case
from drbfpu.bench.plan import Batch
from drbfpu.bench.stages.common import Record, Records, each, problem_of, solver_of
from drbfpu.formula.field import evaluate
from drbfpu.linalg.system import System
from drbfpu.pde.solving import relative_error, solve_system


def run(batch: Batch) -> Records:
    def solve(case: Case, assembled: Record) -> Record:
        problem = problem_of(batch, case)
        result = solve_system(problem, System.from_arrays(assembled["system"]), solver_of(case))
        record = {
            "values": result.values[: len(problem.nodes)],
            "residual": result.residual,
            "iterations": result.iterations,
            "solver_used": result.solver,
        }
        if problem.exact is not None:
            time = problem.time.end if problem.time else None
            exact = evaluate(problem.exact, problem.nodes.points, name="exact", time=time)
            error = relative_error(problem, result.values)
            record.update(
                reference="exact", error=error, absolute_error=error * np.abs(exact).max()
            )
        return record

    return each(batch, "solve", "matrices", solve)
