"""The cells of each material, cut into pieces on which its data are smooth."""

from collections.abc import Mapping, Sequence

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.cells.quadrature import Pieces, rule, subdivided
from drbfpu.model.law import Law
from drbfpu.schemes.weak.roughness import Roughness
from drbfpu.schemes.weak.space import Space
from drbfpu.schemes.weak.states import INITIAL, trees_of

_SPARE_CUTS = 20_000  # besides one for every second cell


def cut_cells(
    space: Space, laws: Mapping[int, Law], fixed: Mask, times: Sequence[float]
) -> tuple[dict[int, Pieces], Floats]:
    """The pieces, and for each unknown and cell how much of the source its rule had missed."""
    cells, problem = space.simplices, next(iter(laws.values())).problem

    def corners(parents: Indices) -> Floats:
        return cells.points[cells.corners[parents]]

    def placing(parents: Indices, hats: Floats) -> tuple[Floats, None]:
        return (hats @ corners(parents)).reshape(-1, space.dim), None

    # On a triangle the rules of the degrees 3 and 4 have as many points.
    degree = max(space.degree, 6 - space.dim)
    rules = rule(space.dim, degree), rule(space.dim, degree + 1)
    measures = cells.volumes * (2 * np.pi * cells.centres[:, 0] if space.axisymmetric else 1)
    free = ~np.asarray(fixed.all(axis=1))[cells.corners]
    tested = (free | ~free.any(axis=1, keepdims=True)).astype(float)
    pieces, unresolved = {}, np.zeros((len(problem.unknowns), len(cells.corners)))
    for region, law in laws.items():
        others = [
            *law.operators.values(),
            *(trees_of(law, INITIAL).values() if problem.time else ()),
        ]
        fluxes = [part for flux in law.fluxes.values() for part in flux]
        loads, whole = list(law.sources.values()), space.pieces(region)
        roughness = Roughness(
            law, loads, others, fluxes, placing, measures, rules, times, (), tested
        )
        pieces[region] = subdivided(
            whole, corners, roughness, _SPARE_CUTS + len(whole.parents) // 2
        )
        unresolved += roughness.unresolved
    return pieces, unresolved
