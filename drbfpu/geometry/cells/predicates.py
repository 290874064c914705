"""Signs of the determinants that a plane triangulation rests on (Shewchuk, 1997)."""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.compiling import njit


@njit(cache=True)
def _product_error(a: float, b: float) -> float:
    """What rounding takes from a·b (Dekker, 1971)."""
    big_a, big_b = 134217729.0 * a, 134217729.0 * b
    high_a, high_b = big_a - (big_a - a), big_b - (big_b - b)
    low_a, low_b = a - high_a, b - high_b
    return low_a * low_b - (((a * b - high_a * high_b) - low_a * high_b) - high_a * low_b)


@njit(cache=True)
def _exact_turn(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> float:
    left, right = (ax, -ay, bx, -by, cx, -cy), (by, bx, cy, cx, ay, ax)
    terms, leading = np.empty(12), 0.0
    for n in range(12):
        a, b = left[n // 2], right[n // 2]
        carry = _product_error(a, b) if n % 2 else a * b
        for i in range(n):
            total = carry + terms[i]
            taken = total - carry
            terms[i] = (carry - (total - taken)) + (terms[i] - taken)
            carry = total
        terms[n] = carry
    for n in range(12):  # the terms now grow, and their digits do not overlap
        if terms[n] != 0:
            leading = terms[n]
    return leading


@njit(cache=True)
def turn(points: Floats, a: int, b: int, c: int) -> float:
    """Positive if c is to the left of the line from a to b, and zero only if it is on it."""
    ax, ay, bx, by = points[a, 0], points[a, 1], points[b, 0], points[b, 1]
    cx, cy = points[c, 0], points[c, 1]
    left, right = (bx - ax) * (cy - ay), (by - ay) * (cx - ax)
    if abs(left - right) > 4e-16 * (abs(left) + abs(right)):
        return left - right
    return _exact_turn(ax, ay, bx, by, cx, cy)


@njit(cache=True)
def surely_in_circle(points: Floats, a: int, b: int, c: int, d: int) -> bool:
    """Whether d is in the circle around the positive triangle abc by more than rounding.

    In doubt either diagonal will do, and flips that are sure cannot run in a circle.
    """
    bx, by = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
    cx, cy = points[c, 0] - points[a, 0], points[c, 1] - points[a, 1]
    dx, dy = points[d, 0] - points[a, 0], points[d, 1] - points[a, 1]
    bb, cc, dd = bx * bx + by * by, cx * cx + cy * cy, dx * dx + dy * dy
    value = bb * (cx * dy - cy * dx) + cc * (dx * by - dy * bx) + dd * (bx * cy - by * cx)
    size = bb * (abs(cx * dy) + abs(cy * dx)) + cc * (abs(dx * by) + abs(dy * bx))
    return value < -2e-15 * (size + dd * (abs(bx * cy) + abs(by * cx)))
