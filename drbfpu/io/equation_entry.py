"""The entries of a problem file that state the problem, each checked with its line at hand."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from drbfpu.errors import InputError, require_choice
from drbfpu.formula.calculus import Calculus
from drbfpu.formula.constants import require_name, written_out
from drbfpu.formula.operator import OperatorReader
from drbfpu.formula.parser import parse_formula
from drbfpu.formula.tree import COORDINATES, NORMALS
from drbfpu.geometry.shapes.domain import Domain
from drbfpu.io.document import Entry
from drbfpu.io.domain_entry import DomainReader
from drbfpu.model.conditions import (
    Condition,
    Dirichlet,
    Flux,
    Neumann,
    Pressure,
    Robin,
    Several,
    Traction,
)
from drbfpu.model.materials import Elasticity, Material, PointSource
from drbfpu.model.problem import require_radius
from drbfpu.model.time import Time

Readers = dict[str, Callable[[Entry], Any]]
EQUATION_KEYS = (
    *("coordinates", "unknowns", "constants", "materials", "elasticity", "exact", "operator"),
    *(
        "source",
        "point_sources",
        "guess",
        "boundary",
        "time",
        "eigenvalues",
        "accuracy",
        "estimate",
    ),
)
_KINDS = ("dirichlet", "neumann", "robin", "flux", "traction", "pressure")


def read_settings(kind: Any, entry: Entry | None, readers: Readers, *required: str) -> Any:
    """`kind` from the entry's keys. A bare word is short for {name: word}."""
    if entry is None:
        return kind()
    is_name = isinstance(entry.value, str) and "name" in readers
    keys = {"name": entry} if is_name else entry.mapping(readers, required)
    with entry.blamed():
        return kind(**{key: readers[key](item) for key, item in keys.items()})


def read_constants(entry: Entry | None) -> dict[str, str]:
    return {name: item.number_text() for name, item in entry.named().items()} if entry else {}


def with_constants(entry: Entry, constants: dict[str, str]) -> Entry:
    """The entry with the constants written out."""
    with entry.blamed():
        return replace(entry, value=written_out(entry.text(), constants))


class EquationReader:
    """The arguments of a problem. `places` has the lines for errors that show only on the nodes."""

    def __init__(
        self, keys: dict[str, Entry], dim: int, shapes: DomainReader, domain: Domain | None
    ) -> None:
        self._keys, self._dim, self._shapes, self._domain = keys, dim, shapes, domain
        self._time = ("t",) * ("time" in keys)
        self._unknowns: tuple[str, ...] = (
            ("ux", "uy", "uz")[:dim] if "elasticity" in keys else ("u",)
        )
        self._constants: list[dict[str, str]] = [{}]  # outside all materials, then in each
        self.places: dict[str, str] = {}

    def read(self) -> dict[str, Any]:
        readers: Readers = {
            "coordinates": self._coordinates,
            "unknowns": self._name_unknowns,
            "constants": self._read_constants,
            "materials": self._materials,
            "elasticity": self._elasticity,
            "exact": lambda entry: self._each(entry, self._formula),
            "operator": self._operator,
            "source": lambda entry: self._each(
                entry, lambda item: self._datum(item, len(self._unknowns) > 1)
            ),
            "point_sources": self._point_sources,
            "guess": lambda entry: self._each(entry, self._formula),
            "boundary": self._boundary,
            "time": self._course,
            "eigenvalues": Entry.integer,
            "accuracy": Entry.positive,
            "estimate": lambda entry: (
                entry.choice("estimate", ("true", "false", "yes", "no")) in ("true", "yes")
            ),
        }
        operator = self._keys.get("operator")
        if operator and isinstance(operator.value, dict) and "unknowns" not in self._keys:
            self._unknowns = tuple(operator.named())
        arguments = {}
        for key in filter(self._keys.__contains__, EQUATION_KEYS):
            arguments[key] = readers[key](self._note(key, self._keys[key]))
        if self._unknowns != ("u",) and "elasticity" not in arguments:
            arguments["unknowns"] = self._unknowns
        return arguments

    def _note(self, key: str, entry: Entry) -> Entry:
        self.places[key] = f"{entry.path}, line {entry.line}"
        return entry

    def _formula(self, entry: Entry, unknowns: bool = False, normals: bool = False) -> str:
        """Its text, which must make sense in some material; the others may have no cell."""
        text, others = entry.number_text(), self._time + NORMALS[: self._dim] * normals
        for constants in self._constants[::-1]:
            try:
                if unknowns:
                    OperatorReader(
                        written_out(text, constants), Calculus(self._unknowns, self._dim), others
                    ).read()
                else:
                    parse_formula(written_out(text, constants), COORDINATES[: self._dim] + others)
                return text
            except InputError as error:
                fault = error
        raise entry.error(str(fault))

    def _datum(self, entry: Entry, unknowns: bool = False, normals: bool = False) -> str:
        if entry.text().casefold() != "exact":
            return self._formula(entry, unknowns, normals)
        if "exact" not in self._keys:
            raise entry.error("There is no exact solution to take this from. Add 'exact: FORMULA'.")
        return "exact"

    def _each(self, entry: Entry, read: Callable[[Entry], Any]) -> Any:
        """One value for all unknowns, a mapping of some, or for elasticity a vector."""
        if isinstance(entry.value, list) and "elasticity" in self._keys:
            if len(entry.value) != self._dim:
                raise entry.error(
                    f"Expected {self._dim} components in {entry.key}. Give one for each axis."
                )
            return list(map(read, entry.items()))
        if not isinstance(entry.value, dict):
            return read(entry)
        for name, item in entry.named().items():
            with item.blamed():
                require_choice("unknown", name, self._unknowns)
        return {name: read(item) for name, item in entry.named().items()}

    def _coordinates(self, entry: Entry) -> str:
        name = entry.choice("coordinates", ("cartesian", "axisymmetric"))
        if self._domain is not None:
            with self._keys["domain"].blamed():
                require_radius(self._domain.bounds, name == "axisymmetric")
        return name

    def _name_unknowns(self, entry: Entry) -> tuple[str, ...]:
        names = tuple(item.text() for item in entry.items())
        with entry.blamed():
            for n, name in enumerate(names):
                require_name("an unknown", name, names[:n])
        self._unknowns = self._unknowns if "elasticity" in self._keys else names
        return names

    def _read_constants(self, entry: Entry, region: int = -1) -> dict[str, str]:
        constants = read_constants(entry)
        for name, item in entry.named().items():
            with self._note(f"constant {region} {name}", item).blamed():
                require_name("a constant", name, self._unknowns)
        own = self._constants[0] | constants
        self._constants = [own] if region < 0 else [*self._constants, own]
        if region >= 0 or "materials" not in self._keys:
            everywhere, self._constants = self._constants, [own]
            for item in entry.named().values():
                self._formula(item, True, True)
            self._constants = everywhere
        return constants

    def _materials(self, entry: Entry) -> list[Material]:
        materials = []
        for index, item in enumerate(entry.items()):
            keys = self._note(f"material {index}", item).mapping(
                ("name", "region", "constants"), ("region",)
            )
            region = self._shapes.region(keys["region"], self._domain)
            if region.dim != self._dim:
                raise keys["region"].error(
                    f"The region is {region.dim}D. Give one in {self._dim}D."
                )
            constants = (
                self._read_constants(keys["constants"], index) if "constants" in keys else {}
            )
            name = keys.get("name", keys["region"]).value
            materials.append(Material(region, constants, name if isinstance(name, str) else ""))
        return materials

    def _elasticity(self, entry: Entry) -> Elasticity:
        readers: Readers = {
            "young": lambda item: self._formula(self._note("Young's modulus", item)),
            "poisson": lambda item: self._formula(self._note("Poisson's ratio", item)),
            "plane": lambda item: item.choice("plane", ("stress", "strain")),
        }
        return read_settings(Elasticity, entry, readers, "young", "poisson")

    def _operator(self, entry: Entry) -> Any:
        operator = self._each(entry, lambda item: self._formula(item, unknowns=True))
        named = (
            operator if isinstance(operator, dict) else self._unknowns[: len(self._unknowns) == 1]
        )
        if missing := [
            name for name in self._unknowns if name not in named and "elasticity" not in self._keys
        ]:
            raise entry.error(
                f"The unknown '{missing[0]}' has no equation. Give the operator an entry for each "
                f"unknown, as in {missing[0]}: -laplacian({missing[0]})."
            )
        return operator

    def _point_sources(self, entry: Entry) -> list[PointSource]:
        def point(item: Entry) -> list[float]:
            if len(item.items()) != self._dim:
                raise item.error(f"Expected {self._dim} coordinates in at. Give one for each axis.")
            return [with_constants(part, self._constants[0]).number() for part in item.items()]

        readers: Readers = {"at": point, "strength": lambda item: self._each(item, self._formula)}
        items = [self._note(f"point source {n}", item) for n, item in enumerate(entry.items())]
        return [read_settings(PointSource, item, readers, "at", "strength") for item in items]

    def _course(self, entry: Entry) -> Time:
        def duration(item: Entry) -> float:
            return with_constants(item, self._constants[0]).positive()

        readers: Readers = {
            "end": duration,
            "step": duration,
            "initial": lambda item: self._each(self._note("initial state", item), self._datum),
            "capacity": lambda item: self._each(
                self._note("capacity", item), lambda own: self._formula(own, True)
            ),
            "order": Entry.integer,
            "start": lambda item: item.choice("start", ("self", "exact")),
            "frames": Entry.integer,
        }
        return read_settings(
            Time, entry, readers, "end", *["initial"] * ("exact" not in self._keys)
        )

    def _boundary(self, entry: Entry) -> list[Condition]:
        entries = [entry] if isinstance(entry.value, dict) else entry.items()
        return [self._entry(self._note(f"boundary {n}", item)) for n, item in enumerate(entries)]

    def _entry(self, entry: Entry) -> Condition:
        keys = entry.mapping(("where", "part", *_KINDS))
        selection: dict[str, Any] = {}
        if where := keys.pop("where", None):
            variables = COORDINATES[: self._dim] + NORMALS[: self._dim]
            if not parse_formula(
                with_constants(where, self._constants[0]).formula(variables)
            ).is_condition:
                raise where.error("'where' is not true or false. Compare, as in x > 0 or x == 1.")
            selection["where"] = where.text()
        if part := keys.pop("part", None):
            selection["part"] = part.text()
        if not keys or (len(keys) > 1 and len(self._unknowns) == 1):
            raise entry.error(
                f"Give exactly one of {', '.join(_KINDS[:3])} and flux in each entry."
            )
        # A value for one component, beside a traction for all, is meant to hold.
        kinds = sorted(keys, key=_KINDS.index)
        conditions = [
            own for kind in kinds for own in self._conditions(kind, keys[kind], selection)
        ]
        return conditions[0] if len(conditions) == 1 else Several(conditions, **selection)

    def _conditions(self, kind: str, body: Entry, selection: dict[str, Any]) -> list[Condition]:
        def value(item: Entry) -> Any:
            found = self._each(
                item, lambda own: self._datum(own, kind in ("flux", "traction"), True)
            )
            return (
                dict(zip(self._unknowns, found, strict=True))
                if isinstance(found, list) and kind != "traction"
                else found
            )

        def robin(item: Entry, name: str | None) -> Robin:
            terms = item.mapping(("a", "b", "c", "value"), required=("a", "b", "value"))
            given = value(terms.pop("value"))
            factors = {key: self._formula(own, normals=True) for key, own in terms.items()}
            return Robin(value=given if name is None else {name: given}, **factors, **selection)

        if kind in ("traction", "pressure") and "elasticity" not in self._keys:
            raise body.error(f"A {kind} needs 'elasticity'. Add that, or give a flux.")
        if (
            kind == "traction"
            and not isinstance(body.value, list | dict)
            and body.text() != "exact"
        ):
            raise body.error(f"A traction is a vector. Write it as [{', '.join('0' * self._dim)}].")
        if kind != "robin":
            simple: Any = {
                "dirichlet": Dirichlet,
                "neumann": Neumann,
                "flux": Flux,
                "traction": Traction,
                "pressure": Pressure,
            }
            return [
                simple[kind](
                    self._formula(body, normals=True) if kind == "pressure" else value(body),
                    **selection,
                )
            ]
        if isinstance(body.value, dict) and all(
            isinstance(own.value, dict) for own in body.value.values()
        ):
            return [robin(item, name) for name, item in self._each(body, lambda own: own).items()]
        return [robin(body, None)]
