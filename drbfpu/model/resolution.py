"""The one place where a method's open choices are made for a problem and its nodes."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.grading import MILD, STRONG, grading, is_stretched
from drbfpu.errors import InputError
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.methods.settings import Settings
from drbfpu.model.conditions import Dirichlet, Robin, gives_value, is_array, is_zero
from drbfpu.model.elasticity import pressures
from drbfpu.model.law import Law, NoDivergenceFormError
from drbfpu.model.matching import notch_nodes
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement

_gradings: WeakKeyDictionary[Nodes, dict[float, Floats]] = WeakKeyDictionary()


def resolve(problem: Statement, method: Method) -> Settings:
    """The method with its defaults for this problem."""
    nodes = problem.nodes
    full = method.but(recipe=_recipe(problem, method)).resolved(nodes.dim)
    if full.recipe == "weak" and method.kernel is None and _is_plain(problem):
        # Two or three times as accurate there, and less stable elsewhere.
        if nodes.dim == 3 and method.neighbours is None and full.name != "rbf-fd":
            full = replace(full, neighbours=round(1.25 * full.neighbours))
        return replace(full, kernel=f"phs{min(9, 2 * full.degree + 1)}")
    if full.recipe != "robust":
        return full
    if full.name == "rbf-fd" and method.neighbours is None and _is_solid_lattice(nodes):
        # Few lines of a lattice pass through a small stencil, and its rows are unstable.
        full = replace(full, neighbours=3 * full.neighbours // 2)
    if method.kernel is not None:
        return full
    # Kernels of high power are unstable on uneven nodes and at singularities.
    power, graded = full.power, grading_of(nodes, full)
    if graded is not None:
        power = min(power, 5 if graded.max() >= STRONG else 7)
    uneven = nodes.spacing is None
    if power > 5 and (len(notches_of(problem)) or (uneven and is_stretched(nodes.points))):
        power = 5
    return replace(full, kernel=f"phs{power}")


def _recipe(problem: Statement, method: Method) -> str:
    if method.recipe in ("auto", "weak"):
        if not (obstacle := method.beyond_weak or beyond_weak(problem)):
            return "weak"
        if method.recipe == "weak" or problem.beyond_collocation:
            other = (
                problem.beyond_collocation and f"Collocation has no {problem.beyond_collocation}. "
            )
            remedy = "Do without one of them." if other else "Use the recipe 'robust'."
            raise InputError(f"The weak form has no {obstacle}. {other}{remedy}")
        return "robust"
    if problem.beyond_collocation:
        raise InputError(
            f"The recipe '{method.recipe}' has no {problem.beyond_collocation}. Use 'weak'."
        )
    return method.recipe


def beyond_weak(problem: Statement) -> str:
    """What the problem has that only collocation can express, if anything."""
    for entry, rules in zip(problem.boundary, problem.rules, strict=True):
        if isinstance(entry, Robin) and not is_zero(entry.c):
            return "Robin coefficient c"
        # Between the nodes, and where faces meet, such an array says too little.
        data = [entry.where, *(part for rule in rules.values() for part in rule)]
        if isinstance(entry, Dirichlet):
            short = (is_array(v) and len(v) != len(problem.nodes.rows) for v in data[1:])  # type: ignore[arg-type]
            data = [entry.where, *([[0]] if any(short) else [])]
        if any(map(is_array, data)):
            return "arrays for 'where' or for a derivative on the boundary"
    if not problem.beyond_collocation:
        try:
            Law(problem, -1)
        except NoDivergenceFormError:
            return "operators without a divergence form"
    return ""


def grading_of(nodes: Nodes, method: Settings) -> Floats | None:
    """How much the spacing changes within a patch, at each node; None if it hardly does."""
    if nodes.spacing is not None or method.recipe != "robust":
        return None
    leaf = Method(recipe="robust", degree=method.degree).resolved(nodes.dim).leaf
    known = _gradings.setdefault(nodes, {})
    if leaf not in known:
        known[leaf] = grading(nodes.points, leaf)
    return known[leaf] if known[leaf].max() >= MILD else None


def notches_of(problem: Statement) -> Indices:
    """The nodes at re-entrant corners that have no Dirichlet condition."""
    fluxes = [n for n, entry in enumerate(problem.boundary) if not gives_value(entry)]
    return notch_nodes(problem.nodes, np.flatnonzero(np.isin(problem.plain.conditions, fluxes)))


def _is_plain(problem: Statement) -> bool:
    """Whether the nodes are even, in one compressible material, and in 3D have no sharp edges."""
    nodes = problem.nodes
    smooth = nodes.dim == 2 or not len(nodes.creases)
    return nodes.spacing is not None and smooth and not (problem.materials or pressures(problem))


def _is_solid_lattice(nodes: Nodes) -> bool:
    inner = nodes.points[~nodes.on_boundary]
    return nodes.dim == 3 and 4 * len(np.unique(inner[:, 0])) < len(inner)
