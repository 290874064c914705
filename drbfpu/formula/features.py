"""Where a formula may do something narrow that samples of its values would miss.

A peak, a front or a jump comes from a steep function of a tame argument. Samples of the argument
show where it passes through that function's steep part, however narrow the result is.
"""

from collections.abc import Collection, Iterable
from math import pi
from typing import NamedTuple

from drbfpu.formula.algebra import call, multiply, subtract
from drbfpu.formula.tree import SNAP, Function, Node, postorder, variables_of

_STEEP = ("exp", "tanh", "atan", "erf", "cosh")
_COMPARISONS = ("<", "<=", ">", ">=", "min", "max")


class Feature(NamedTuple):
    """It lies where the argument is within a few widths of zero. A jump or a kink has width 0."""

    argument: Node
    width: float


def features(
    trees: Iterable[Node], varying: Collection[str], known: Collection[str]
) -> list[Feature]:
    """Those that depend on a `varying` variable, and on no variable that is not `known`."""
    found = []
    for node in postorder(Node("all", tuple(trees))):
        name = node.head.name if isinstance(node.head, Function) else ""
        if name in _COMPARISONS:
            first = node.args[0].args[0] if node.args[0].head is SNAP else node.args[0]
            found.append(Feature(subtract(first, node.args[1]), 0.0))
        elif name in ("sign", "abs", *_STEEP):
            found.append(Feature(node.args[0], float(name in _STEEP)))
        elif name == "floor":
            found.append(Feature(call("sin", multiply(pi, node.args[0])), 0.0))
    used = [variables_of(feature.argument) for feature in found]
    return [
        feature
        for feature, names in zip(found, used, strict=True)
        if names.intersection(varying) and names.issubset(known)
    ]


def data_in(trees: Iterable[Node], known: Collection[str]) -> list[Node]:
    """The largest subtrees that hold variables, and only `known` ones."""
    root = Node("all", tuple(trees))
    pure: dict[Node, bool] = {}
    found: dict[Node, None] = {}
    for node in postorder(root):
        pure[node] = all(map(pure.get, node.args)) and (
            not isinstance(node.head, str) or node.head in known
        )
        if not pure[node]:
            found |= dict.fromkeys(arg for arg in node.args if pure[arg] and variables_of(arg))
    return list(found)
