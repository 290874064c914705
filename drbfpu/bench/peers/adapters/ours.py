"""This package's methods, as a user calls them. Settings: those of Method, tolerance, and
for a part a count or an accuracy."""

from pathlib import Path

from drbfpu.api import Problem
from drbfpu.bench.peers.competitors import Answer, Rates, Settings
from drbfpu.bench.peers.parts import Part
from drbfpu.bench.peers.problems import Poisson
from drbfpu.bench.peers.tasks import Request
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.shapes.primitives import Polygon
from drbfpu.geometry.shapes.surface import Surface
from drbfpu.linalg.settings import Solver
from drbfpu.model.conditions import Dirichlet, Neumann, Robin
from drbfpu.model.method import Method


def rates(settings: Settings) -> Rates:
    return Rates(settings.get("degree", 4))


def prepare(problem: Poisson, size: int, settings: Settings) -> Nodes:
    return problem.nodes(size)


def stated(problem: Poisson, nodes: Nodes) -> Problem:
    conditions: list = [Dirichlet(problem.exact, where=problem.dirichlet_part)]
    if problem.dirichlet_part:
        conditions.append(Neumann(problem.flux))
    return Problem(nodes, boundary=conditions, source=problem.source, estimate=False)


def solve(problem: Poisson, nodes: Nodes, settings: Settings, solver: str) -> Answer:
    return _answer(stated(problem, nodes), settings, solver)


def solve_part(part: Part, path: Path, settings: Settings, solver: str) -> Answer:
    boundary = [Dirichlet(1, where="y == 0"), Robin(part.cooling, 1, 0)]
    options = dict(settings)
    size = {key: options.pop(key) for key in ("count", "accuracy") if key in options}
    problem = Problem(Surface(path), boundary=boundary, estimate="accuracy" in size, **size)
    return _answer(problem, options, solver)


def solve_request(task: Request, accuracy: float, settings: Settings, solver: str) -> Answer:
    source = 0 if task.harmonic else None  # otherwise it is derived from `exact`
    problem = Problem(
        Polygon(task.outline),
        boundary=Dirichlet(task.exact),
        source=source,
        exact=None if task.harmonic else task.exact,
        accuracy=accuracy,
    )
    return _answer(problem, settings, solver)


def _answer(problem: Problem, settings: Settings, solver: str) -> Answer:
    options = dict(settings)
    stopping = {"tolerance": options.pop("tolerance")} if "tolerance" in options else {}
    solution = problem.solve(Method(**options), Solver(solver, **stopping))
    assert solution.system is not None
    phases = {f"setup: {name}": time for name, time in solution.system.seconds.items()}
    parts = {f"solve: {name}": time for name, time in getattr(solution, "seconds", {}).items()}
    phases |= parts or {"solve": solution.statistics["solve_seconds"]}
    nonzeros = solution.statistics["nonzeros"]
    return Answer(solution, len(solution.nodes), nonzeros, phases)
