"""Constants, the materials that override them, and what else a body may have."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from drbfpu.errors import InputError, require_choice
from drbfpu.formula.constants import require_name
from drbfpu.geometry.shapes.domain import Domain


def formula_text(value: Any, name: str) -> str:
    """A number or a formula, as text."""
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(f"The {name} is {value!r:.60}. Give a number or a formula.")
    return value if isinstance(value, str) else repr(float(value))


def checked_constants(constants: Any, unknowns: Sequence[str]) -> dict[str, str]:
    if not isinstance(constants, Mapping):
        raise InputError("The constants are not a mapping. Write them as in {'k': 52}.")
    for name in constants:
        require_name("a constant", name, unknowns)
    return {name: formula_text(value, f"constant '{name}'") for name, value in constants.items()}


@dataclass(frozen=True, eq=False)
class Material:
    """Other constants in a region. The first material that holds a point counts.

    Parameters
    ----------
    region : shape
        Clipped to the domain.
    constants : mapping of names to numbers or formulas
    name : str, optional

    Examples
    --------
    >>> from drbfpu import Box
    >>> Material(Box((0, 0), (1, 0.2)), {"k": 15}, name="steel").constants
    {'k': 15}
    """

    region: Domain
    constants: Mapping[str, float | str] = field(default_factory=dict)
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.region, Domain):
            raise InputError(f"The region is {self.region!r:.60}. Give a shape, such as a Box.")


@dataclass(frozen=True, eq=False)
class PointSource:
    """A source in one point. About an axis it is a ring, and the strength is the whole ring's.

    Parameters
    ----------
    at : sequence of float
    strength : number or formula, or a mapping of unknowns to those
        For elasticity, a force as a vector.

    Examples
    --------
    >>> PointSource((0.5, 0.5), "2*t").at
    (0.5, 0.5)
    """

    at: Sequence[float]
    strength: Any


@dataclass(frozen=True, eq=False)
class Elasticity:
    """Linear, isotropic elasticity. The unknowns are the displacements ux, uy and in 3D uz.

    Parameters
    ----------
    young, poisson : number or formula
        Young's modulus and Poisson's ratio; formulas may use constants.
    plane : str, optional
        "stress" or "strain", for a 2D problem that is not axisymmetric.

    Examples
    --------
    >>> Elasticity(young=210e9, poisson=0.3, plane="stress").plane
    'stress'
    """

    young: float | str
    poisson: float | str
    plane: str | None = None

    def __post_init__(self) -> None:
        formula_text(self.young, "Young's modulus")
        formula_text(self.poisson, "Poisson's ratio")
        if self.plane is not None:
            require_choice("plane", self.plane, ("stress", "strain"))
