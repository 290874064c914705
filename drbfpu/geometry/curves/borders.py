"""The curves that bound a plane domain and part its regions, cut where they meet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from drbfpu.arrays import Floats, Mask
from drbfpu.geometry.boundary import first_within
from drbfpu.geometry.curves.chains import Chain
from drbfpu.geometry.curves.crossings import split
from drbfpu.geometry.curves.curve import Curve, Segment
from drbfpu.geometry.curves.outline import Loop, Side

BEYOND = -2  # in place of a region: outside the domain
Area = tuple[list[Loop], Callable[[Floats], Mask]]  # an outline, and which points it holds
# Not the middle, where symmetric shapes are most likely to touch.
_PROBE = np.array([0.4567])
# Sides that bend by less than this are a curve drawn as a polygon.
_SLIGHT = np.radians(2)


@dataclass(frozen=True)
class Stretch:
    """Curves with no corner or junction, and the regions on their sides; -1 is no region."""

    chain: Chain
    part: str
    left: int
    right: int

    @property
    def ends(self) -> Floats:
        return np.array([self.chain.curves[0].ends[0], self.chain.curves[-1].ends[1]])


@dataclass(frozen=True)
class _Piece(Side):
    left: int = -1
    right: int = BEYOND


class Borders:
    """The boundary and the interfaces. A point belongs to the first region that holds it."""

    def __init__(self, domain: Area, regions: Sequence[Area], tolerance: float) -> None:
        self.tolerance = 20 * tolerance
        if regions:
            rings = _pieces(domain, regions, tolerance)
        else:
            rings = [[_Piece(side.curve, side.part) for side in loop] for loop in domain[0]]
        self.loops: list[Loop] = [list(ring) for ring in rings[: len(domain[0])]]
        ends = np.concatenate([piece.curve.ends for ring in rings for piece in ring])
        joints = first_within(ends, self.tolerance)
        plain = (np.bincount(joints)[joints] == 2)[::2]
        self.stretches: list[Stretch] = []
        first = 0
        for ring in rings:
            starts, stops = joints[2 * first : 2 * (first + len(ring))].reshape(-1, 2).T
            joined = plain[first : first + len(ring)] & (starts == np.roll(stops, 1))
            cuts = [
                i for i in range(len(ring)) if not (joined[i] and _smooth(ring[i - 1], ring[i]))
            ]
            for a, b in pairwise([*cuts, cuts[0] + len(ring)] if cuts else [0, len(ring)]):
                chain = Chain([ring[i % len(ring)].curve for i in range(a, b)])
                self.stretches.append(Stretch(chain, ring[a].part, ring[a].left, ring[a].right))
            first += len(ring)

    @property
    def interfaces(self) -> list[Stretch]:
        return [stretch for stretch in self.stretches if stretch.right != BEYOND]


def _pieces(domain: Area, regions: Sequence[Area], tolerance: float) -> list[list[_Piece]]:
    """The domain's loops, then what shows of each loop of a region."""
    loops = [(i, loop) for i, area in enumerate([domain, *regions], -1) for loop in area[0]]
    sides = [(i, n, side) for n, (i, loop) in enumerate(loops) for side in loop]
    cut = split([side.curve for *_, side in sides], [i for i, *_ in sides], tolerance)
    pieces = [(*side, piece) for side, group in zip(sides, cut, strict=True) for piece in group]
    points = np.concatenate([piece.at(_PROBE) for *_, piece in pieces])
    steps = 10 * tolerance * np.concatenate([piece.normal(_PROBE) for *_, piece in pieces])
    probes = np.vstack([points - steps, points + steps])
    labels = np.full(len(probes), -1)
    for i, (_, contains) in reversed(list(enumerate(regions))):
        labels[contains(probes)] = i
    inside = np.logical_and(*domain[1](probes).reshape(2, -1))
    rings: list[list[_Piece]] = [[] for _ in loops]
    for (i, n, side, piece), (left, right), within in zip(
        pieces, labels.reshape(2, -1).T.tolist(), inside, strict=True
    ):
        if i < 0:
            rings[n].append(_Piece(piece, side.part, left))
        elif within and left == i and (right < 0 or right > i):
            rings[n].append(_Piece(piece, "", left, right))
    return [ring for ring in rings if ring]


def _smooth(a: _Piece, b: _Piece) -> bool:
    """Whether one facet may span the joint: speed, direction and curvature carry on through it."""
    if (a.part, a.left, a.right, type(a.curve)) != (b.part, b.left, b.right, type(b.curve)):
        return False
    step = 1e-5 * min(a.curve.length, b.curve.length)
    before = _headings(a.curve, [1 - step / a.curve.length, 1])
    after = _headings(b.curve, [0, step / b.curve.length])
    if isinstance(a.curve, Segment):
        return bool(abs(np.angle(after[0] / before[1])) < _SLIGHT)
    bend, next_bend = before[1] - before[0], after[1] - after[0]
    return bool(abs(after[0] - before[1]) < 1e-8 and abs(next_bend - bend) < 1e-3 * abs(bend))


def _headings(curve: Curve, t: list[float]) -> np.ndarray:
    return curve.velocity(np.array(t)) @ [1, 1j] / curve.length
