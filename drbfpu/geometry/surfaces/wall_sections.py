"""The curves in which a curved wall meets a plane, a sphere or another wall.

A wall is made of straight lines, so each section comes down to one equation on its plane curve.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise, product

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.geometry.boundary import norms, unit
from drbfpu.geometry.curves.crossings import split
from drbfpu.geometry.curves.curve import ENDS, MIDDLE, Curve, Segment
from drbfpu.geometry.curves.roots import Function, root, turns, zeros
from drbfpu.geometry.curves.traced import Traced, height, mapped
from drbfpu.geometry.surfaces.walls import Wall

# The points x with x·normal ≥ offset, as the rows (normal, offset).
HalfSpaces = Floats


def wall_and_triangle(
    wall: Wall, corners: Floats, normal: Floats, tolerance: float
) -> Iterator[Curve]:
    frame = wall.frame
    inward = unit(np.cross(normal, np.roll(corners, -1, axis=0) - corners))
    sides = np.column_stack([inward, np.einsum("ij,ij->i", inward, corners)])
    limits = np.vstack([sides, _slab(wall)])
    slope, rise = frame.axes[:2] @ normal, frame.axes[2] @ normal
    offset = (corners[0] - frame.origin) @ normal
    middle = np.clip(frame.local(corners)[1], *frame.heights)
    if abs(rise) * np.ptp(frame.heights) <= 2 * tolerance:
        for t in zeros(*height(wall.curve, slope, offset - rise * middle.mean()), tolerance):
            yield from _clipped(_ruling(wall, t), limits, tolerance)
        return
    # The plane's points over the frame's plane are place @ matrix + shift.
    matrix = frame.axes[:2] - np.outer(slope / rise, frame.axes[2])
    shift = frame.origin + offset / rise * frame.axes[2]
    flat = np.column_stack([limits[:, :3] @ matrix.T, limits[:, 3] - limits[:, :3] @ shift])
    for piece in _clipped(wall.curve, flat, tolerance, float(np.abs(1 / rise))):
        if (curve := mapped(piece, matrix, shift)).length > 4 * tolerance:
            yield curve


def wall_and_sphere(wall: Wall, centre: Floats, radius: float, tolerance: float) -> Iterator[Curve]:
    """A line of the wall meets the sphere where the sphere is as far from its axis as the line."""
    frame, curve = wall.frame, wall.curve
    (foot,), (level,) = frame.local(centre[None])

    def reach(t: Floats) -> Floats:
        return norms(curve.at(t) - foot) ** 2 / (2 * radius)

    def slope(t: Floats) -> Floats:
        return np.einsum("ij,ij->i", curve.at(t) - foot, curve.velocity(t))

    def width(t: Floats) -> Floats:
        return 2 * radius * t * (1 - t)

    def join(s: Floats, t: Floats) -> Floats:
        return frame.point(curve.at(s), level + radius * (2 * t - 1))

    values = reach(np.linspace(0, 1, 9))
    if np.ptp(values) > tolerance:
        on_wall = _Level(reach, turns(reach, slope, tolerance), curve.length)
        on_sphere = _Level(width, np.linspace(0, 1, 3), 2 * radius)
        found = list(_matched(on_wall, on_sphere, join, tolerance))
    else:  # on one axis
        square = 2 * radius * (radius / 2 - values[0])
        rises = [-np.sqrt(square), np.sqrt(square)] if square > 2 * radius * tolerance else [0.0]
        found = [frame.lifted(curve, level + z) for z in rises if square > -2 * radius * tolerance]
    for section in found:
        yield from _clipped(section, _slab(wall), tolerance)


def two_walls(a: Wall, b: Wall, tolerance: float) -> Iterator[Curve]:
    """Lines of the two walls meet if they are equally far along the normal to both axes."""
    first, second = a.frame.axes[2], b.frame.axes[2]
    limits, across = np.vstack([_slab(a), _slab(b)]), np.cross(first, second)
    if norms(across) * max(np.ptp(a.frame.heights), np.ptp(b.frame.heights)) <= tolerance:
        found = _parallel(a, b, tolerance)
    else:
        normal = np.cross(second, across)  # of the plane that holds a line of b

        def join(s: Floats, t: Floats) -> Floats:
            starts = a.rims[0].at(s)
            return starts + np.outer((b.rims[0].at(t) - starts) @ normal / (first @ normal), first)

        levels = []
        for wall in (a, b):
            level, slope = height(wall.rims[0], unit(across))
            levels.append(_Level(level, turns(level, slope, tolerance), wall.curve.length))
        found = _matched(levels[0], levels[1], join, tolerance)
    for section in found:
        yield from _clipped(section, limits, tolerance)


def _parallel(a: Wall, b: Wall, tolerance: float) -> Iterator[Curve]:
    shift = a.frame.local(b.frame.origin[None])[0][0]
    other = mapped(b.curve, b.frame.axes[:2] @ a.frame.axes[:2].T, shift)
    pieces = split([a.curve, other], [0, 1], tolerance)[0]
    ends = np.array([*(piece.ends[0] for piece in pieces), a.curve.ends[1]])
    for place in ends[other.distance(ends) <= 2 * tolerance]:
        yield Segment(*a.frame.point(place, a.frame.heights))


class _Level:
    """A function along a curve of some length, and the knots between which it is monotone."""

    def __init__(self, function: Function, knots: Floats, length: float) -> None:
        self.function, self.length = function, length
        values = function(knots)
        order = [[i, i + 1][:: 1 if b > a else -1] for i, (a, b) in enumerate(pairwise(values))]
        self.rises = [(knots[pair], values[pair]) for pair in order]

    def span(self, knots: Floats, values: Floats, wanted: Floats, tolerance: float) -> Floats:
        """The parameters at which one rise has the wanted values."""
        low, high = sorted(knots)
        found = [root(self.function, low, high, goal) for goal in wanted]
        return np.where(np.abs(values - wanted) <= tolerance, knots, found)


def _matched(
    a: _Level, b: _Level, join: Callable[[Floats, Floats], Floats], tolerance: float
) -> Iterator[Curve]:
    """The curves join(s, t) on which a(s) = b(t): one for each pair of rises that overlap."""
    for (s, first), (t, second) in product(a.rises, b.rises):
        shared = np.array([max(first[0], second[0]), min(first[1], second[1])])
        if shared[1] - shared[0] > tolerance:
            spans = a.span(s, first, shared, tolerance), b.span(t, second, shared, tolerance)
            branch = partial(_branch, a, b, spans, join)
            error = max(1e-3 * tolerance, 1e-14 * np.abs(branch(ENDS)).max())
            yield Traced.through(branch, error)


def _branch(
    a: _Level,
    b: _Level,
    spans: tuple[Floats, Floats],
    join: Callable[[Floats, Floats], Floats],
    u: Floats,
) -> Floats:
    """Parametrised by the sum of the ways along both curves, which is smooth where either turns."""
    (s0, s1), (t0, t1) = spans
    ways = np.abs([(s1 - s0) * a.length, (t1 - t0) * b.length])
    share = ways[0] / ways.sum()
    # Ends that differ by less than the tolerance are made to agree.
    misfit = a.function(spans[0]) - b.function(spans[1])
    misfit = misfit[0] + u**2 * (3 - 2 * u) * (misfit[1] - misfit[0])
    low, high = np.maximum(0, u - (1 - share)), np.minimum(share, u)
    for _ in range(52):
        way = (low + high) / 2
        s, t = s0 + way / share * (s1 - s0), t0 + (u - way) / (1 - share) * (t1 - t0)
        beyond = a.function(s) - b.function(t) > misfit
        low, high = np.where(beyond, low, way), np.where(beyond, way, high)
    return join(s, t)


def _ruling(wall: Wall, t: float) -> Segment:
    return Segment(*wall.frame.point(wall.curve.at(np.array([t])), wall.frame.heights))


def _slab(wall: Wall) -> HalfSpaces:
    axis = wall.frame.axes[2]
    low, high = wall.frame.heights + wall.frame.origin @ axis
    return np.array([[*axis, low], [*-axis, -high]])


def _clipped(
    curve: Curve, limits: HalfSpaces, tolerance: float, stretch: float = 1.0
) -> Iterator[Curve]:
    """The pieces of a curve in all the half-spaces. It may be stretched by a factor afterward."""
    normals, offsets = limits[:, :-1], limits[:, -1]
    highest = np.maximum(normals * curve.bounds[0], normals * curve.bounds[1]).sum(axis=1)
    lowest = np.minimum(normals * curve.bounds[0], normals * curve.bounds[1]).sum(axis=1)
    if (highest < offsets - tolerance).any():
        return
    cutting = limits[lowest < offsets - tolerance]
    cuts = [zeros(*height(curve, row[:-1], row[-1]), tolerance) for row in cutting]
    for start, stop in pairwise(np.unique(np.concatenate([ENDS, *cuts]))):
        if (stop - start) * curve.length * stretch > 4 * tolerance:
            piece = curve.piece(start, stop)
            if (normals @ piece.at(MIDDLE)[0] >= offsets - tolerance).all():
                yield piece
