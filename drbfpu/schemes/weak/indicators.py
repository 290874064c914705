"""The error of a solution, from its residual against the bubbles of the edges.

A bubble's residual over its stiffness is the error at the middle of its edge, relative to the
ends. What the hats see of those errors, and of a finer quadrature, is the load of the error at the
nodes themselves, which carries pollution from corners, along waves and with the flow.
"""

from dataclasses import replace

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.formula.algebra import subtract
from drbfpu.formula.program import Program
from drbfpu.formula.tree import Node
from drbfpu.model.conditions import is_array
from drbfpu.model.placement import BLIND_SPOT, distance_to
from drbfpu.schemes.interface import Indicators, State
from drbfpu.schemes.weak.integrand import values_at
from drbfpu.schemes.weak.scheme import Weak

_FINER = 1  # degree more than the solve's own quadrature


def indicators(scheme: Weak, state: State, rate: float = 0.0) -> Indicators:
    """`rate` is the inverse of the time in which errors have built up."""
    assert state.values is not None
    space, edges, count = scheme.space, scheme.edges, len(scheme.problem.unknowns)
    hats, bubbles = np.zeros(scheme.fixed.shape), np.zeros((len(edges), scheme.width))
    for integrand, samples in scheme.tested(_FINER):
        scheme.test(integrand, samples, state, hats, bubbles)
    scheme.test_point_sources(state.time, hats, bubbles)

    stiffness = scheme.stiffness.bubble_stiffness()
    if rate:
        stiffness += rate * scheme.storage.bubble_stiffness()
    heights = np.divide(-bubbles, stiffness, out=np.zeros_like(bubbles), where=stiffness > 0)
    heights[:, count:] = 0
    along_axis = scheme.fixed & scheme.borders.on_axis[:, None]
    heights[along_axis[edges.firsts] & along_axis[edges.graph.items]] = 0
    local = _misfits(scheme, state, heights)
    for ends in (edges.firsts, edges.graph.items):
        for column in range(count):
            np.maximum.at(local[:, column], ends, np.abs(heights[:, column]))
    # The parts of a source cancel each other, so beyond the range their sum says only "much".
    unresolved, span = (
        _unresolved(scheme, stiffness),
        np.ptp(np.reshape(state.values, local.shape), axis=0),
    )
    local = np.maximum(
        local, 0.5 * unresolved / (1 + unresolved / np.where(span > 0, span, np.inf))
    )

    points = space.simplices.points
    blind = distance_to(scheme.problem.foci, points) < BLIND_SPOT * np.ptp(points, axis=0).max()
    local[blind] = heights[blind[edges.firsts] | blind[edges.graph.items]] = 0
    load = -hats - scheme.stiffness.coupling(heights)
    return Indicators(local, np.where(scheme.fixed, 0, load).ravel())


def _misfits(scheme: Weak, state: State, heights: Floats) -> Floats:
    """How far the solution misses given values between the nodes; that sets those heights."""
    local, corners = np.zeros(scheme.fixed.shape), scheme.space.cells.facets.corners
    sums, norms = np.zeros_like(heights), np.zeros_like(heights)
    for kind, facets, samples in scheme.borders.sampled:
        law = scheme.laws[kind.region]
        for a, (name, entry) in enumerate(zip(scheme.problem.unknowns, kind.entries, strict=True)):
            if not kind.valued[a]:
                continue
            misfit = np.zeros(len(facets))
            if not is_array(scheme.problem.rules[entry][name].value):
                tree = subtract(scheme.borders.value(law, name, entry), Node(name))
                misfit = values_at(law, Program([tree]), samples, state)[0]
            np.maximum.at(local[:, a], corners[facets], np.abs(misfit)[:, None])
            if kind.idle[a]:
                edges, values = scheme.edges.bubbles_at(samples)
                weights = values * np.abs(samples.tests.weights)[:, None]
                sums[:, a] += np.bincount(
                    edges.ravel(), (weights * misfit[:, None]).ravel(), len(sums)
                )
                norms[:, a] += np.bincount(
                    edges.ravel(), (weights * values.sum(axis=1)[:, None]).ravel(), len(sums)
                )
    np.divide(sums, norms, out=heights, where=norms > 0)
    return local


def _unresolved(scheme: Weak, stiffness: Floats) -> Floats:
    """What a source does within a cell, where no bubble shows it."""
    mesh, local = scheme.edges.mesh, np.zeros(scheme.fixed.shape)
    for a, amounts in enumerate(scheme.unresolved):
        cells = np.flatnonzero(amounts)
        pairs = mesh.pairs[cells]
        own = stiffness[np.minimum(pairs[:, 0, 1:], pairs[:, 1:, 0]), a].max(axis=1)
        np.maximum.at(
            local[:, a],
            mesh.corners[cells],
            (amounts[cells] / np.where(own > 0, own, np.inf))[:, None],
        )
    return local


def phase_load(scheme: Weak, state: State) -> Floats:
    """Minus the residual with patches of a higher degree.

    Near a resonance, the error is a slight shift of an eigenvalue, amplified. Bubbles give only
    the size of that shift's local parts, and this gives their sum.
    """
    hats = np.zeros(scheme.fixed.shape)
    for integrand, samples in scheme.tested(_FINER):
        scheme.test(integrand, replace(samples, approximant=scheme.higher), state, hats)
    scheme.test_point_sources(state.time, hats)
    return np.where(scheme.fixed, 0, -hats).ravel()
