"""Measure the weak form: `orders`, `scaling`, `elasticity` and `estimate`; by default all.

Timings need a quiet machine. Each large solve runs in a process of its own, for its peak memory.
"""

import resource
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import perf_counter

import numpy as np

import drbfpu
from drbfpu.bench.gallery import model_problem
from drbfpu.linalg.spectrum import spectrum

DOMAINS = ("square", "disk", "star", "ball", "bumpy-ball")
COUNTS = {2: (4000, 8000, 16_000, 32_000, 64_000), 3: (3000, 6000, 12_000, 24_000)}
SMOOTH = "sin(2*x)*exp(y) + cos(3*x*y)"
MIXED = [drbfpu.Dirichlet("exact", where="y < 0.3"), drbfpu.Neumann("exact")]


def paper_problem(name, count, boundary):
    nodes = drbfpu.generate_nodes(drbfpu.named_domain(name), count=count)
    problem = model_problem(nodes, name, boundary, "poisson")
    problem.estimate = False
    return problem


def orders(domains=DOMAINS):
    """The paper's problems: order, the largest error ÷ collocation's, the rightmost eigenvalue."""
    for name in domains:
        dim, solver = drbfpu.named_domain(name).dim, drbfpu.Solver(tolerance=1e-13)
        for boundary in ("dirichlet", "mixed"):
            problems = [paper_problem(name, count, boundary) for count in COUNTS[dim]]
            small, sizes = paper_problem(name, 700, boundary), [len(p.nodes) for p in problems]
            for degree in range(2, 7):
                weak, robust = (drbfpu.Method(recipe=r, degree=degree) for r in ("weak", "robust"))
                errors = np.array([problem.solve(weak, solver).error for problem in problems])
                rivals = np.array([problem.solve(robust).error for problem in problems])
                order = -dim * np.polyfit(np.log(sizes), np.log(errors), 1)[0]
                print(
                    f"{name:10} {boundary:9} degree {degree}: order {order:4.1f}, error "
                    f"{errors[-1]:.1e}, at most {(errors / rivals).max():.2f} × robust's, "
                    f"Re λ {spectrum(small.assemble(weak))[0].real:.2f}",
                    flush=True,
                )


def heat(name, count):
    return drbfpu.Problem(drbfpu.named_domain(name), count=count, exact=SMOOTH, boundary=MIXED)


def bracket(count):
    part = drbfpu.Box((0, 0, 0), (2, 1, 0.4)) | drbfpu.Box((0, 0, 0), (0.4, 1, 1.6))
    boundary = [
        drbfpu.Dirichlet(0, where="z == 1.6"),
        drbfpu.Traction([0, 0, -1e6], where="x == 2"),
        drbfpu.Traction([0, 0, 0]),
    ]
    steel = drbfpu.Elasticity(210e9, 0.3)
    return drbfpu.Problem(part, count=count, elasticity=steel, boundary=boundary)


def _timed(make, *arguments):
    warnings.simplefilter("ignore")
    make(*arguments[:-1], 3000).solve(solver="multigrid")  # loads the compiled code
    start = perf_counter()
    statistics = make(*arguments).solve().statistics
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return statistics | {"seconds": perf_counter() - start, "gigabytes": peak}


def timed(make, *arguments):
    """With the nodes and the estimate on the clock."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        found = pool.submit(_timed, make, *arguments).result()
    found["share"] = found["estimate_seconds"] / (found["setup_seconds"] + found["solve_seconds"])
    print(
        "{0:8} {nodes:9,} nodes: {seconds:5.1f} s, {gigabytes:4.1f} GB, {iterations} iterations, "
        "the estimate adds {share:.0%}".format(
            arguments[0] if make is heat else "bracket", **found
        ),
        flush=True,
    )
    return found


def scaling():
    for name, count in (("disk", 100_000), ("ball", 30_000)):
        few, many = (timed(heat, name, n)["seconds"] for n in (count, 10 * count))
        print(f"ten times the nodes take {many / few:.1f} times as long")


def elasticity():
    few, many = (timed(bracket, n)["iterations"] for n in (10_000, 100_000))
    print(f"ten times the nodes take {many / few:.2f} times the iterations")


def estimate():
    for name, count in (("disk", 2000), ("disk", 20_000), ("ball", 5000)):
        timed(heat, name, count)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (orders, scaling, elasticity, estimate)}
    for word in sys.argv[1:] or parts:
        orders([word]) if word in DOMAINS else parts[word]()
