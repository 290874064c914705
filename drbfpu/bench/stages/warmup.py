"""Small runs that leave no compilation or import for the real ones."""

from contextlib import suppress
from dataclasses import replace
from math import comb

from drbfpu.bench.cases import Case
from drbfpu.bench.gallery import model_problem
from drbfpu.bench.stages.common import domain_of, method_of
from drbfpu.drivers.solve import assemble, solve_system
from drbfpu.errors import InputError, NumericalError
from drbfpu.geometry.generate import generate_nodes
from drbfpu.linalg.settings import Solver


def warm_up(cases: list[Case]) -> None:
    """Run each distinct path through the code that these cases take, on a few nodes."""
    smallest = {
        (case.dim, case.method, case.recipe, case.weights, case.overtesting is None): case
        for case in sorted(cases, key=lambda case: -case.degree)
    }
    for case in smallest.values():
        name = {2: "disk", 3: "ball"}[case.dim]
        count = 60 + 3 * comb(case.degree + case.dim, case.dim)
        nodes = generate_nodes(domain_of(name), count=count, kind="halton")
        problem = model_problem(nodes, name, "mixed", "poisson")
        method = method_of(replace(case, neighbours=None, leaf=None))
        # `auto` solves so small a system directly, and a large one by multigrid.
        others = {c.solver for c in cases if c.recipe == case.recipe} - {"auto"}
        large = any((c.count or 0) > 1000 or c.problem_file for c in cases)
        for solver in sorted({"direct", *others, *(["iterative"] if large else [])}):
            with suppress(NumericalError, InputError):  # the real case reports its own troubles
                solve_system(problem, assemble(problem, method), Solver(solver), method)
