"""Expression trees and their evaluation on arrays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

COORDINATES = ("x", "y", "z")
NORMALS = ("nx", "ny", "nz")
# Equality forgives this much of the points' extent: enough for single-precision files.
SLACK = 1e-6


@dataclass(frozen=True)
class Function:
    """An operation, and its partial derivatives as trees (None: piecewise constant)."""

    name: str
    arity: int
    apply: Callable[..., Any]
    partials: Callable[..., tuple[Node | float, ...]] | None = None
    logical: bool = False
    jumps: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """A number, a variable's name, or a function of other nodes. Subtrees may be shared."""

    head: float | str | Function
    args: tuple[Node, ...] = ()


# Its argument is a difference; its value is the same, but exactly 0 where only rounding is left.
SNAP = Function("snap", 1, np.positive)


def postorder(root: Node) -> list[Node]:
    """Every node once, arguments first. Not recursive, as derivatives are deep."""
    done: dict[Node, None] = {}
    stack = [root]
    while stack:
        waiting = [arg for arg in stack[-1].args if arg not in done]
        if waiting:
            stack.extend(waiting)
        else:
            done[stack.pop()] = None
    return list(done)


def variables_of(root: Node) -> frozenset[str]:
    return frozenset(node.head for node in postorder(root) if isinstance(node.head, str))


def compute(root: Node, arrays: Mapping[str, Any], snap: bool = True) -> Any:
    """The tree's value. Intermediate arrays are freed after their last use."""
    order = postorder(root)
    uses = Counter(arg for node in order for arg in node.args)
    values: dict[Node, Any] = {}
    with np.errstate(all="ignore"):
        for node in order:
            if not isinstance(node.head, Function):
                values[node] = arrays[node.head] if isinstance(node.head, str) else node.head
                continue
            value = np.asarray(node.head.apply(*(values[arg] for arg in node.args)), dtype=float)
            if node.head is SNAP and snap:
                value = np.where(abs(value) <= _rounding(node.args[0], value, arrays), 0.0, value)
            values[node] = value
            for arg in node.args:
                uses[arg] -= 1
                if not uses[arg]:
                    del values[arg]
    return values[root]


def _rounding(tree: Node, value: Any, arrays: Mapping[str, Any]) -> Any:
    """How far the tree's value moves when its variables move by their rounding errors."""
    axes = [arrays[name] for name in COORDINATES if name in arrays and arrays[name].size]
    extent = max((np.ptp(axis) for axis in axes), default=0.0)
    total = 0.0
    for name in variables_of(tree):
        step = 1e-14 * abs(arrays[name])
        step = step + SLACK * (extent if name in COORDINATES else name in NORMALS)
        up, down = (compute(tree, {**arrays, name: arrays[name] + s}, False) for s in (step, -step))
        # The smaller side, so that a jump or a pole on the other is not taken for rounding.
        total = total + np.nan_to_num(np.fmin(abs(up - value), abs(down - value)), posinf=0.0)
    return total
