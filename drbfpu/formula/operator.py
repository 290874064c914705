"""Linear differential operators, written as text."""

import ast
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from drbfpu.arrays import Floats
from drbfpu.errors import InputError
from drbfpu.formula import algebra
from drbfpu.formula.algebra import FUNCTIONS, ONE, ZERO, add, divide, multiply, subtract, total
from drbfpu.formula.expression import Formula, unavailable
from drbfpu.formula.field import evaluate
from drbfpu.formula.parser import Reader
from drbfpu.formula.tree import COORDINATES, NORMALS, Function, Node, postorder, variables_of

MAX_ORDER = 2
_DERIVATIVES = [
    "d" + "".join(axes) for order in (1, 2) for axes in product(COORDINATES, repeat=order)
] + ["dn", "dnn"]
_LAPLACIANS = ("laplacian", "laplace")


@dataclass(frozen=True)
class Operator:
    """A sum of coefficients times derivatives of u, keyed by multi-index."""

    text: str
    terms: dict[tuple[int, ...], Formula]

    @property
    def variables(self) -> frozenset[str]:
        return frozenset().union(*(term.variables for term in self.terms.values()))

    def coefficients(
        self, points: Floats, normals: Floats | None = None, time: float | None = None
    ) -> dict[tuple[int, ...], Floats]:
        return {
            alpha: evaluate(term, points, name="operator", normals=normals, time=time)
            for alpha, term in self.terms.items()
        }


def parse_operator(text: str, dim: int, boundary: bool = False) -> Operator:
    """An operator of order at most 2; on a boundary it may use the normal."""
    if not isinstance(text, str):
        raise InputError(f"The operator {text!r} is not text. Write it as in '-laplacian(u)'.")
    reader, terms = _parse(text, dim, boundary)
    return Operator(reader.text, {alpha: Formula(reader.text, tree) for alpha, tree in terms})


@lru_cache(maxsize=256)
def _parse(
    text: str, dim: int, boundary: bool
) -> tuple[Reader, list[tuple[tuple[int, ...], Node]]]:
    reader = _OperatorReader(text, dim, boundary)
    form = reader.linear_form(reader.scalar(reader.syntax()))
    free = form.pop("", ZERO)
    terms = [
        (tuple(symbol.count(axis) for axis in COORDINATES[:dim]), tree)
        for symbol, tree in form.items()
        if tree.head != 0
    ]
    if not terms:
        reader.refuse("There is no term in u", "Write an operator such as -laplacian(u) + u.")
    if free.head != 0:
        reader.refuse("A term has no u", "Move it to the source, with the opposite sign.")
    return reader, terms


class _OperatorReader(Reader):
    """Reads derivatives of u as further variables: u, ux, uxy and so on."""

    functions = (*FUNCTIONS, *_DERIVATIVES, *_LAPLACIANS, "div", "grad", "dot")

    def __init__(self, text: str, dim: int, boundary: bool) -> None:
        self.axes, self.boundary = COORDINATES[:dim], boundary
        super().__init__(text, ("u", *self.axes, "t", *(NORMALS[:dim] if boundary else ())))

    def function(self, name: str, args: list[ast.expr]) -> Node:
        if name in FUNCTIONS or name not in self.functions:
            return super().function(name, args)
        self.require_arguments(name, args, 2 if name == "dot" else 1)
        if name == "grad":
            self.refuse("grad gives a vector", "Use it as in div(k*grad(u)), dot([1, 2], grad(u)).")
        if name == "dot":
            return total(list(map(multiply, self.vector(args[0]), self.vector(args[1]))))
        if name == "div":
            return total(list(map(self.derivative, self.vector(args[0]), self.axes)))
        tree = self.scalar(args[0])
        if name in _LAPLACIANS:
            return total([self.derivative(self.derivative(tree, a), a) for a in self.axes])
        for direction in name[1:]:
            tree = self.derivative(tree, direction)
        return tree

    def vector(self, node: ast.expr) -> list[Node]:
        match node:
            case ast.Call(func=ast.Name(id="grad"), args=[arg], keywords=[]):
                tree = self.scalar(arg)
                return [self.derivative(tree, axis) for axis in self.axes]
            case ast.List() | ast.Tuple() if len(node.elts) == len(self.axes):
                return [self.scalar(element) for element in node.elts]
            case ast.UnaryOp(op=ast.USub()):
                return [multiply(-1, part) for part in self.vector(node.operand)]
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                combine = add if isinstance(node.op, ast.Add) else subtract
                return list(map(combine, self.vector(node.left), self.vector(node.right)))
            case ast.BinOp(op=ast.Mult()) if _is_vector(node.right):
                factor = self.scalar(node.left)
                return [multiply(factor, part) for part in self.vector(node.right)]
            case ast.BinOp(op=ast.Mult() | ast.Div()) if _is_vector(node.left):
                combine = multiply if isinstance(node.op, ast.Mult) else divide
                factor = self.scalar(node.right)
                return [combine(part, factor) for part in self.vector(node.left)]
        if not _is_vector(node):
            self.scalar(node)  # a misspelt name is the likelier cause
        self.refuse(
            f"{ast.unparse(node)[:40]!r} is not a vector of {len(self.axes)} components",
            "Write k*grad(u), or list the components in [ ].",
        )

    def derivative(self, tree: Node, direction: str) -> Node:
        if direction == "n":
            if not self.boundary:
                self.refuse("A normal derivative cannot be used", unavailable("nx"))
            return total([multiply(Node(f"n{a}"), self.derivative(tree, a)) for a in self.axes])
        if direction not in self.axes:
            self.refuse(f"'d{direction}' cannot be used", unavailable(direction))
        for node in postorder(tree):
            if (
                isinstance(node.head, Function)
                and node.head.jumps
                and direction in variables_of(node)
            ):
                # The product rule would lose the interface condition without a sign of it.
                self.refuse(
                    "A coefficient that may jump is differentiated",
                    "Smooth it over a few node spacings, as in 5.5 + 4.5*tanh(x/0.05).",
                )

        def of_variable(name: str) -> Node:
            if not name.startswith("u"):
                return ONE if name == direction else ZERO
            if len(name) > MAX_ORDER:
                self.refuse(f"The order is above {MAX_ORDER}", "Use at most second derivatives.")
            return Node("u" + "".join(sorted(name[1:] + direction)))

        return algebra.differentiate(tree, of_variable)

    def linear_form(self, root: Node) -> dict[str, Node]:
        """The coefficient of each derivative of u, and under "" what is left."""
        forms: dict[Node, dict[str, Node]] = {}
        for node in postorder(root):
            parts = [forms[arg] for arg in node.args]
            has_u = [any(part) for part in parts]
            if not any(has_u):
                is_u = isinstance(node.head, str) and node.head.startswith("u")
                forms[node] = {str(node.head): ONE} if is_u else {"": node}
                continue
            assert isinstance(node.head, Function)
            a, b = parts[-2:] if len(parts) > 1 else parts * 2
            pairs = {key: (a.get(key, ZERO), b.get(key, ZERO)) for key in a | b}
            match node.head.name, has_u:
                case "+", _:
                    form = {key: add(*pair) for key, pair in pairs.items()}
                case "where", [False, _, _]:
                    form = {key: algebra.where(node.args[0], *pair) for key, pair in pairs.items()}
                case "*", [False, True]:
                    form = {key: multiply(a[""], tree) for key, tree in b.items()}
                case "*", [True, False]:
                    form = {key: multiply(tree, b[""]) for key, tree in a.items()}
                case "/", [True, False]:
                    form = {key: divide(tree, b[""]) for key, tree in a.items()}
                case _:
                    self.refuse("A term is not linear in u", "Use coefficients free of u.")
            forms[node] = form
        return forms[root]


def _is_vector(node: ast.expr) -> bool:
    match node:
        case ast.Call(func=ast.Name(id="grad")) | ast.List() | ast.Tuple():
            return True
        case ast.UnaryOp():
            return _is_vector(node.operand)
        case ast.BinOp():
            return _is_vector(node.left) or _is_vector(node.right)
    return False
