"""Errors of a problem without an exact solution, against each method's own finest run."""

import numpy as np

from drbfpu.bench.cases import Case
from drbfpu.bench.plan import Plan
from drbfpu.bench.stages.common import Records, method_of, problem_of, solver_of
from drbfpu.drivers.solve import solve


def run(plan: Plan, problem: str) -> Records:
    series: dict[tuple[str, str, int | None], list[Case]] = {}
    solved = {}
    for request in plan.of([problem]):
        case = request.case
        solved[case] = record = plan.home(case, "solve").read("solve", case)
        if record["status"] == "ok" and "error" not in record:
            series.setdefault((case.method, case.recipe, case.seed), []).append(case)
    for cases in series.values():
        *coarser, finest = sorted(cases, key=lambda case: len(solved[case]["values"]))
        yield finest.key, {"reference": "finest"}
        if not coarser:
            continue
        # Solved again, because evaluating it between its nodes needs the ghost values too.
        reference = solve(
            problem_of(plan.home(finest, "nodes"), finest), method_of(finest), solver_of(finest)
        )
        # A mode has no sign, so an eigenproblem is measured by its eigenvalues.
        scale = np.abs(reference.eigenvalues or reference.values).max() or 1.0
        for case in coarser:
            points = plan.home(case, "nodes").read("nodes", case)["points"]
            found = solved[case]["eigenvalues" if reference.eigenvalues else "values"]
            error = np.abs(found - (reference.eigenvalues or reference(points))).max()
            yield case.key, {"reference": "finest", "absolute_error": error, "error": error / scale}
