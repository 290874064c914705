"""This package's methods, as a user calls them. Settings: those of Method, and tolerance."""

from drbfpu.api import Problem
from drbfpu.bench.peers.competitors import Answer, Rates, Settings
from drbfpu.bench.peers.problems import Poisson
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.linalg.settings import Solver
from drbfpu.model.conditions import Dirichlet, Neumann
from drbfpu.model.method import Method


def rates(settings: Settings) -> Rates:
    return Rates(settings.get("degree", 4))


def prepare(problem: Poisson, size: int, settings: Settings) -> Nodes:
    return problem.nodes(size)


def solve(problem: Poisson, nodes: Nodes, settings: Settings, solver: str) -> Answer:
    options: Settings = {"recipe": "robust", **settings}
    stopping = {"tolerance": options.pop("tolerance")} if "tolerance" in options else {}
    conditions: list = [Dirichlet(problem.exact, where=problem.dirichlet_part)]
    if problem.dirichlet_part:
        conditions.append(Neumann(problem.flux))
    solution = Problem(nodes, boundary=conditions, source=problem.source, estimate=False).solve(
        Method(**options), Solver(solver, **stopping)
    )
    assert solution.system is not None
    phases = {f"setup: {name}": time for name, time in solution.system.seconds.items()}
    parts = {f"solve: {name}": time for name, time in getattr(solution, "seconds", {}).items()}
    phases |= parts or {"solve": solution.statistics["solve_seconds"]}
    nonzeros = solution.statistics["nonzeros"]
    return Answer(lambda: (nodes.points, solution.values), len(nodes), nonzeros, phases)
