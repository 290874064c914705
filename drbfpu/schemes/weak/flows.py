"""What passes through each boundary entry.

The hats sum to 1, so the residuals of the fixed rows are exactly what flows in there. The flux of
the solution itself only decides how two entries share a node.
"""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.schemes.interface import State
from drbfpu.schemes.weak.borders import FREE
from drbfpu.schemes.weak.integrand import Integrand
from drbfpu.schemes.weak.scheme import Weak


def flows(scheme: Weak, state: State) -> Floats:
    """The inflow for each unknown and entry."""
    problem, fixed = scheme.problem, scheme.borders.fixed
    totals, reactions = (
        np.zeros((len(problem.unknowns), len(problem.boundary))),
        np.zeros(scheme.fixed.shape),
    )
    touching = (fixed != FREE).any(axis=1)[scheme.space.simplices.corners].any(axis=1)
    for region, pieces in scheme.pieces.items():
        if len((own := pieces.take(touching[pieces.parents])).parents):
            scheme.test(scheme.integrands[region], scheme.space.inside(own), state, reactions)
    for integrand, samples in scheme.integrals:
        if samples.means is None and samples.normals is None and touching.any():
            scheme.test(integrand, samples, state, reactions)
    scheme.test_point_sources(state.time, reactions)
    for kind, _, samples in scheme.borders.sampled:
        inflows = np.zeros_like(reactions)
        trees = {(a, 0): tree for a, tree in enumerate(scheme.inflows(kind))}
        scheme.test(Integrand(scheme.laws[kind.region], trees), samples, state, inflows)
        totals[np.arange(len(totals)), kind.entries] += inflows.sum(axis=0)[: len(totals)]
        reactions -= inflows
    for row, entries, column in zip(totals, fixed.T, reactions.T, strict=False):
        row += np.bincount(entries[entries != FREE], column[entries != FREE], len(row))
    return totals
