"""Patches that are used at many points: their factors, kept if wanted, and their basis there."""

from functools import cache
from typing import NamedTuple

import numpy as np

from drbfpu.arrays import Floats, Indices, Mask
from drbfpu.local.basis import borrowing, compiled, definite_sign, fill_monomials, monomial_table
from drbfpu.local.patch import choose_pivots, factor_kernel
from drbfpu.local.rank import place_patch

UNFACTORED, FAILED = 0, -1


class Patches(NamedTuple):
    """Patch p is the `nodes` `members[starts[p]:starts[p + 1]]`, with the monomials `kept[p]`."""

    nodes: Floats
    starts: Indices
    members: Indices
    kept: Mask
    powers: Indices  # of the kernel; lowered where its matrix is not definite
    table: Indices
    lowered: Indices
    states: Indices  # how often each was factored, or FAILED
    store: Floats  # the factors, from `offsets[p]` on; empty if they are not kept
    offsets: Indices


class Visits(NamedTuple):
    """Patch p serves the points `items[starts[p]:starts[p + 1]]`.

    If patches are blended, `blend` has the weight of each visit and its gradient.
    """

    points: Floats
    starts: Indices
    items: Indices
    blend: Floats


class Factors(NamedTuple):
    """The arrays of `local.patch`, for k nodes in the order `order` and q monomials."""

    k: int
    q: int
    frame: Floats
    order: Indices
    x: Floats
    diagonals: Floats
    poly: Floats
    phi: Floats


@cache
def lowered_table(dim: int, degree: int) -> Indices:
    """For each monomial and axis, the monomial with that power less by one."""
    powers = monomial_table(dim, degree)[:, :3]
    index = {tuple(alpha): j for j, alpha in enumerate(powers)}
    steps = np.eye(3, dtype=np.int64)
    return np.array([[index.get(tuple(alpha - step), 0) for step in steps] for alpha in powers])


def record_size(k: Indices, monomials: int) -> Indices:
    """The numbers that the factors of patches of these sizes take."""
    ld = (k + 15) // 8 * 8
    return 8 + ld * (8 + monomials + ld)


@compiled
def workspace(patches: Patches, start: int, stop: int) -> tuple[int, Floats]:
    """The leading dimension of the largest patch, and room for its factors and their making."""
    k = 0
    for p in range(start, stop):
        k = max(k, patches.starts[p + 1] - patches.starts[p])
    ld = (k + 15) // 8 * 8
    return ld, np.zeros(8 + ld * (8 + 2 * len(patches.table) + ld))


@compiled
def factored(patches: Patches, p: int, scratch: Floats) -> Factors:
    """The factors of patch p. If there are none, its state is FAILED."""
    members, monomials = (
        patches.members[patches.starts[p] : patches.starts[p + 1]],
        len(patches.table),
    )
    k, q, stored = len(members), 0, len(patches.store) > 0
    for j in range(monomials):
        q += patches.kept[p, j]
    ld = (k + 15) // 8 * 8
    record = patches.store[patches.offsets[p] :] if stored else scratch[monomials * ld :]
    rows = record[8 : 8 + ld * (8 + monomials + ld)].reshape((8 + monomials + ld, ld))
    order, x, diagonals = rows[0].view(np.int64), rows[1:4], rows[4:8]
    poly, phi = rows[8 : 8 + monomials], rows[8 + monomials :]
    factors = Factors(k, q, record[:4], order, x, diagonals, poly, phi)
    if patches.states[p] == FAILED or (stored and patches.states[p] != UNFACTORED):
        return factors
    place_patch(patches.nodes, members, x, factors.frame)
    fill_monomials(x, k, patches.table, poly)
    column = 0
    for j in range(monomials):
        if patches.kept[p, j]:
            for i in range(k if column < j else 0):
                poly[column, i] = poly[j, i]
            column += 1
    for i in range(k):
        order[i] = i
    diagonals[:] = 1.0
    sound = choose_pivots(x, k, q, poly, order, diagonals)
    mixed = scratch[: monomials * ld].reshape((monomials, ld))
    while sound and not factor_kernel(x, k, q, patches.powers[p], poly, phi, mixed, diagonals):
        sound = patches.powers[p] > 3
        patches.powers[p] = max(3, patches.powers[p] - 2)
    patches.states[p] = patches.states[p] + 1 if sound else FAILED
    return factors


@borrowing
def _kernel_rows(
    x: Floats, width: int, a: float, b: float, c: float, scale: float, power: int, second: bool,
    out: Floats,
) -> None:  # fmt: skip
    """±φ(|· - xᵢ|) and its derivatives at (a, b, c), in the ten slots of `local.basis`."""
    sign, half, p = definite_sign(power), power // 2, float(power)
    if power % 2:
        for i in range(width):
            u, v, w = a - x[0, i], b - x[1, i], c - x[2, i]
            s = u * u + v * v + w * w
            even = (s if half > 1 else 1.0) * (s if half > 2 else 1.0) * (s if half > 3 else 1.0)
            slope = sign * np.sqrt(s) * even
            out[0, i], slope = slope * s, slope * p * scale
            out[1, i], out[2, i], out[3, i] = slope * u, slope * v, slope * w
    # Rows 8 and 9 first hold (φ'/r)'/r and φ'/r, so that no loop has a branch on the power.
    for i in range(width if second and power % 2 else 0):
        s = (a - x[0, i]) ** 2 + (b - x[1, i]) ** 2 + (c - x[2, i]) ** 2 + 1e-60
        even = (s if half > 1 else 1.0) * (s if half > 2 else 1.0) * (s if half > 3 else 1.0)
        base = sign * p * even / np.sqrt(s)
        out[8, i], out[9, i] = (p - 2.0) * base, base * s
    for i in range(0 if power % 2 else width):
        u, v, w = a - x[0, i], b - x[1, i], c - x[2, i]
        s = u * u + v * v + w * w + 1e-60
        base, log = sign * (s if half > 2 else 1.0) * (s if half > 3 else 1.0), 0.5 * np.log(s)
        out[8, i] = base * (p * (p - 2.0) * log + 2.0 * p - 2.0)
        out[9, i] = slope = base * s * (p * log + 1.0)
        out[0, i], slope = base * s * s * log, scale * slope
        out[1, i], out[2, i], out[3, i] = slope * u, slope * v, slope * w
    for i in range(width if second else 0):
        u, v, w = a - x[0, i], b - x[1, i], c - x[2, i]
        slope, bend = out[9, i] * scale * scale, out[8, i] * scale * scale
        out[4, i], out[5, i], out[6, i] = slope + bend * u * u, bend * u * v, bend * u * w
        out[7, i], out[8, i], out[9, i] = slope + bend * v * v, bend * v * w, slope + bend * w * w


@borrowing
def basis_at(
    patches: Patches, p: int, factors: Factors, visits: Visits, visit: int, second: bool,
    out: Floats,
) -> None:  # fmt: skip
    """A row for each derivative at a visit: the kernels, padded to fours, then all monomials."""
    point, frame, table, lowered = (
        visits.items[visit],
        factors.frame,
        patches.table,
        patches.lowered,
    )
    scale, width = frame[3], (factors.k + 3) // 4 * 4
    a, b = (
        (visits.points[point, 0] - frame[0]) * scale,
        (visits.points[point, 1] - frame[1]) * scale,
    )
    c = (visits.points[point, 2] - frame[2]) * scale if visits.points.shape[1] == 3 else 0.0
    _kernel_rows(factors.x, width, a, b, c, scale, patches.powers[p], second, out)
    first = np.uint64(width)
    out[0, first] = 1.0
    for j in range(1, len(table)):
        along = a if table[j, 4] == 0 else b if table[j, 4] == 1 else c
        out[0, first + np.uint64(j)] = out[0, first + np.uint64(table[j, 3])] * along
    for j in range(len(table)):
        column = first + np.uint64(j)
        out[1, column] = table[j, 0] * scale * out[0, first + np.uint64(lowered[j, 0])]
        out[2, column] = table[j, 1] * scale * out[0, first + np.uint64(lowered[j, 1])]
        out[3, column] = table[j, 2] * scale * out[0, first + np.uint64(lowered[j, 2])]
    for j in range(len(table) if second else 0):
        slot = 4
        for axis in range(3):
            for other in range(axis, 3):
                lower = out[1 + other, width + lowered[j, axis]]
                out[slot, width + j] = table[j, axis] * scale * lower
                slot += 1
    if len(visits.blend):
        # The second derivatives only stabilise, so they are blended without the product rule.
        for slot in range(9 if second else 3, -1, -1):
            slope = visits.blend[visit, slot] if 0 < slot < visits.blend.shape[1] else 0.0
            weight = visits.blend[visit, 0]
            for i in range(width + len(table)):
                out[slot, i] = weight * out[slot, i] + slope * out[0, i]
