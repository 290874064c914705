"""Solve, estimate, place new nodes and repeat, until the estimate is below the accuracy."""

import warnings
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Mask
from drbfpu.cover.rings import Graph
from drbfpu.drivers.estimate import Estimate
from drbfpu.drivers.solution import Answer
from drbfpu.drivers.spacing import GradedSpacing
from drbfpu.errors import InputError, InputWarning, NumericalError
from drbfpu.limits import usable_memory
from drbfpu.model.conditions import is_array
from drbfpu.model.method import Method
from drbfpu.model.placement import SLOPE, as_field, near_foci
from drbfpu.model.problem import Statement
from drbfpu.model.size import estimate_bytes
from drbfpu.runtime import announce
from drbfpu.schemes.interface import Scheme
from drbfpu.schemes.weak.scheme import Weak

MOST_ROUNDS, MOST_NODES = 20, {2: 1_000_000, 3: 400_000}
_AIM = 0.3  # of the accuracy
_FINEST = {2: 1e-9, 3: 1e-4}  # spacing, as a share of the domain's size
_HIGHEST_DEGREE = {2: 8, 3: 6}
# The order of the error at a corner, and the most that a round may refine there, and elsewhere.
_CORNER_ORDER, _CORNER_STEP, _STEP = 0.6, {2: 1 / 400, 3: 1 / 4}, {2: 1 / 4, 3: 1 / 2.2}


class Attempt(NamedTuple):
    answer: Answer
    scheme: Scheme
    estimate: Estimate | None
    warnings: list[Warning]


def refine_until_accurate(
    problem: Statement, method: Method, attempt: Callable[[Statement, Method], Attempt]
) -> tuple[Attempt, dict[str, Any]]:
    """The last attempt, and the statistics of all rounds."""
    accuracy, rounds, start = problem.accuracy or 0.0, [], perf_counter()
    free_degree = method.degree is None and method.neighbours is None and method.leaf is None
    if free_degree and accuracy < 1e-6:
        method = method.but(degree=6)
    aim = _AIM * accuracy
    while True:
        latest = attempt(problem, method)
        found, degree = latest.estimate, latest.scheme.settings.degree
        assert found is not None
        rounds.append({"nodes": len(problem.nodes), "estimate": found.value, "degree": degree})
        if found.value <= accuracy:
            return latest, {"refinements": rounds, "refinement_seconds": perf_counter() - start}
        if obstacle := _obstacle(latest, rounds):
            raise _unreached(problem, found, rounds, obstacle)
        assert isinstance(latest.scheme, Weak) and problem.nodes.domain is not None
        announce(f"round {len(rounds)}: {len(problem.nodes):,} nodes, estimate {found.value:.1e}")
        # New nodes have new errors by chance, and a rough solution has a low order. So aim lower
        # after a near miss, and more so after a round that gained little.
        if len(rounds) > 1 and found.value < 8 * accuracy:
            aim *= 0.3 if found.value > 0.6 * rounds[-2]["estimate"] else 0.6
        spacing, count, smooth = _plan(latest.scheme, found, aim)
        if smooth and free_degree and degree < _HIGHEST_DEGREE[problem.dim]:
            method = method.but(degree=degree + 2)
            # Two degrees gain about a digit on the same nodes.
            spacing, count, _ = _plan(latest.scheme, found, 4 * aim, degree + 2)
        settings = method.but(recipe="weak").resolved(problem.dim)
        needed = estimate_bytes(round(count), problem.dim, settings, len(problem.unknowns))
        if count > MOST_NODES[problem.dim] or needed > 0.8 * usable_memory():
            raise _unreached(
                problem, found, rounds, f"the next round would need {count:,.0f} nodes"
            )
        del latest
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                nodes = problem.place(
                    problem.nodes.domain, spacing=as_field(spacing), seed=len(rounds)
                )
        except InputError as error:
            raise _unreached(problem, found, rounds, f"finer nodes failed ({error})") from None
        problem = problem.on(nodes)


def _obstacle(latest: Attempt, rounds: list[dict[str, Any]]) -> str:
    problem, scheme = latest.scheme.problem, latest.scheme
    if problem.nodes.domain is None:
        return "your own cloud of nodes cannot be refined"
    if not isinstance(scheme, Weak):
        return "only the weak form refines its nodes"
    if any(map(is_array, [*problem.data(), problem.guess])):
        return "data that are arrays hold only for their nodes"
    assert latest.estimate is not None
    spacing = scheme.edges.graph.spacing[latest.estimate.local.argmax()]
    recent = [entry["estimate"] for entry in rounds[-7:]]
    stalled = len(recent) == 7 and min(recent[1:]) > 0.7 * recent[0] and recent[-1] < 1
    if spacing < 3 * _FINEST[problem.dim] * problem.nodes.domain.size or stalled:
        return "finer nodes do not help there, as where given values jump or a load is infinite"
    return f"{MOST_ROUNDS} rounds are the limit" * (len(rounds) >= MOST_ROUNDS)


def _unreached(
    problem: Statement, found: Estimate, rounds: list[dict[str, Any]], why: str
) -> NumericalError:
    best = min(rounds, key=lambda entry: entry["estimate"])
    return NumericalError(
        f"The accuracy {problem.accuracy:g} was not reached: {why}. The best estimate was "
        f"{best['estimate']:.1e}, on {best['nodes']:,} nodes, and the largest error is near "
        f"{found.near}. Ask for less, or leave out 'accuracy' to get that solution."
    )


def _plan(
    scheme: Weak, found: Estimate, aim: float, degree: int = 0
) -> tuple[Callable[[Floats], Floats], float, bool]:
    """The next spacing, about how many nodes it gives, and whether the error is spread widely."""
    problem, graph, dim = scheme.problem, scheme.edges.graph, scheme.problem.dim
    assert problem.nodes.domain is not None
    size, cells = problem.nodes.domain.size, scheme.space.simplices
    volumes = np.bincount(cells.corners.ravel(), np.repeat(cells.volumes, dim + 1)) / (dim + 1)
    present = graph.spacing / (1.1 if dim == 2 else 1.25)  # edges are longer than the spacing
    # An error that travels is the sum of many local ones, and they must all shrink.
    excess = found.local * (found.value / max(found.local.max(), 1e-300)) / aim + 1e-300
    nearby = np.maximum.reduceat(excess[graph.items], graph.starts[:-1])
    nearby = np.where(nearby > 1, nearby, np.minimum(20 * nearby, 1))  # coarsen with a margin
    factors = np.clip(nearby ** (-1 / ((degree or scheme.settings.degree) + 0.5)), _STEP[dim], 1.6)
    corners = _corners(scheme) & (excess > 1) & (excess > 0.3 * nearby)
    corners &= excess > 3 * _far(graph, excess)
    # One-sided patches make any corner somewhat worse than the rest, and a singular one far worse.
    corners &= excess[corners].max(initial=0) > 30 * np.median(excess)
    tips = present[corners] * np.maximum(excess[corners] ** (-1 / _CORNER_ORDER), _CORNER_STEP[dim])
    wanted = np.minimum(present * factors, min(1.2 * present.max(), size / 8))
    wanted = np.minimum(
        wanted, near_foci(problem.foci, size, graph.points) * np.minimum(factors, 1)
    )
    floor = _FINEST[dim] * size
    spacing = GradedSpacing(
        graph, np.maximum(wanted, floor), graph.points[corners], np.maximum(tips, floor), SLOPE[dim]
    )
    count = float((volumes / spacing.values**dim).sum())
    smooth = found.value < 0.3 and not corners.any() and np.mean(factors < 0.85) > 0.6
    return spacing, count, bool(smooth)


def _far(graph: Graph, values: Floats) -> Floats:
    """The typical value three edges away: far lower beside a singularity than at it."""
    logs = np.log(values + 1e-6 * values.max())
    for _ in range(6):
        logs = np.add.reduceat(logs[graph.items], graph.starts[:-1]) / np.diff(graph.starts)
    return np.exp(logs)


def _corners(scheme: Weak) -> Mask:
    """The points at which a solution may be singular: where facets meet at an angle, or differ."""
    space, facets = scheme.space, scheme.space.cells.facets
    dim, count = space.dim, len(space.cells.points)
    every = np.repeat(np.arange(len(facets.corners)), dim)
    normals = space.skin.at(every, np.tile(np.eye(dim), (len(facets.corners), 1)))[1]
    nodes, first = facets.corners.ravel(), np.zeros((count, dim))
    first[nodes] = normals
    found = np.zeros(count, bool)
    cosines = (first[nodes] * normals).sum(axis=1)
    # The normal of an interface has no sign, and that at the tip of a slit turns right round.
    found[nodes[np.where(facets.outer[every] < 0, cosines, np.abs(cosines)) < 0.98]] = True
    kinds = np.full(count, -1)
    for index, (_, own, _) in enumerate(scheme.borders.sampled):
        touched = np.unique(facets.corners[own])
        found[touched[kinds[touched] >= 0]], kinds[touched] = True, index
    return found
