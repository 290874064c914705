"""Errors of a problem without an exact solution, against each method's own finest run."""

import numpy as np

from drbfpu.bench.cases import Case
from drbfpu.bench.plan import Plan
from drbfpu.bench.stages.common import Records, method_of, problem_of, solver_of
from drbfpu.drivers.solve import solve


def run(plan: Plan, problem: str) -> Records:
    series: dict[tuple[str, int | None], list[Case]] = {}
    solved = {}
    for request in plan.of([problem]):
        case = request.case
        solved[case] = record = plan.home(case, "solve").read("solve", case)
        if record["status"] == "ok" and "error" not in record:
            series.setdefault((case.method, case.seed), []).append(case)
    for cases in series.values():
        *coarser, finest = sorted(cases, key=lambda case: len(solved[case]["values"]))
        yield finest.key, {"reference": "finest"}
        if not coarser:
            continue
        # Solved again, because evaluating it between its nodes needs the ghost values too.
        reference = solve(
            problem_of(plan.home(finest, "nodes"), finest), method_of(finest), solver_of(finest)
        )
        scale = np.abs(reference.values).max() or 1.0
        for case in coarser:
            points = plan.home(case, "nodes").read("nodes", case)["points"]
            error = np.abs(solved[case]["values"] - reference(points)).max()
            yield case.key, {"reference": "finest", "absolute_error": error, "error": error / scale}
