"""The equations within one material as trees: -div F + S = 0 for each unknown."""

from collections.abc import Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import reduce
from numbers import Real
from typing import Any

from drbfpu.errors import InputError, suggestion
from drbfpu.formula.algebra import ZERO, add, divide, multiply, subtract, total
from drbfpu.formula.calculus import Calculus, partial, substituted, symbol
from drbfpu.formula.constants import names_in, written_out
from drbfpu.formula.operator import OperatorReader, divergence_form, linear_form
from drbfpu.formula.parser import parse_formula
from drbfpu.formula.program import Program
from drbfpu.formula.tree import NORMALS, Node, variables_of
from drbfpu.model.conditions import Rule, is_exact
from drbfpu.model.elasticity import elastic_body, pressures
from drbfpu.model.problem import Statement, no_diffusion


class NoDivergenceFormError(InputError):
    """An operator that the weak form cannot express."""


def require_effect(problem: Statement) -> None:
    """Refuse a material whose constants no formula uses, or one of which looks misspelt."""
    time, body = problem.time, problem.elasticity
    data = [*problem.data(), *problem.equations.values(), *(vars(body).values() if body else ())]
    for own in (
        problem.exact,
        problem.guess,
        time and time.capacity,
        *(s.strength for s in problem.point_sources),
    ):
        data += problem.each(own, "data").values()
    tables = list(map(problem.constants_in, range(-1, len(problem.materials))))
    used = names_in((text for text in data if isinstance(text, str)), tables)
    for index, material in enumerate(problem.materials):
        meant = sorted(used.intersection(problem.constants) - set(material.constants))
        for name in material.constants:
            twins = get_close_matches(name.lower(), [own.lower() for own in meant], 1, 0.8)
            stray = name not in used and name not in problem.constants and twins
            if stray or not used.intersection(material.constants):
                remedy = (
                    suggestion(name, meant) if meant else f"Use it, as in -div({name}*grad(u))."
                )
                label = material.name or index + 1
                message = f"No formula uses '{name}' of the material '{label}'. {remedy}"
                raise problem.fault(f"constant {index} {name}", message)


class Law:
    """`signs` turn equations round, so that the flux of each is k grad u with a positive k.

    A function or an array stands in the trees as a variable, and is found in `opaque`.
    """

    def __init__(
        self, problem: Statement, region: int, signs: Sequence[float] | None = None,
        constants: dict[str, str] | None = None,
    ) -> None:  # fmt: skip
        self.problem, self.region = problem, region
        self.constants = problem.constants_in(region) if constants is None else constants
        self.calculus = Calculus(
            (*problem.unknowns, *pressures(problem)), problem.dim, problem.axisymmetric
        )
        self.signs = signs or [1.0] * len(self.calculus.unknowns)
        self.opaque: dict[str, tuple[Any, str]] = {}
        self.named: list[tuple[Node, str]] = []
        self.exact = {
            name: self.tree(str(formula), "exact solution")
            for name, formula in problem.each(problem.exact, "exact solution").items()
            if formula is not None
        }
        # Terms of the fluxes that vanish for the true solution, as factors of the strong forms.
        self.stabilisers: dict[str, list[tuple[Node, str]]] = {}
        self.fluxes: dict[str, list[Node]] = {}
        self.rests: dict[str, Node] = {}
        self.derived: dict[str, Node] = {}
        self._state()
        self.operators = dict(self.rests)
        self.sources = {name: self._source(name) for name in problem.unknowns}
        for name, sign in zip(problem.unknowns, self.signs, strict=False):
            self.rests[name] = multiply(sign, subtract(self.rests[name], self.sources[name]))
            self.fluxes[name] = [multiply(sign, part) for part in self.fluxes[name]]
            if not problem.time:  # for the mass matrix of eigenproblems and spectra
                rate = multiply(sign if problem.eigenvalues else 1, Node(symbol(name, "t")))
                self.rests[name] = add(self.rests[name], rate)
        for name in problem.equations:
            prefix = "flux" if len(problem.unknowns) == 1 else f"flux_{name}"
            for axis, part in zip(self.calculus.axes, self.fluxes[name], strict=True):
                self.derived[f"{prefix}_{axis}"] = multiply(-1, part)

    def _state(self) -> None:
        problem = self.problem
        if problem.elasticity is not None:
            young, poisson = problem.elasticity.young, problem.elasticity.poisson
            moduli = self.tree(young, "Young's modulus"), self.tree(poisson, "Poisson's ratio")
            body = elastic_body(problem, self.region, self.calculus, *moduli)
            self.fluxes, self.rests, self.stabilisers, self.derived, known = body
            self.moduli = moduli
            self.exact |= {
                k: self.calculus.at(v, self.exact) for k, v in known.items() if self.exact
            }
        orders = []
        for name, text in problem.equations.items():
            root = self.tree(text, "operator", unknowns=True)
            orders.append(self.calculus.order(self.calculus.expanded(root)))
            if (form := divergence_form(root, self.calculus)) is None:
                raise NoDivergenceFormError(
                    f"The operator '{text}' has no divergence form. Write its second derivatives "
                    "as div(k*grad(u)), or multiply them only by coefficients that do not jump."
                )
            self.fluxes[name], self.rests[name] = form
        if max(orders, default=2) < 2:
            raise problem.fault("operator", no_diffusion(text, self.label))
        self.capacities = {}
        if problem.time:
            given = problem.each(problem.time.capacity, "capacity")
            for name in problem.unknowns:
                self.capacities[name] = self.tree(given.get(name, 1), "capacity", unknowns=True)
                storage = multiply(self.capacities[name], Node(symbol(name, "t")))
                self.rests[name] = add(self.rests[name], storage)

    def _source(self, name: str) -> Node:
        given = self.problem.each(self.problem.source, "source").get(name)
        if self.exact and (given is None or is_exact(given)):
            source = self.calculus.at(self.strong(name), self.exact)
            self.named.append((source, "source that the exact solution gives"))
            return source
        return self.tree(0 if given is None else given, "source", len(self.problem.unknowns) > 1)

    def tree(self, data: Any, name: str, unknowns: bool = False, normals: bool = False) -> Node:
        """A datum, which may use the unknowns or the normal if it is allowed to."""
        problem = self.problem
        others = ("t",) * bool(problem.time) + NORMALS[: problem.dim] * normals
        if isinstance(data, str):
            try:
                text = written_out(data, self.constants)
                if unknowns:
                    visible = Calculus(problem.unknowns, problem.dim, problem.axisymmetric)
                    tree = OperatorReader(text, visible, others).read()
                else:
                    tree = parse_formula(text, (*self.calculus.axes, *others)).tree
            except InputError as error:
                raise problem.fault(name, f"In the {name}{self.label}: {error}") from None
            name = f"{name} '{data}'"
        elif isinstance(data, Real):
            tree = Node(float(data))
        else:
            tree = Node(f"${id(data)}")
            self.opaque[f"${id(data)}"] = data, name
        self.named.append((tree, name))
        return tree

    def boundary_trees(self) -> list[Node]:
        trees: list[Node] = []
        for rules in self.problem.rules:
            for name, rule in rules.items():
                with suppress(InputError):  # its constants may belong to another material
                    trees += [self.inflow(name, rule)] if rule.a is None else self.robin(name, rule)
        return trees

    def all_trees(self) -> list[Node]:
        """The equations, and the data of the conditions and point sources."""
        trees = [*self.rests.values(), *(part for flux in self.fluxes.values() for part in flux)]
        trees += self.boundary_trees()
        for source in self.problem.point_sources:
            strengths = self.problem.each(source.strength, "strength").values()
            trees += [self.tree(strength, "strength") for strength in strengths]
        return trees

    def is_linear(self, trees: Sequence[Node]) -> bool:
        def symbol_of(node: Node) -> Any:
            return node.head if self.calculus.is_unknown(node.head) else None

        return all(linear_form(tree, symbol_of) is not None for tree in trees)

    @property
    def label(self) -> str:
        """Where this law holds, for messages."""
        if self.region < 0:
            return " outside the materials" * bool(self.problem.materials)
        return f" of the material '{self.problem.materials[self.region].name or self.region + 1}'"

    def strong(self, name: str) -> Node:
        """The residual of an equation at a point."""
        terms = map(self.calculus.divergence, self.fluxes[name], self.calculus.axes)
        return subtract(self.rests[name], self.calculus.expanded(total(list(terms))))

    def without_gradients(self, tree: Node) -> Node:
        return substituted(tree, {key: ZERO for key in self.calculus.symbols(tree) if "," in key})

    def at_rest(self, tree: Node) -> Node:
        """The tree where all unknowns are zero."""
        return substituted(tree, dict.fromkeys(self.calculus.symbols(tree), ZERO))

    def outward(self, name: str) -> Node:
        """n·F: what flows in through the boundary."""
        return total(list(map(multiply, self.fluxes[name], map(Node, NORMALS))))

    def robin(self, name: str, rule: Rule) -> tuple[Node, Node, Node]:
        """a, b and the value."""
        a, b = (self.tree(getattr(rule, k), f"Robin coefficient {k}", normals=True) for k in "ab")
        if not is_exact(rule.value):
            return a, b, self.tree(rule.value, "boundary value", normals=True)
        own = add(multiply(a, Node(name)), multiply(b, self._slope(name)))
        return a, b, self.calculus.at(own, self.exact)

    def inflow(self, name: str, rule: Rule) -> Node:
        """n·F as a condition gives it, where that does not fix the value."""
        whole = self.outward(name)
        if rule.a is None:
            if is_exact(rule.value):
                return add(
                    self.calculus.at(subtract(whole, self._carried(name)), self.exact),
                    self._carried(name),
                )
            given = self.calculus.expanded(self.tree(rule.value, "flux", True, True))
            if self.calculus.order(given) > 1:
                raise InputError(f"The flux '{rule.value}' has a second derivative. Remove it.")
            return add(given, self._carried(name))
        a, b, value = self.robin(name, rule)
        slope = divide(subtract(value, multiply(a, Node(name))), b)
        keys = [symbol(name, axis) for axis in self.calculus.axes]
        normal = [multiply(slope, Node(n)) for n in NORMALS]
        if not self._is_isotropic(name, keys):
            # The slope along the boundary drives a part of the flux too.
            across = [multiply(self._slope(name), Node(n)) for n in NORMALS]
            normal = [
                add(subtract(Node(k), o), g) for k, o, g in zip(keys, across, normal, strict=False)
            ]
        return substituted(whole, dict(zip(keys, normal, strict=False)))

    def _slope(self, name: str) -> Node:
        parts = (multiply(Node(symbol(name, a)), Node(f"n{a}")) for a in self.calculus.axes)
        return reduce(add, parts)

    def _carried(self, name: str) -> Node:
        """The part of n·F that the flow carries, which a `flux` leaves out."""
        if self.problem.elasticity is not None:
            return ZERO
        plain = self.without_gradients(self.outward(name))
        return subtract(plain, self.at_rest(plain)) if self.calculus.symbols(plain) else ZERO

    def _is_isotropic(self, name: str, keys: list[str]) -> bool:
        tensor = [[partial(flux, key) for key in keys] for flux in self.fluxes[name]]
        diagonal = [row.pop(n) for n, row in enumerate(tensor)]
        return (
            all(entry.head == 0 for row in tensor for entry in row)
            and len(set(Program(diagonal).outputs)) == 1
            and not variables_of(diagonal[0]).intersection(keys)
        )
