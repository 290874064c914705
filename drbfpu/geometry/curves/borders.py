"""The curves that bound a plane domain and part its regions, cut where they meet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from drbfpu.arrays import Floats, Mask
from drbfpu.geometry.curves.crossings import split
from drbfpu.geometry.curves.curve import Curve
from drbfpu.geometry.curves.outline import Loop, Side

BEYOND = -2  # in place of a region: outside the domain
Area = tuple[list[Loop], Callable[[Floats], Mask]]  # an outline, and which points it holds
# Not the middle, where symmetric shapes are most likely to touch.
_PROBE = np.array([0.4567])


@dataclass(frozen=True)
class Border(Side):
    """A curve, and the regions on its two sides; -1 is what no region holds."""

    left: int = -1
    right: int = BEYOND


def borders(domain: Area, regions: Sequence[Area], tolerance: float) -> list[list[Border]]:
    """Runs of curves joined end to start: the domain's loops, then the interfaces.

    A point belongs to the first region that holds it, so that region's outline is the interface.
    """
    loops = [(i, loop) for i, area in enumerate([domain, *regions], -1) for loop in area[0]]
    if not regions:
        return [[Border(side.curve, side.part) for side in loop] for _, loop in loops]
    sides = [(i, n, side) for n, (i, loop) in enumerate(loops) for side in loop]
    cut = split([side.curve for *_, side in sides], [i for i, *_ in sides], tolerance)
    pieces = [(*side, piece) for side, group in zip(sides, cut, strict=True) for piece in group]
    points = np.concatenate([piece.at(_PROBE) for *_, piece in pieces])
    steps = 10 * tolerance * np.concatenate([piece.normal(_PROBE) for *_, piece in pieces])
    probes = np.vstack([points - steps, points + steps])
    labels = np.full(len(probes), -1)
    for i, (_, contains) in reversed(list(enumerate(regions))):
        labels[contains(probes)] = i
    inside = domain[1](probes).reshape(2, -1).all(axis=0)
    runs: list[list[Border]] = []
    last = None
    for (i, loop, side, piece), left, right, within in zip(
        pieces, *labels.reshape(2, -1).tolist(), inside, strict=True
    ):
        if i >= 0 and not (within and left == i and (right < 0 or right > i)):
            last = None
            continue
        if loop != last:
            runs.append([])
        runs[-1].append(_border(piece, side, left, right if i >= 0 else BEYOND))
        last = loop
    return runs


def _border(piece: Curve, side: Side, left: int, right: int) -> Border:
    return Border(piece, side.part if right == BEYOND else "", left, right)
