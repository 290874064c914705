"""Many trees evaluated together on many points, each distinct subtree once."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.formula.algebra import call
from drbfpu.formula.tree import SNAP, Function, Node, compute, postorder, variables_of
from drbfpu.runtime import in_chunks

_BLOCK = 16_384  # points whose intermediate arrays stay in the cache


class Program:
    """`outputs[i]` is the step that gives tree i; equal trees have the same one."""

    def __init__(self, trees: Sequence[Node]) -> None:
        self._steps: list[tuple[Node, tuple[int, ...]]] = []
        by_form: dict[Hashable, int] = {}
        by_node: dict[Node, int] = {}
        for node in postorder(Node("all", tuple(trees)))[:-1]:
            args = tuple(by_node[arg] for arg in node.args)
            by_node[node] = by_form.setdefault((node.head, args), len(self._steps))
            if by_node[node] == len(self._steps):
                self._steps.append((node, args))
        self.outputs = [by_node[tree] for tree in trees]
        self.variables = frozenset(n.head for n, _ in self._steps if isinstance(n.head, str))
        self._last_use = {arg: step for step, (_, args) in enumerate(self._steps) for arg in args}
        self._last_use |= dict.fromkeys(self.outputs, -1)

    def __call__(self, arrays: Mapping[str, Any], count: int) -> Floats:
        """A row for each tree. A variable is a number, or has a value for each point."""
        result = np.empty((len(self.outputs), count))
        used = {name: arrays[name] for name in self.variables}

        def run(first: int, last: int) -> None:
            for start in range(first * _BLOCK, last * _BLOCK, _BLOCK):
                span = slice(start, start + _BLOCK)
                values = self._block({k: v[span] if np.ndim(v) else v for k, v in used.items()})
                for row, step in zip(result, self.outputs, strict=True):
                    row[span] = values[step]

        in_chunks(run, np.full(-(-count // _BLOCK), 3.0 * _BLOCK * len(self._steps)))
        return result

    def steps(self) -> list[Any]:
        """Plain lists for a file, from which `from_steps` makes the last tree again."""
        return [[getattr(node.head, "name", node.head), list(args)] for node, args in self._steps]

    def _block(self, arrays: Mapping[str, Any]) -> list[Any]:
        values: list[Any] = []
        with np.errstate(all="ignore"):
            for step, (node, args) in enumerate(self._steps):
                if node.head is SNAP:
                    own = {name: np.asarray(arrays[name]) for name in variables_of(node)}
                    values.append(compute(node, own))
                elif isinstance(node.head, Function):
                    values.append(np.asarray(_apply(node, [values[arg] for arg in args]), float))
                else:
                    values.append(arrays[node.head] if isinstance(node.head, str) else node.head)
                for arg in args:
                    if self._last_use[arg] == step:
                        values[arg] = None
        return values


def from_steps(steps: Sequence[Any]) -> Node:
    nodes: list[Node] = []
    for head, indices in steps:
        args = tuple(nodes[index] for index in indices)
        nodes.append(
            Node(SNAP, args)
            if head == SNAP.name and args
            else call(head, *args)
            if args
            else Node(head)
        )
    return nodes[-1]


def _apply(node: Node, args: list[Any]) -> Any:
    assert isinstance(node.head, Function)
    # NumPy's power takes the slow, general path for all but a few exponents.
    if node.head.name == "^" and node.args[1].head in (3, 4, -2):
        square = args[0] * args[0]
        return 1 / square if args[1] < 0 else square * (args[0] if args[1] == 3 else square)
    return node.head.apply(*args)
