"""The one place where a method's open choices are made for a problem and its nodes."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.cover.grading import MILD, STRONG, grading, is_stretched
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.methods.settings import Settings
from drbfpu.model.conditions import Dirichlet, notch_nodes
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement

_gradings: WeakKeyDictionary[Nodes, dict[float, Floats]] = WeakKeyDictionary()


def resolve(problem: Statement, method: Method) -> Settings:
    """The method with its defaults for this problem."""
    nodes = problem.nodes
    full = method.resolved(nodes.dim)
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
    fluxes = [n for n, entry in enumerate(problem.boundary) if not isinstance(entry, Dirichlet)]
    return notch_nodes(problem.nodes, np.flatnonzero(np.isin(problem.conditions, fluxes)))


def _is_solid_lattice(nodes: Nodes) -> bool:
    inner = nodes.points[~nodes.on_boundary]
    return nodes.dim == 3 and 4 * len(np.unique(inner[:, 0])) < len(inner)
