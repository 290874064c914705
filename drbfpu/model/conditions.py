"""Boundary conditions."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from drbfpu.errors import InputError, require_choice
from drbfpu.formula.field import Field
from drbfpu.formula.parser import parse_formula
from drbfpu.formula.tree import NORMALS

# A datum for the one unknown, or one for each of some named unknowns.
Fields: TypeAlias = Field | Mapping[str, Field]


class Rule(NamedTuple):
    """What a condition asks of one unknown: a·u + b·∂u/∂n = value, or with no a and b a flux."""

    value: Field
    a: Field | None = None
    b: Field | None = None


def by_unknown(data: Any, unknowns: Sequence[str], name: str) -> dict[str, Any]:
    """The data as a mapping. What is not one applies to every unknown."""
    if not isinstance(data, Mapping):
        return dict.fromkeys(unknowns, data)
    for key in data:
        require_choice(f"name in the {name}:", key, unknowns)
    return dict(data)


def is_array(data: Any) -> bool:
    """Whether a field is a list of values, one for each node."""
    return not isinstance(data, str | Mapping) and not callable(data) and np.ndim(data) > 0


def is_exact(data: Any) -> bool:
    """Whether a field is the word that stands for the exact solution's own data."""
    return isinstance(data, str) and data.strip() == "exact"


@dataclass(frozen=True, eq=False)
class Condition(ABC):
    """Holds on the part of the boundary that `where` and `part` select."""

    where: Field | None = field(default=None, kw_only=True)
    part: str | None = field(default=None, kw_only=True)

    @abstractmethod
    def rules(self, unknowns: Sequence[str]) -> dict[str, Rule]:
        """A rule for each unknown that the condition names."""


@dataclass(frozen=True, eq=False)
class Robin(Condition):
    """a·u + b·∂u/∂n + c·∂²u/∂n² = value.

    Parameters
    ----------
    a, b, c : number, formula, function or array
        The coefficients. Only collocation has `c`.
    value : number, formula, function or array, or a mapping of unknowns to those
    where : formula, function or mask, optional
        Selects a part of the boundary by position and normal.
    part : str, optional
        Selects a named part.

    Examples
    --------
    >>> Robin(750, 52, 0, where="x == 1").a
    750
    """

    a: Field
    b: Field
    value: Fields
    c: Field = 0

    def rules(self, unknowns: Sequence[str]) -> dict[str, Rule]:
        values = by_unknown(self.value, unknowns, "boundary condition")
        return {name: Rule(value, self.a, self.b) for name, value in values.items()}


class Dirichlet(Robin):
    """u = value.

    Parameters
    ----------
    value, where, part
        As for `Robin`.

    Examples
    --------
    >>> list(Dirichlet({"ux": 0}, part="base").rules(["ux", "uy"]))
    ['ux']
    """

    def __init__(self, value: Fields, where: Field | None = None, part: str | None = None) -> None:
        super().__init__(1, 0, value, where=where, part=part)


class Neumann(Robin):
    """∂u/∂n = value, along the outward normal.

    Parameters
    ----------
    value, where, part
        As for `Robin`.

    Examples
    --------
    >>> Neumann("nx", where="y > 0").b
    1
    """

    def __init__(self, value: Fields, where: Field | None = None, part: str | None = None) -> None:
        super().__init__(0, 1, value, where=where, part=part)


@dataclass(frozen=True, eq=False)
class Flux(Condition):
    """What flows in by diffusion for each unit of area: n·(k grad u) = value.

    Parameters
    ----------
    value : number, formula, function or array, or a mapping of unknowns to those
        A formula may hold the unknowns.
    where, part
        As for `Robin`.

    Examples
    --------
    >>> Flux("25*(20 - u)", where="x == 1").value
    '25*(20 - u)'
    """

    value: Fields

    def rules(self, unknowns: Sequence[str]) -> dict[str, Rule]:
        values = by_unknown(self.value, unknowns, "flux")
        return {name: Rule(value) for name, value in values.items()}


@dataclass(frozen=True, eq=False)
class Traction(Condition):
    """The force on each unit of area of an elastic body.

    Parameters
    ----------
    value : sequence of numbers, formulas or functions
        One for each axis.
    where, part
        As for `Robin`.

    Examples
    --------
    >>> Traction([0, -1e6], part="top").rules(["ux", "uy"])["uy"].value
    -1000000.0
    """

    value: Sequence[Field]

    def rules(self, unknowns: Sequence[str]) -> dict[str, Rule]:
        return {k: Rule(v) for k, v in components(self.value, unknowns, "traction").items()}


@dataclass(frozen=True, eq=False)
class Pressure(Condition):
    """A pressure that pushes on the surface of an elastic body.

    Parameters
    ----------
    value : number or formula
    where, part
        As for `Robin`.

    Examples
    --------
    >>> Pressure(2, part="bore").rules(["ux", "uy"])["ux"].value
    '-(2)*nx'
    """

    value: float | str

    def rules(self, unknowns: Sequence[str]) -> dict[str, Rule]:
        if callable(self.value) or is_array(self.value):
            raise InputError("A pressure is a number or a formula. For other data use Traction.")
        return {k: Rule(f"-({self.value})*{n}") for k, n in zip(unknowns, NORMALS, strict=False)}


@dataclass(frozen=True, eq=False)
class Several(Condition):
    """Conditions of different kinds in one entry. For each unknown the first one counts."""

    conditions: Sequence[Condition]

    def rules(self, unknowns: Sequence[str]) -> dict[str, Rule]:
        return {k: v for own in self.conditions[::-1] for k, v in own.rules(unknowns).items()}


def gives_value(condition: Condition) -> bool:
    """Whether it has no derivative anywhere, however it is written."""
    return isinstance(condition, Robin) and is_zero(condition.b) and is_zero(condition.c)


def is_zero(data: Any) -> bool:
    if isinstance(data, str):
        with suppress(InputError):  # it may hold constants
            return parse_formula(data).tree.head == 0
    return not isinstance(data, str) and not callable(data) and not np.any(data)


def components(vector: Any, unknowns: Sequence[str], name: str) -> dict[str, Any]:
    """A vector as a mapping of the components of a displacement."""
    if isinstance(vector, Mapping) or vector is None or is_exact(vector):
        return by_unknown(vector, unknowns, name)
    if isinstance(vector, str) or not hasattr(vector, "__len__") or len(vector) != len(unknowns):
        zeros = ", ".join("0" * len(unknowns))
        raise InputError(f"The {name} is no vector of {len(unknowns)} components. Write [{zeros}].")
    return dict(zip(unknowns, vector, strict=True))
