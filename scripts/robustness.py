"""Measure the figures of docs/method.md that are too slow for the tests. Exit status 1 on a miss.

All are for degree 4, and but for `paper_ball` for D-RBF-PU with the robust recipe.
"""

import argparse
import resource
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import drbfpu
from drbfpu.bench.gallery import PAPER_NODE_KINDS, model_problem
from drbfpu.linalg.spectrum import spectrum
from drbfpu.linalg.stability import stability_constant

# What was measured, its value, and the bounds that it should keep.
Figure = tuple[str, float, float, float]
INF = float("inf")
ROBUST = drbfpu.Method(recipe="robust")


def model(
    name: str, count: int, seed: int = 0, boundary: str = "mixed", equation: str = "poisson"
) -> drbfpu.Problem:
    kind = PAPER_NODE_KINDS[name] if name == "star" else "halton"
    nodes = drbfpu.generate_nodes(drbfpu.named_domain(name), count=count, kind=kind, seed=seed)
    return model_problem(nodes, name, boundary, equation)


def solved(
    problem: drbfpu.Problem, method: drbfpu.Method = ROBUST, solver: str = "auto"
) -> drbfpu.Solution:
    """With no estimate, whose second solve would count in the peak memory."""
    problem.estimate = False
    return problem.solve(method, solver)


def order(make: Callable[[int, int], drbfpu.Problem], counts: Iterable[int]) -> float:
    """The slope of log error against log spacing, over two node sets of each size."""
    solutions = [solved(make(count, seed)) for count in counts for seed in (0, 1)]
    spacing = [len(each.nodes) ** (-1 / each.nodes.dim) for each in solutions]
    return np.polyfit(np.log(spacing), np.log([each.error for each in solutions]), 1)[0]


def peak_gigabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def errors() -> Iterator[Figure]:
    for name, count, most in (
        ("star", 10_000, 2e-5),
        ("ball", 8000, 3e-3),
        ("bumpy-ball", 8000, 3e-3),
    ):
        worst = max(solved(model(name, count, seed)).error for seed in range(5))
        yield f"{name}, {count:,} nodes, mixed: largest error of five node sets", worst, 0, most


def heat() -> Iterator[Figure]:
    rightmost = max(
        spectrum(model("bumpy-ball", 2000, n).assemble(ROBUST))[0].real for n in range(10)
    )
    yield "bumpy-ball, 2,000 nodes, mixed: rightmost eigenvalue of ten sets", rightmost, -INF, 0
    rate = order(
        lambda *size: model("bumpy-ball", *size, equation="heat"), (2000, 4000, 8000, 16_000)
    )
    yield "bumpy-ball, heat, mixed, 2,000 to 16,000 nodes: order", rate, 3, INF


def corners() -> Iterator[Figure]:
    ell = drbfpu.Polygon([(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)])
    for name, domain, sides in (
        ("square", drbfpu.named_domain("square"), "x == 1 or y == 1"),
        ("L shape", ell, "x >= 0.5 and y >= 0.5"),
    ):

        def make(count: int, seed: int, domain=domain, sides=sides) -> drbfpu.Problem:
            nodes = drbfpu.generate_nodes(domain, count=count, kind="poisson-disk", seed=seed)
            boundary = [drbfpu.Neumann("exact", where=sides), drbfpu.Dirichlet("exact")]
            return drbfpu.Problem(nodes, boundary=boundary, exact="sin(3*x + 1)*exp(2*y)")

        rate = order(make, (1000, 4000, 16_000))
        yield f"{name}, two Neumann sides meet, 1,000 to 16,000 nodes: order", rate, 3, INF


def singular() -> Iterator[Figure]:
    """The mode r^(2/3) cos(2θ/3) of an L shape whose notch is insulated."""
    ell = drbfpu.Polygon([(0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)])
    exact = "hypot(x, y)^(2/3) * cos(2/3*(atan2(-x - y, y - x) + 3*pi/4))"
    boundary = [drbfpu.Neumann(0, where="max(abs(x), abs(y)) < 0.9999"), drbfpu.Dirichlet("exact")]
    for name, size in (
        ("3,000 nodes", {"count": 3000}),
        ("48,000 nodes", {"count": 48_000}),
        ("spacing 0.0001 + 0.1 r", {"spacing": "0.0001 + 0.1*hypot(x, y)"}),
    ):
        node_sets = (
            drbfpu.generate_nodes(ell, kind="poisson-disk", seed=seed, **size) for seed in range(5)
        )
        problems = (drbfpu.Problem(x, boundary=boundary, source=0, exact=exact) for x in node_sets)
        worst = max(solved(problem).error for problem in problems)
        yield f"L shape, singular solution, {name}: largest error of five sets", worst, 0, INF


def pure_neumann() -> Iterator[Figure]:
    for name in ("disk", "ball"):
        rate = order(lambda *size, name=name: model(name, *size, "neumann"), (2000, 8000, 32_000))
        yield f"{name}, pure Neumann, 2,000 to 32,000 nodes: order", rate, 3, INF


def iterations() -> Iterator[Figure]:
    for name, counts in (("disk", (10_000, 100_000, 400_000)), ("ball", (10_000, 100_000))):
        for count in counts:
            for boundary in ("dirichlet", "mixed"):
                solution = solved(model(name, count, boundary=boundary), solver="multigrid")
                steps = solution.statistics["iterations"]
                yield f"{name}, {count:,} nodes, {boundary}: GMRES iterations", steps, 0, 80


def stability() -> Iterator[Figure]:
    constant = stability_constant(model("ball", 50_000).assemble(ROBUST), solver="multigrid")
    yield "ball, 50,000 nodes, mixed: stability constant, by multigrid", constant, 0, INF


def paper_ball() -> Iterator[Figure]:
    solution = solved(model("ball", 38_765), drbfpu.Method(recipe="paper", weights="hybrid"))
    yield "paper recipe, ball, 38,765 nodes, hybrid, mixed: error", solution.error, 0, INF
    yield "the same: peak memory in GB", peak_gigabytes(), 0, 12


def evaluation() -> Iterator[Figure]:
    solution = solved(model("square", 100_000))
    solution(np.random.default_rng(0).random((1_000_000, 2)))
    yield "square, 100,000 nodes, evaluated at 1e6 points: peak GB", peak_gigabytes(), 0, 2


STUDIES = {
    study.__name__: study
    for study in (
        errors,
        heat,
        corners,
        singular,
        pure_neumann,
        iterations,
        stability,
        paper_ball,
        evaluation,
    )
}


def measured(name: str) -> list[Figure]:
    return list(STUDIES[name]())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=STUDIES, default=list(STUDIES))
    missed = 0
    # A process for each study, so that each has its own peak memory.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for figures in pool.map(measured, parser.parse_args().only):
            for label, value, least, most in figures:
                held = least <= value <= most
                missed += not held
                print(f"{label}: {value:.3g}", "" if held else "MISSED", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
