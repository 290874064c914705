"""treverhines-rbf. Settings: kernel, degree, stencil or neighbours, ghosts, ghost_distance,
tolerance."""

from functools import partial
from math import comb
from typing import Any

import numpy as np
from rbf.basis import RBF, get_rbf
from rbf.pde.fd import weight_matrix

from drbfpu.arrays import Floats
from drbfpu.bench.peers.collocation import Cloud, build_cloud, collocate, stencil_size
from drbfpu.bench.peers.competitors import Answer, Rates, Settings
from drbfpu.bench.peers.problems import Poisson
from drbfpu.errors import require_choice

_CHUNK = 400_000  # entries of the local matrices built at once, so that they stay in cache
_SIGNS = {"phs3": 1, "phs5": -1, "phs7": 1, "phs9": 1}  # the library's, which end at phs7


class OddSpline(RBF):
    """The library's precompiled kernel, with its derivatives along one axis in closed form.

    The library would call a C compiler for each derivative in each process, for seconds, and
    its code for them is no faster.
    """

    def __init__(self, name: str) -> None:
        require_choice("kernel", name, _SIGNS)
        self.power, self.sign = int(name[3:]), _SIGNS[name]
        self.stock = get_rbf("phs3" if self.power == 9 else name)

    def __call__(self, x: Floats, c: Floats, eps: float = 1.0, diff: Any = None) -> Floats:
        if diff is None:
            values = self.stock(x, c, eps=eps)
            if self.power == 9:
                values *= values * values
            return values
        offsets = x[..., :, None, :] - c[..., None, :, :]
        along = offsets[..., np.argmax(diff)]
        squared = np.einsum("...i,...i", offsets, offsets)
        factor = self.sign * self.power / np.sqrt(np.maximum(squared, 1e-300))
        for _ in range((self.power - 3) // 2):
            factor *= squared
        return factor * (
            squared * along if sum(diff) == 1 else squared + (self.power - 2) * along**2
        )


def weights(settings: Settings, points: Floats, nodes: Floats, normals: Floats | None) -> Any:
    count, dim = nodes.shape
    size = stencil_size(settings, dim)
    # The library does not scale its stencils, and loses digits at high degree on small ones.
    scale = (count / size) ** (1 / dim)
    return weight_matrix(
        scale * points,
        scale * nodes,
        size,
        np.eye(dim, dtype=int) * (2 if normals is None else 1),
        coeffs=np.full(dim, scale**2) if normals is None else scale * normals.T,
        phi=OddSpline(settings["kernel"]),
        order=settings["degree"],
        chunk_size=max(8, _CHUNK // (size + comb(settings["degree"] + dim, dim)) ** 2),
    )


def rates(settings: Settings) -> Rates:
    return Rates(settings["degree"])


prepare = build_cloud


def solve(problem: Poisson, cloud: Cloud, settings: Settings, solver: str) -> Answer:
    return collocate(problem, cloud, partial(weights, settings), solver, settings)
