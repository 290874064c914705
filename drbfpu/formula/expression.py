"""A parsed formula."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats
from drbfpu.errors import InputError
from drbfpu.formula.algebra import ONE, ZERO, differentiate
from drbfpu.formula.tree import Function, Node, compute, variables_of


@dataclass(frozen=True)
class Formula:
    """A function of named variables that can be evaluated on arrays and differentiated."""

    text: str
    tree: Node = field(repr=False)

    @cached_property
    def variables(self) -> frozenset[str]:
        return variables_of(self.tree)

    @property
    def is_condition(self) -> bool:
        """Whether its values are true and false, as 1 and 0."""
        head = self.tree.head
        return head.logical if isinstance(head, Function) else head in (0, 1)

    def derivative(self, name: str) -> "Formula":
        tree = differentiate(self.tree, lambda variable: ONE if variable == name else ZERO)
        return Formula(f"d{name}({self.text})", tree)

    def __call__(self, **arrays: ArrayLike) -> Floats:
        """A new array of values, in the shape to which all the arguments broadcast."""
        if missing := sorted(self.variables - arrays.keys()):
            raise InputError(f"'{self.text}' uses {missing[0]}. {unavailable(missing[0])}")
        floats = {name: np.asarray(array, dtype=float) for name, array in arrays.items()}
        shape = np.broadcast_shapes(*(array.shape for array in floats.values()))
        return np.full(shape, compute(self.tree, floats), dtype=float)


def unavailable(variable: str) -> str:
    """Why a variable has no value here, and what to do."""
    normal = "Normals exist only in boundary conditions."
    reasons = {
        "z": "A 2D problem has only x and y: remove z, or use a 3D domain.",
        "t": "There is no time here: remove t, or use it in the data of a problem with 'time'.",
        "nx": f"{normal} Remove it.",
        "ny": f"{normal} Remove it.",
        "nz": f"{normal} In 2D they have only nx and ny. Remove it.",
    }
    return reasons.get(variable, "It has no value here: remove it.")
