"""A problem as the user states it, checked."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import fields, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from drbfpu.arrays import Floats, Indices, as_points
from drbfpu.errors import InputError, place, require_choice
from drbfpu.formula.calculus import Calculus
from drbfpu.formula.constants import require_name, written_out
from drbfpu.formula.operator import Operator, OperatorReader, parse_operator, require_text
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.model.conditions import (
    Condition,
    Fields,
    Pressure,
    Robin,
    Rule,
    Traction,
    by_unknown,
    components,
    gives_value,
    is_array,
    is_exact,
    is_zero,
)
from drbfpu.model.matching import match
from drbfpu.model.materials import Elasticity, Material, PointSource, checked_constants
from drbfpu.model.placement import place_nodes
from drbfpu.model.time import Time

MAX_UNKNOWNS, MAX_EIGENVALUES = 12, 200
LAPLACIAN = "-laplacian(u)"


class Statement:
    """The arguments are those of `drbfpu.Problem`. `places` names the lines of a file's entries."""

    def __init__(
        self,
        nodes: Nodes | Domain,
        *,
        boundary: Condition | Sequence[Condition],
        operator: str | Mapping[str, str] = LAPLACIAN,
        source: Fields | None = None,
        exact: str | Mapping[str, str] | None = None,
        time: Time | Mapping[str, Any] | None = None,
        constants: Mapping[str, float | str] | None = None,
        materials: Sequence[Material] = (),
        coordinates: str = "cartesian",
        point_sources: Sequence[PointSource] = (),
        unknowns: Sequence[str] | None = None,
        guess: Fields | None = None,
        elasticity: Elasticity | None = None,
        eigenvalues: int | None = None,
        count: int | None = None,
        accuracy: float | None = None,
        estimate: bool = True,
    ) -> None:
        if not isinstance(nodes, Nodes | Domain):
            raise InputError(
                "The nodes are not Nodes. Use drbfpu.Nodes(points, normals), or a shape."
            )
        require_choice("coordinates", coordinates, ("cartesian", "axisymmetric"))
        self.dim, self.axisymmetric = nodes.dim, coordinates == "axisymmetric"
        self.boundary = _listed(boundary, Condition, "boundary", "conditions", "Dirichlet(0)")
        self.materials = _listed(materials, Material, "materials", "materials", "Material(...)")
        self.point_sources = _listed(
            point_sources, PointSource, "point_sources", "sources", "PointSource(...)"
        )
        self.elasticity, self.eigenvalues, self.guess = elasticity, eigenvalues, guess
        self.accuracy, self.estimate, self.time = accuracy, estimate, _time(time)
        self.source: Any = source
        self.exact: Any = str(exact) if isinstance(exact, Real) else exact
        self.places: dict[str, str] = {}
        self.unknowns = self._name_unknowns(unknowns, operator)
        self.equations = {} if elasticity else self._equations(operator)
        self.constants = checked_constants(constants or {}, self.unknowns)
        self._require_data()
        self._require_options()
        if isinstance(nodes, Domain):
            if count is None and accuracy is None:
                raise InputError("A shape needs a 'count' of nodes or an 'accuracy'. Give one.")
            nodes = self.place(nodes, count=count)
        elif count is not None:
            raise InputError("'count' is for a shape, and these are nodes already. Leave it out.")
        self.nodes = nodes
        self._require_nodes()

    def place(self, domain: Domain, **request: Any) -> Nodes:
        """Nodes that suit this problem."""
        return place_nodes(
            domain, self.regions, self.foci, self.boundary, self.constants, **request
        )

    def on(self, nodes: Nodes) -> Self:
        """The same problem on other nodes."""
        twin = copy(self)
        twin.nodes = nodes
        for name in ("_matched", "plain"):
            vars(twin).pop(name, None)
        return twin

    @property
    def regions(self) -> list[Domain]:
        return [material.region for material in self.materials]

    @property
    def foci(self) -> Floats:
        """The places of the point sources."""
        places = [source.at for source in self.point_sources] or np.empty((0, self.dim))
        return as_points(places, "places of the point sources", self.dim)

    def constants_in(self, region: int) -> dict[str, str]:
        """The constants in a material, or for -1 outside all."""
        own = self.materials[region].constants if region >= 0 else {}
        return self.constants | checked_constants(own, self.unknowns)

    def each(self, data: Any, name: str) -> dict[str, Any]:
        """A datum for each unknown that it names. For elasticity it may be a vector."""
        vector = self.elasticity is not None and not np.isscalar(data)
        return (components if vector else by_unknown)(data, self.unknowns, name)

    @cached_property
    def rules(self) -> list[dict[str, Rule]]:
        found = [condition.rules(self.unknowns) for condition in self.boundary]
        for rules in found if self.elasticity else ():
            for name, rule in rules.items():
                if isinstance(rule.value, list | tuple) and len(rule.value) == self.dim:
                    rules[name] = rule._replace(value=rule.value[self.unknowns.index(name)])
        return found

    def data(self) -> Iterator[Any]:
        """Every source, initial state and datum of a boundary condition."""
        yield from self.each(self.source, "source").values()
        if self.time:
            yield from self.each(self.time.initial, "initial state").values()
        for condition, rules in zip(self.boundary, self.rules, strict=True):
            yield from (condition.where, *(part for rule in rules.values() for part in rule))

    def fault(self, key: str, message: str) -> InputError:
        """An error in one entry, with its line if it came from a file."""
        return InputError(f"{self.places[key]}: {message}" if key in self.places else message)

    @cached_property
    def beyond_collocation(self) -> str:
        """What the problem has that only the weak form can express, if anything."""
        time = self.time
        present = {
            "elasticity": self.elasticity,
            "named unknowns": self.unknowns != ("u",),
            "materials": self.materials,
            "axisymmetry": self.axisymmetric,
            "point sources": self.point_sources,
            "eigenvalues": self.eigenvalues,
            "flux conditions": not all(isinstance(entry, Robin) for entry in self.boundary),
            "capacity": time and not (np.isscalar(time.capacity) and time.capacity in (1, "1")),
            "step control": time and time.step is None,
        }
        if found := [name for name, has in present.items() if has]:
            return found[0]
        text = written_out(self.equations["u"], self.constants)
        OperatorReader(text, Calculus(("u",), self.dim), ("t",)).read()
        try:
            parse_operator(text, self.dim)
        except InputError:
            return "nonlinear operators, or terms without u"
        return ""

    @cached_property
    def operator(self) -> Operator:
        """The operator of a linear, scalar problem."""
        return parse_operator(written_out(self.equations["u"], self.constants), self.dim)

    @cached_property
    def plain(self) -> Self:
        """A scalar problem with its constants written out, and no mapping of its one unknown."""

        def plain(data: Any) -> Any:
            data = data.get("u") if isinstance(data, Mapping) else data
            return written_out(data, self.constants) if isinstance(data, str) else data

        def plain_fields(record: Any) -> Any:
            twin = copy(record)
            for name in {field.name for field in fields(record)} - {"part", "start"}:
                object.__setattr__(twin, name, plain(getattr(record, name)))
            return twin

        twin = self.on(self.nodes)
        twin.source, twin.exact = plain(self.source), plain(self.exact)
        twin.boundary = list(map(plain_fields, self.boundary))
        twin.time = self.time and plain_fields(self.time)
        return twin

    @cached_property
    def _matched(self) -> tuple[Indices, Floats]:
        return match(self.boundary, self.nodes)

    @property
    def conditions(self) -> Indices:
        """The boundary condition of each node of a scalar problem."""
        return self._matched[0]

    @property
    def normals(self) -> Floats:
        """The normal that each node's condition uses."""
        return self._matched[1]

    def _name_unknowns(self, unknowns: Any, operator: Any) -> tuple[str, ...]:
        if self.elasticity is not None:
            if not isinstance(self.elasticity, Elasticity):
                raise InputError("'elasticity' is no Elasticity. Use Elasticity(young, poisson).")
            if unknowns is not None or operator != LAPLACIAN:
                raise InputError("Elasticity has its own unknowns and operator. Leave those out.")
            return ("ux", "uy", "uz")[: self.dim]
        if unknowns is None:
            unknowns = list(operator) if isinstance(operator, Mapping) else ["u"]
        if isinstance(unknowns, str) or not 1 <= len(unknowns) <= MAX_UNKNOWNS:
            raise InputError(f"Give the unknowns as a list of 1 to {MAX_UNKNOWNS} names.")
        for n, name in enumerate(unknowns):
            require_name("an unknown", name, unknowns[:n])
        return tuple(unknowns)

    def _equations(self, operator: Any) -> dict[str, str]:
        named = isinstance(operator, Mapping) or len(self.unknowns) == 1
        equations = by_unknown(operator, self.unknowns, "operator") if named else {}
        for name in self.unknowns:
            if name not in equations:
                raise InputError(
                    f"The unknown '{name}' has no equation. Give the operator an entry for each "
                    f"unknown, as in {name}: -laplacian({name})."
                )
            require_text(equations[name])
        return equations

    def _require_data(self) -> None:
        for name in self.unknowns:
            if not any(name in rules for rules in self.rules):
                raise InputError(
                    f"The unknown '{name}' has no boundary condition. Name it in an entry, such "
                    f"as a last one with the flux {name}: 0."
                )
        if self.elasticity is None and any(
            isinstance(c, Traction | Pressure) for c in self.boundary
        ):
            raise InputError("Tractions and pressures need 'elasticity'. Add it, or give a flux.")
        exact = {k: v for k, v in self.each(self.exact, "exact solution").items() if v is not None}
        if exact:
            if not all(isinstance(formula, str | Real) for formula in exact.values()):
                raise InputError("The exact solution gets differentiated. Give it as a formula.")
            named = not isinstance(self.exact, str) or len(self.unknowns) == 1
            if not named or len(exact) < len(self.unknowns):
                raise InputError("The exact solution lacks an unknown. Give a formula for each.")
            return
        if any(map(is_exact, self.data())) or (self.time and self.time.start == "exact"):
            raise InputError("A value is 'exact', but there is no exact solution. Give 'exact'.")
        for name in self.unknowns if self.time else ():
            assert self.time is not None
            stores = not is_zero(self.each(self.time.capacity, "capacity").get(name, 1))
            if stores and self.each(self.time.initial, "initial state").get(name) is None:
                whose = f" for '{name}'" * (len(self.unknowns) > 1)
                raise InputError(
                    f"A transient problem needs its initial state{whose}. Give 'initial'."
                )

    def _require_options(self) -> None:
        count, accuracy = self.eigenvalues, self.accuracy
        if count is not None and not (isinstance(count, Integral) and 0 < count <= MAX_EIGENVALUES):
            raise InputError(f"'eigenvalues' is {count!r}. Ask for 1 to {MAX_EIGENVALUES}.")
        if count and (self.time or self.point_sources or self.source is not None or self.exact):
            raise InputError(
                "An eigenproblem has no time, source or exact solution. Leave those out."
            )
        if accuracy is not None and not (isinstance(accuracy, Real) and 1e-10 <= accuracy <= 0.5):  # type: ignore[operator]
            raise InputError(f"The accuracy is {accuracy!r}. Give a number from 1e-10 to 0.5.")
        if not isinstance(self.estimate, bool | np.bool_):
            raise InputError(f"'estimate' is {self.estimate!r}. Use true or false.")
        if accuracy and not self.estimate:
            raise InputError("An accuracy is reached by way of the estimate. Do not turn that off.")
        if self.axisymmetric and self.dim != 2:
            raise InputError(
                "An axisymmetric problem is a 2D section. Give one, with x the radius."
            )
        if self.elasticity is not None:
            if self.time:
                raise InputError("Elasticity is static. Leave out 'time'.")
            if (self.elasticity.plane is None) == (self.dim == 2 and not self.axisymmetric):
                raise InputError(
                    "Elasticity needs 'plane' (stress or strain) in 2D, and has none about an "
                    "axis or in 3D. Correct that."
                )

    def _require_nodes(self) -> None:
        nodes = self.nodes
        if not nodes.on_boundary.any():
            raise InputError(
                "No node has a normal, so there is no boundary. Give the boundary nodes their "
                "outward normals (nx, ny, nz)."
            )
        require_radius(nodes.points, self.axisymmetric)
        if self.beyond_collocation:
            return
        if max(map(sum, self.operator.terms)) < 2:
            raise InputError(no_diffusion(self.equations["u"]))
        # A flux may be meant for a stretch between two nodes, which the weak form will find.
        narrow = [
            n for n, entry in enumerate(self.boundary)
            if not (gives_value(entry) or entry.where is None or is_array(entry.where))
        ]  # fmt: skip
        match(self.plain.boundary, nodes, narrow)


def require_radius(points: Floats, axisymmetric: bool) -> None:
    if axisymmetric and points[:, 0].min() < -1e-9 * np.ptp(points[:, 0]):
        raise InputError(
            f"The radius x is below zero at {place(points[points[:, 0].argmin()])}. An "
            "axisymmetric domain is half a section: keep it at x ≥ 0."
        )


def no_diffusion(operator: str, label: str = "") -> str:
    return (
        f"The operator '{operator}'{label} has no second derivative, so a condition on the "
        "whole boundary is too much for it. Add diffusion, as in -0.01*laplacian(u)."
    )


def _listed(items: Any, kind: Any, name: str, plural: str, example: str) -> list[Any]:
    listed = list(items) if isinstance(items, Sequence) else [items]
    if not all(isinstance(item, kind) for item in listed):
        raise InputError(f"The {name} is not a list of {plural}. Use [drbfpu.{example}].")
    return listed


def _time(time: Any) -> Time | None:
    if time is None or isinstance(time, Time):
        return time
    if not isinstance(time, Mapping) or "end" not in time:
        raise InputError("The time is no Time. Use drbfpu.Time(end, step, initial).")
    for key in time:
        require_choice("key of the time", key, [field.name for field in fields(Time)])
    return replace(Time(1), **time)
