"""The corners of a loop of points with tangents: at its points, or between two of them."""

from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.geometry.curves.links import Complexes, link_angles

_FLAT = 1e-9


class Cornered(NamedTuple):
    """A loop with a point on every corner."""

    points: Complexes
    tangents: Complexes
    sources: Indices  # the given point that each one is, or -1
    corner: Mask
    straight: Mask  # the link that starts at the point


def with_corners(points: Complexes, tangents: Complexes, known: Mask) -> Cornered:
    """The loop with its corners, of which some may be `known`.

    The tangent given at a corner may be that of either side, or any between them.
    """
    leave, arrive, lengths = link_angles(points, tangents)
    noise = 6 * float(np.quantile(abs(leave - arrive), 0.4))
    broken = _broken(leave, arrive, lengths, noise) & ~known & ~np.roll(known, -1)
    corner = known | (_kinked(leave, arrive, lengths, noise) & ~broken & ~np.roll(broken, 1))
    after, added = [], []
    for i in np.flatnonzero(broken):
        ends = np.array([i, i + 1]) % len(points)
        beside = np.array([i - 1, i + 1]) % len(points)
        # A link that ends in a corner shows its curvature only at its other end.
        curvatures = 2 * np.array([arrive[beside[0]], leave[beside[1]]]) / lengths[beside]
        runs, tip = _meeting(points[ends], tangents[ends], curvatures)
        doubt = lengths[i] * min(1e-6 + noise + (abs(curvatures).max() * lengths[i]) ** 2, 0.05)
        if (at := abs(runs) < doubt).any():
            corner[ends[at]] = True
        elif runs.min() > 0 and (runs < 1.5 * np.maximum(lengths[beside], lengths[i])).all():
            after.append(i + 1)
            added.append(tip)
        elif abs(leave[i]) < 0.1 * abs(arrive[i]) or abs(arrive[i]) < 0.1 * abs(leave[i]):
            corner[ends[int(abs(arrive[i]) > abs(leave[i]))]] = True
        else:
            corner[ends] = True
    sources = np.insert(np.arange(len(points)), after, -1)
    points, tangents = np.insert(points, after, added), np.insert(tangents, after, 1)
    corner = np.insert(corner, after, True)
    return Cornered(points, tangents, sources, corner, _straight(points, tangents, corner))


def _kinked(leave: Floats, arrive: Floats, lengths: Floats, noise: float) -> Mask:
    """The points where two links turn more than at their far ends, unlike on a smooth curve."""
    near, far = np.array([np.roll(arrive, 1), leave]), np.array([np.roll(leave, 1), arrive])
    turn, excess = abs(near.sum(axis=0)), abs((near - far).sum(axis=0))
    kinked = (excess > min(max(noise, 1e-3), 0.35)) & (turn > 3 * abs(far).sum(axis=0))
    kinked |= (excess > 0.35) & (turn > 1.3 * abs(far.sum(axis=0)))
    # Corners one link apart hide each other. Then a line or an arc runs on unchanged up to the
    # point, or the turn is too large for a curve that has been sampled with any care.
    runs_on = np.array(
        [
            np.roll(leave - lengths * np.roll(arrive / lengths, 1), 1),
            arrive - lengths * np.roll(leave / lengths, -1),
        ]
    )
    sudden = np.where(abs(near) > abs(far), abs(near - far), 0)
    kinked |= ((sudden > max(noise, 0.1)) & (abs(runs_on) < 0.02 * sudden)).any(axis=0)
    for _ in range(2):
        kinked |= (turn > 0.85) & (np.roll(kinked, 1) | np.roll(kinked, -1))
    return kinked


def _broken(leave: Floats, arrive: Floats, lengths: Floats, noise: float) -> Mask:
    """The links that turn far more than the curve on either side of them does."""
    turn = abs(leave) + abs(arrive)
    beside = np.maximum(np.roll(abs(arrive) / lengths, 1), np.roll(abs(leave) / lengths, -1))
    return (turn > min(max(noise, 0.01), 0.5)) & (turn > 6 * beside * lengths)


def _meeting(ends: Complexes, tangents: Complexes, curvatures: Floats) -> tuple[Floats, complex]:
    """How far two circles run on from a link's start and back from its end, to meet; and where."""
    runs, signs = np.zeros(2), np.array([1, -1])
    for _ in range(8):
        half = signs * runs * curvatures / 2
        tips = ends + signs * runs * tangents * np.exp(1j * half) * np.sinc(half / np.pi)
        (a, b), gap = tangents * np.exp(2j * half), tips[1] - tips[0]
        if abs(sine := (a.conjugate() * b).imag) < 1e-6:
            return np.full(2, np.inf), 0j
        runs += np.array([(gap.conjugate() * b).imag, (a.conjugate() * gap).imag]) / sine
    met = abs(gap) < 1e-6 * abs(ends[1] - ends[0])
    return (runs if met else np.full(2, np.inf)), complex(tips[0])


def _straight(points: Complexes, tangents: Complexes, corner: Mask) -> Mask:
    """The links along their tangents, or in line with both neighbours whatever the tangents say."""
    leave, arrive, lengths = link_angles(points, tangents)
    flat = _FLAT + 1e-15 * abs(points) / np.minimum(lengths, np.roll(lengths, 1))
    along = (corner | (abs(leave) < flat)) & (np.roll(corner, -1) | (abs(arrive) < flat))
    in_line = abs(np.roll(arrive, 1) + leave) < flat
    plain = in_line | corner
    return along | (plain & np.roll(plain, -1))
