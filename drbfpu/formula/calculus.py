"""Derivatives of trees that hold unknowns. The variable "u,xy" is ∂²u/∂x∂y, and "u,t" is ∂u/∂t."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from drbfpu.formula.algebra import ONE, ZERO, add, differentiate, divide, rebuilt
from drbfpu.formula.tree import COORDINATES, Function, Node, postorder, variables_of

# One term of a divergence that is not worked out. About an axis, that along x is ∂(x·)/∂x / x.
_DIVERGENCE = {axis: Function(f"div {axis}", 1, np.positive) for axis in COORDINATES}


def symbol(unknown: str, along: str = "") -> str:
    return f"{unknown},{''.join(sorted(along))}" if along else unknown


def split_symbol(name: str) -> tuple[str, str]:
    """The unknown, and the directions in which it is differentiated."""
    unknown, _, along = name.partition(",")
    return unknown, along


def is_divergence(node: Node) -> bool:
    return any(node.head is head for head in _DIVERGENCE.values())


def partial(tree: Node, variable: str) -> Node:
    return differentiate(tree, lambda name: ONE if name == variable else ZERO)


def substituted(tree: Node, trees: Mapping[str, Node]) -> Node:
    """The tree with other trees in place of these variables."""
    return _mapped(
        tree, lambda node: trees.get(node.head, node) if isinstance(node.head, str) else node
    )


def _mapped(root: Node, change: Callable[[Node], Node]) -> Node:
    new: dict[Node, Node] = {}
    for node in postorder(root):
        new[node] = change(rebuilt(node, tuple(new[arg] for arg in node.args)))
    return new[root]


@dataclass(frozen=True)
class Calculus:
    """Differentiation for these unknowns, in these coordinates."""

    unknowns: tuple[str, ...]
    dim: int
    axisymmetric: bool = False

    @property
    def axes(self) -> tuple[str, ...]:
        return COORDINATES[: self.dim]

    def is_unknown(self, head: object) -> bool:
        return isinstance(head, str) and split_symbol(head)[0] in self.unknowns

    def symbols(self, tree: Node) -> list[str]:
        """The unknowns and their derivatives that the tree uses."""
        return sorted(filter(self.is_unknown, variables_of(tree)))

    def order(self, tree: Node) -> int:
        """The order of the highest derivative in space."""
        orders = (len(split_symbol(name)[1].strip("t")) for name in self.symbols(tree))
        return max(orders, default=0)

    def derivative(self, tree: Node, direction: str) -> Node:
        """The total derivative."""

        def of_variable(name: str) -> Node:
            if not self.is_unknown(name):
                return ONE if name == direction else ZERO
            unknown, along = split_symbol(name)
            return Node(symbol(unknown, along + direction))

        return differentiate(tree, of_variable)

    def spread(self, component: Node, axis: str) -> Node:
        """What a term of a divergence has beside the plain derivative."""
        return divide(component, Node("x")) if self.axisymmetric and axis == "x" else ZERO

    def divergence(self, component: Node, axis: str) -> Node:
        """The term of a divergence that comes from the component along this axis."""
        term = Node(_DIVERGENCE[axis], (component,))
        return term if self.symbols(component) else self.expanded(term)

    def expanded(self, tree: Node, below: int = 3) -> Node:
        """The tree with its divergences worked out: those of components of lower order."""

        def expand(node: Node) -> Node:
            if not is_divergence(node) or self.order(node) >= below:
                return node
            axis, (component,) = node.head.name[-1], node.args  # type: ignore[union-attr]
            return add(self.derivative(component, axis), self.spread(component, axis))

        return _mapped(tree, expand)

    def at(self, tree: Node, functions: Mapping[str, Node]) -> Node:
        """The tree with known functions in place of unknowns."""
        trees = {}
        for name in self.symbols(tree):
            unknown, along = split_symbol(name)
            if unknown in functions:
                trees[name] = functions[unknown]
                for direction in along:
                    trees[name] = self.derivative(trees[name], direction)
        return substituted(tree, trees)
